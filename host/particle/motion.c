#include "particle/motion.h"

#include "base/sort.h"
#include "method/drive.h"
#include "particle/catalogue.h"
#include "particle/field_system.h"
#include "particle/forces.h"

#include <float.h>
#include <string.h>

static const double LIGHT_SPEED = 299792458, NOTABLY_RELATIVISTIC = 0.15;
/* In seconds. At the very start, a wave may have no amplitude. */
static const double SOON = 3.7e-7;
/* As along the field, a step must resolve a few harmonics of the motion round the axis. */
static const double HARMONICS_OF_DRIFT = 3;
/* A poloidal angle turns without bound at the axis, where no mode has an amplitude. So a few of the
 * fastest rates are passed over. */
enum { SAMPLES = 1024, OUTLIERS = 16 };

static gyro_status check_starts(const Plan *plan) {
  static const char *const AT_START[][2] = {{"pitch", "pitch_now"},
                                            {"psi_n", "psi_n_now"},
                                            {"kinetic_energy", "kinetic_energy_now"},
                                            {"theta", "theta_now"}};
  if (is_given(plan, "mu") && !is_given(plan, "vpar"))
    return REFUSE("with mu, give vpar too; or give kinetic_energy and pitch in place of both");
  if (is_given(plan, "R") != is_given(plan, "Z"))
    return REFUSE("give both R and Z, or psi_n and theta in place of both");
  if (is_given(plan, "vpar") && !is_given(plan, "mu") && !is_given(plan, "kinetic_energy"))
    return REFUSE("with vpar, give mu or kinetic_energy too");
  const Equilibrium *field = &plan->field;
  for (const Fact *fact = field->facts; fact < field->facts + field->fact_count; fact++)
    if (is_given(plan, fact->name))
      WARN(&plan->study->notes,
           "'%s' is a fact of the field file, whose tables do not follow it, so with another value "
           "this is no longer that equilibrium, nor a scaled copy of it; "
           "--field-scale and --size-scale give those",
           fact->name);
  for (const Entry *e = plan->study->entries; e < plan->study->entries + plan->study->entry_count;
       e++)
    for (int i = 0; i < COUNT_OF(AT_START) && (e->id == SET_STOP || e->id == SET_SECTION); i++)
      if (formula_find(e->value.text, AT_START[i][0]) &&
          names_find(plan->system.parameters, AT_START[i][0]) >= 0)
        WARN(&plan->study->notes, "in --%s '%.200s', %s is that of the start; %s follows the orbit",
             SETTINGS[e->id].name, e->value.text, AT_START[i][0], AT_START[i][1]);
  for (int i = 0; i < COUNT_OF(AT_START); i++) {
    const int at = names_find(plan->system.parameters, AT_START[i][0]);
    if (at >= 0 && system_reads_parameter(&plan->system, at))
      WARN(&plan->study->notes,
           "in the dynamics of %s, %s is that of the start; %s follows the orbit",
           plan->system.name, AT_START[i][0], AT_START[i][1]);
  }
  return GYRO_OK;
}

static const char *fault_of(Plan *plan, const double *inputs, const double *state, double energy) {
  static const struct {
    const char *name;
    double least, most;
    const char *rule;
  } RANGES[] = {
      {"psi_n", 0, 1, "must be from 0 to 1; for a start outside the plasma, give R and Z"},
      {"pitch", -1, 1, "must be from -1 to 1"},
      {"mass", DBL_MIN, INFINITY, "must be positive"},
      {"kinetic_energy", DBL_MIN, INFINITY, "must be positive"},
      {"mu", 0, INFINITY, "cannot be negative"},
      {"mu_start", 0, INFINITY, "cannot be negative"}};
  const Names parameters = plan->system.parameters;
  inputs += INPUT_PARAMETERS;
  for (int i = 0; i < COUNT_OF(RANGES); i++) {
    const int at = names_find(parameters, RANGES[i].name);
    if (at >= 0 && (inputs[at] < RANGES[i].least || inputs[at] > RANGES[i].most))
      return arena_format(&plan->arena, "%s = %g, which %s", RANGES[i].name, inputs[at],
                          RANGES[i].rule);
  }
  if (inputs[names_find(parameters, "charge")] == 0) return "no charge";
  if (energy > 0) return NULL;
  if (energy == 0) return "no energy";
  if (!isfinite(state[0] + state[1])) return "a position that has no value";
  if (!isfinite(state[3]) && !plan->particle->velocities[1]) return "a vpar that has no value";
  const char *place = plan->shape.chart.count
                          ? arena_format(&plan->arena, "s = %g", pow(hypot(state[0], state[1]), 2))
                          : arena_format(&plan->arena, "R = %g m and Z = %g m", state[0], state[1]);
  return arena_format(&plan->arena,
                      "%s, which is beyond the file's field, or a vpar above its speed", place);
}

/* Formulas of a copy of the system, which leave the model's rounding as it is. */
enum { KINETIC_ENERGY, STRENGTH, DRIFT_RATE, MEASURES };

/* The rest of H is a potential, whose slope and curvature across the field drive an orbit through
 * the plasma and round its axis. */
static Expr electric_rate(System *s, Expr kinetic, double size) {
  Graph *g = &s->graph;
  Expr slope[2], curvature[4];
  jacobian(g, 2, 1, (Expr[]){subtract(g, s->hamiltonian, kinetic)}, slope);
  jacobian(g, 2, 2, slope, curvature);
  const Expr sum = add(g, scale(0.5, dot(g, 4, curvature, curvature)),
                       scale(1 / (size * size), dot(g, 2, slope, slope)));
  return divide(g, call(g, OP_SQRT, sum), call(g, OP_ABS, s->omega[1]));
}

static gyro_status read_measures(const Plan *plan, System *s, Expr *measures) {
  TRY(system_copy(s, &plan->system));
  measures[KINETIC_ENERGY] = s->hamiltonian;
  measures[STRENGTH] = measures[DRIFT_RATE] = number(0);
  if (system_has(s, "B")) TRY(system_formula(s, "B", &measures[STRENGTH]));
  if (!system_has(s, "kinetic_energy_now")) return GYRO_OK;
  TRY(system_formula(s, "kinetic_energy_now", &measures[KINETIC_ENERGY]));
  measures[KINETIC_ENERGY] = scale(JOULES_PER_EV, measures[KINETIC_ENERGY]);
  measures[DRIFT_RATE] = electric_rate(s, measures[KINETIC_ENERGY],
                                       plan->chart->is_cylindrical ? plan->field.half_width : 1);
  return GYRO_OK;
}

/* A trapped particle starts with any part of its speed along the field, and later has more. */
static double wave_rate(const Plan *plan, const Evaluator *waves, Expr angle, const double *inputs,
                        double *state, double time, double speed) {
  const bool has_one_velocity = !plan->particle->velocities[1];
  double most = 0;
  for (int sense = 0; sense < (has_one_velocity ? 3 : 1); sense++) {
    if (sense) state[PLACES] = sense == 1 ? speed : -speed;
    evaluator_run(waves, (const double *[GROUP_COUNT]){inputs, state, [GROUP_TIME] = &time});
    most = fmax(most, fabs(evaluator_value(waves, angle) / inputs[INPUT_DT]));
  }
  return most;
}

static double nearly_largest(double *values) {
  sort_ascending(values, SAMPLES);
  return values[SAMPLES - 1 - OUTLIERS];
}

static gyro_status find_motion(Plan *plan, Motion *most) {
  const System *s = &plan->system;
  const int width = plan->shape.input_count;
  double *inputs = NEW(&plan->arena, double, width), state[MAX_STATE], waves[SAMPLES],
         drifts[SAMPLES];
  const double *mass = inputs + INPUT_PARAMETERS + names_find(s->parameters, "mass"),
               *charge = inputs + INPUT_PARAMETERS + names_find(s->parameters, "charge");
  SCOPED(system_release) System copy = {0};
  Expr measures[MEASURES];
  TRY(read_measures(plan, &copy, measures));
  Expr slope = copy.hamiltonian;
  for (int order = 0; order < 3; order++)
    slope = derivative_by(&copy.graph, slope, variable(&copy.graph, GROUP_A, PLACES));
  most->is_relativistic = !is_zero(slope);
  const Expr angle = phase_angle(&plan->model, ~0U);
  const Evaluator measured = evaluator_new(&plan->arena, &copy.graph, MEASURES, measures),
                  of_waves = evaluator_new(&plan->arena, &s->graph, 1, &angle);
  for (int i = 0; i < SAMPLES; i++) {
    const int64_t point =
        i % 2 ? plan->sweep.count - 1 - i / 2 % plan->sweep.count : i * plan->sweep.count / SAMPLES;
    memcpy(inputs, plan->sweep.points.data + point * width, (size_t)width * sizeof(double));
    const double time = time_value(&plan->times.start, inputs);
    starts_typical(&plan->starts, s, (i + 0.5) / SAMPLES, time, inputs, state);
    if (i == 1) TRY(check_forces_are_periodic(plan, inputs, time + SOON));
    evaluator_run(&measured, (const double *[GROUP_COUNT]){inputs, state, [GROUP_TIME] = &time});
    const double energy = evaluator_value(&measured, measures[KINETIC_ENERGY]),
                 speed = sqrt(2 * energy / *mass),
                 strength =
                     fmax(evaluator_value(&measured, measures[STRENGTH]), plan->field.strongest);
    most->energy = fmax(most->energy, energy);
    most->speed = fmax(most->speed, speed);
    most->gyroradius = fmax(most->gyroradius, *mass * speed / fabs(*charge * plan->field.strength));
    most->gyrofrequency = fmax(most->gyrofrequency, fabs(*charge * strength / *mass));
    if (!most->fault) most->fault = fault_of(plan, inputs, state, energy);
    drifts[i] = fmax(evaluator_value(&measured, measures[DRIFT_RATE]), 0);
    waves[i] = wave_rate(plan, &of_waves, angle, inputs, state, time, speed);
  }
  most->wave_rate = nearly_largest(waves);
  most->drift_rate = HARMONICS_OF_DRIFT * nearly_largest(drifts);
  /* Rounding leaves a rest of H where there is no potential. */
  if (most->drift_rate < 0x1p-30 * most->speed * plan->field.wavenumber) most->drift_rate = 0;
  return GYRO_OK;
}

/* A wave or an electric drift is as fast for a particle that has slowed. */
static void limit_stretch(Plan *plan, const Motion *most, double step) {
  const double lasting = hypot(most->drift_rate, plan->system.driven ? most->wave_rate : 0);
  if (lasting == 0 || study_find(plan->study, SET_LONGEST_STEP)) return;
  const double order = fmin(plan->model.order / 8.0, 1);
  field_system_set_limit(plan, SET_LONGEST_STEP, fmax(0.5 * order * order / lasting, step));
  inform(&plan->study->notes,
         "to follow the waves and drifts, no step grows beyond --longest-step %s",
         study_value(plan->study, SET_LONGEST_STEP).text);
}

static void choose_step(Plan *plan, const Motion *most, double step) {
  const gyro_study *study = plan->study;
  const double energy = most->energy / JOULES_PER_EV,
               given = plan->shape.rules.collisions.step_energy;
  const bool follows = step_follows_speed(plan);
  field_system_set_step(plan, follows && given > 0 ? step * sqrt(energy / given) : step);
  if (follows) field_system_set_limit(plan, SET_STEP_ENERGY, energy);
  const bool is_known =
      !is_given(plan, "mass") && (study_find(study, SET_SPECIES) || particle_model_of(study));
  const char *species = !is_known                        ? "these"
                        : study_find(study, SET_SPECIES) ? study_value(study, SET_SPECIES).text
                                                         : "alpha";
  if (follows)
    inform(&study->notes,
           "the step is dt = %s s, for %s particles of --step-energy %s eV, and is longer for "
           "slower ones",
           study_value(study, SET_DT).text, species, study_value(study, SET_STEP_ENERGY).text);
  else
    inform(&study->notes, "the step is dt = %s s, for %s particles of up to %.4g eV",
           study_value(study, SET_DT).text, species, energy);
}

gyro_status motion_settle(Plan *plan) {
  const gyro_study *study = plan->study;
  Motion most = {0};
  TRY(check_starts(plan));
  TRY(find_motion(plan, &most));
  if (most.speed > NOTABLY_RELATIVISTIC * LIGHT_SPEED && !most.is_relativistic)
    WARN(&study->notes,
         "the particles reach %.2g of the speed of light, and the equations are not relativistic",
         most.speed / LIGHT_SPEED);
  const double step = plan->particle->review(plan, &most);
  if ((plan->chooses_step || plan->model.adapts) && !(isnormal(step) && most.speed > 0))
    return REFUSE("no particle can start: one has %s", most.fault ? most.fault : "no speed");
  if (most.fault) WARN(&study->notes, "a start has %s", most.fault);
  if (most.is_relativistic && shape_collides(&plan->shape))
    WARN(&study->notes, "the Hamiltonian is not quadratic in the velocity, but the collisions take "
                        "the kinetic energy to be m v^2/2");
  if (plan->chooses_step) choose_step(plan, &most, step);
  if (step_follows_speed(plan)) limit_stretch(plan, &most, step);
  return GYRO_OK;
}
