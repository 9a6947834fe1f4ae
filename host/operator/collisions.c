/* --background */
#include "diagnostic/diagnostic.h"
#include "particle/backgrounds.h"
#include "particle/particle.h"
#include "particle/plasma.h"

static const Quantity COLLISIONS = {"collisions", .type = CELL_INTEGER, .is_result = true,
                                    OF_COLLISIONS};
static const Quantity START_KINETIC_ENERGY = {"start_kinetic_energy", .is_result = true,
                                              OF_COLLISIONS};
static const Quantity MU_NOW = {"mu_now",           .stands_for = "mu", .is_result = true,
                                .is_in_rows = true, .initial = NAN,     OF_COLLISIONS};
/* The step of the next kick, or its time under error control; the time of the last; and the time up
 * to which that has collided. */
static const Quantity NEXT_KICK = {"next_kick", .use = USED_EVERY_STEP, OF_COLLISIONS};
static const Quantity LAST_KICK = {"last_kick", OF_COLLISIONS};
static const Quantity COLLIDED_UNTIL = {"collided_until", OF_COLLISIONS};
static const Quantity RATE = {"collision_rate", OF_COLLISIONS};
static const Quantity STEP_ENERGY = {"step_energy", OF_COLLISIONS};
/* The last step whose kick is in the sums. */
static const Quantity DEPOSITED_STEP = {"deposited_step", .outlasts_rewinding = true,
                                        OF_COLLISIONS};
/* All that drag has taken, in joules. The orbit's error is compared with it. */
static const Quantity DRAGGED_ENERGY = {"dragged_energy", OF_COLLISIONS};
/* 1 more than a profile that was of no use, and the flux label there. */
static const Quantity PLASMA_FAULT = {"plasma_fault", OF_COLLISIONS};
const Quantity PLASMA_FAULT_LABEL = {"plasma_fault_label", .initial = NAN, OF_COLLISIONS};

static bool is_wanted(const Plan *plan) { return shape_collides(&plan->shape); }

static bool omits(const Plan *plan, const Quantity *quantity) {
  return quantity == &MU_NOW && !plan->particle->kicked_parameter;
}

/* The others would only cost their tables. `input` is the kicked parameter, or 0. */
static void add_jumping(Model *m, Expr input) {
  Graph *g = m->space.g;
  const Function *observables = model_function(m, "observables");
  Expr seen[SEEN_OBSERVABLES + MAX_OBSERVABLES] = {[SEEN_ENERGY] = m->energy};
  for (int k = 0; k < observables->count; k++) {
    const Expr *formula = &observables->outputs[k];
    bool jumps = !is_zero(input) && depends_on(g, input, 1, formula);
    for (int i = PLACES; i < m->state_count; i++)
      jumps |= depends_on(g, variable(g, GROUP_A, i), 1, formula);
    if (jumps) seen[SEEN_OBSERVABLES + k] = *formula;
  }
  model_add_written(m, "jumping", 2, SEEN_OBSERVABLES + observables->count, seen);
}

static gyro_status add_kick(Plan *plan) {
  const ParticleModel *particle = plan->particle;
  Model *m = &plan->model;
  const int count = count_velocities(particle);
  Expr velocity[3], found[COUNT_OF(velocity) + 1] = {{0}};
  variables(m->space.g, GROUP_B, 0, COUNT_OF(velocity), velocity);
  TRY(particle->take_velocity(&plan->system, velocity, found));
  model_add_constant(m, "FIRST_VELOCITY", PLACES);
  model_add_constant(m, "VELOCITIES", count);
  model_add_written(m, "after_collision", 2, count + 1, found);
  const char *kicked = particle->kicked_parameter;
  const int parameter = kicked ? names_find(plan->system.parameters, kicked) : 0;
  if (parameter < 0)
    return REFUSE("collisions change '%s', so %s must have that as a parameter", kicked,
                  plan->system.name);
  if (kicked) model_add_constant(m, "KICKED_INPUT", INPUT_PARAMETERS + parameter);
  add_jumping(m, kicked ? model_input(m, INPUT_PARAMETERS + parameter) : number(0));
  return GYRO_OK;
}

static gyro_status derive(Plan *plan) {
  Model *m = &plan->model;
  const int count = plan->shape.backgrounds.count;
  if (plan->method->rotates && model_takes_action(m))
    return REFUSE("each collision starts the map '%s' afresh, so it has no action to follow; use "
                  "--method gauss or rk8",
                  plan->method->name);
  Expr *plasma = NEW(&plan->arena, Expr, plasma_width(plan));
  TRY(plasma_formulas(plan, &plan->system, plasma));
  model_add_written(m, "plasma_at", 1, plasma_width(plan), plasma);
  double *masses = model_add_table(m, "BACKGROUND_MASS", count),
         *charges = model_add_table(m, "BACKGROUND_CHARGE", count);
  for (int b = 0; b < count; b++)
    masses[b] = plan->backgrounds[b].mass, charges[b] = plan->backgrounds[b].charge;
  model_add_constant(m, "BACKGROUNDS", count);
  model_add_constant(m, "GIVES_COULOMB_LOG", study_find(plan->study, SET_COULOMB_LOG) != NULL);
  model_add_constant(m, "STEP_FOLLOWS_SPEED", step_follows_speed(plan));
  model_add_constant(m, "KINETIC_OBSERVABLE",
                     names_find(plan->shape.observables, "kinetic_energy_now"));
  return add_kick(plan);
}

static void review(const Plan *plan, const Notes *notes) {
  if (plan->model.watches == WATCHES_FORMULA || plan->model.watches == WATCHES_ACTION)
    inform(notes, "collisions change the invariant too, and that counts toward its breakdown");
}

static void report_faults(const Plan *plan, const gyro_results *r, const Notes *notes) {
  SCOPED_ARENA arena = {0};
  const Strided fault = results_quantity(r, &PLASMA_FAULT, 0),
                label = results_quantity(r, &PLASMA_FAULT_LABEL, 0);
  for (int kind = 0; kind < 2 * (2 * r->shape.backgrounds.count + 1); kind++) {
    const int profile = kind / 2;
    const bool is_beyond = kind % 2;
    long long count = 0;
    double least = INFINITY, most = 0;
    for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
      if (strided_at(fault, i) != profile + 1 || (strided_at(label, i) > 1) != is_beyond) continue;
      count++;
      least = fmin(least, strided_at(label, i)), most = fmax(most, strided_at(label, i));
    }
    if (count)
      WARN(notes,
           "%s is negative or has no value where %lld particle%s went, at %s from %.4g to %.4g; %s",
           profile_title(&arena, plan, profile), count, count > 1 ? "s" : "",
           plan->chart->places[PLACE_LABEL], least, most,
           is_beyond ? "that is beyond the edge, and was taken for a vacuum"
                     : "they end there as non-finite");
  }
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  long long at_once = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    at_once += results_at(r, AT_STATUS)[i] == STATUS_THERMALISED && results_at(r, AT_STEPS)[i] <= 1;
  if (at_once)
    WARN(notes,
         "%lld of %lld particles start below %g times the ion temperature, and are thermalised at "
         "once; --thermal-at 0 follows them on",
         at_once, (long long)shape_particles(&r->shape), r->shape.rules.collisions.thermal_at);
  report_faults(plan, r, notes);
}

const Diagnostic COLLISIONS_DIAGNOSTIC = {
    .name = "collisions",
    .hooks = {[ON_START] = true, [ON_ROW] = true, [ON_KICK] = true},
    .is_wanted = is_wanted,
    .quantities = {&COLLISIONS, &START_KINETIC_ENERGY, &MU_NOW, &NEXT_KICK, &LAST_KICK,
                   &COLLIDED_UNTIL, &RATE, &STEP_ENERGY, &DEPOSITED_STEP, &DRAGGED_ENERGY,
                   &PLASMA_FAULT, &PLASMA_FAULT_LABEL},
    .omits = omits,
    .derive = derive,
    .review = review,
    .report = report,
};
