#include "particle/guiding_centre.h"

#include "formula/evaluate.h"
#include "particle/species.h"

#include <float.h>
#include <string.h>

/* The radians of the field's shortest scale that a step of order 8 spans. */
static const double STEP_ANGLE = 1;
/* An orbit whose gyroradius is this share of the plasma drifts as fast as it streams. */
static const double WIDE_ORBIT = 0.3;
static const double LIGHT_SPEED = 299792458, NOTABLY_RELATIVISTIC = 0.15;
enum { SAMPLES = 1024 };

static bool is_given(const Plan *plan, const char *name) {
  const System *s = &plan->system;
  const int state = names_find(plan->shape.state, name),
            parameter = names_find(s->parameters, name);
  if (state < 0 && parameter < 0) return false;
  for (const Entry *e = NULL; (e = study_next(plan->study, SET_PARAM, e));)
    if (text_equal(e->name.text, name)) return true;
  const StartSource *source = &plan->starts.sources[state < 0 ? s->state.count + parameter : state];
  return source->given && !source->by_system;
}

static gyro_status check_starts(const Plan *plan) {
  static const char *const AT_START[][2] = {{"pitch", "pitch_now"},
                                            {"psi_n", "psi_n_now"},
                                            {"kinetic_energy", "energy, in J,"},
                                            {"theta", "atan2(Z - Z_axis, R - R_axis)"}};
  if (is_given(plan, "mu") && !is_given(plan, "vpar"))
    return REFUSE("with mu, give vpar too; or give kinetic_energy and pitch in place of both");
  if (is_given(plan, "R") != is_given(plan, "Z"))
    return REFUSE("give both R and Z, or psi_n and theta in place of both");
  if (is_given(plan, "vpar") && !is_given(plan, "mu") && !is_given(plan, "kinetic_energy"))
    return REFUSE("with vpar, give mu or kinetic_energy too");
  const Names parameters = plan->system.parameters;
  for (int i = names_find(parameters, plan->field.facts[0].name);
       i < names_find(parameters, "mass"); i++)
    if (is_given(plan, parameters.items[i]))
      WARN(&plan->study->notes,
           "'%s' is a fact of the field file, whose tables do not follow it, so with another value "
           "this is no longer that equilibrium, nor a scaled copy of it",
           parameters.items[i]);
  for (const Entry *e = plan->study->entries; e < plan->study->entries + plan->study->entry_count;
       e++)
    for (int i = 0; i < COUNT_OF(AT_START) && (e->id == SET_STOP || e->id == SET_SECTION); i++)
      if (formula_find(e->value.text, AT_START[i][0]) &&
          names_find(plan->system.parameters, AT_START[i][0]) >= 0)
        WARN(&plan->study->notes, "in --%s '%.200s', %s is that of the start; %s follows the orbit",
             SETTINGS[e->id].name, e->value.text, AT_START[i][0], AT_START[i][1]);
  return GYRO_OK;
}

/* The largest of each, over a sample of the ensemble and the sweep. */
typedef struct {
  double energy, speed, gyroradius;
  const char *fault; /* of a start among them, or NULL */
} Motion;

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
      {"mu", 0, INFINITY, "cannot be negative"}};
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
  if (!isfinite(state[3])) return "a vpar that has no value";
  const char *place = plan->shape.chart.count
                          ? arena_format(&plan->arena, "s = %g", pow(hypot(state[0], state[1]), 2))
                          : arena_format(&plan->arena, "R = %g m and Z = %g m", state[0], state[1]);
  return arena_format(&plan->arena,
                      "%s, which is beyond the file's field, or a vpar above its speed", place);
}

static Motion fastest_motion(Plan *plan) {
  const System *s = &plan->system;
  const int width = plan->shape.input_count;
  double *inputs = NEW(&plan->arena, double, width), state[MAX_STATE];
  const double *mass = inputs + INPUT_PARAMETERS + names_find(s->parameters, "mass"),
               *charge = inputs + INPUT_PARAMETERS + names_find(s->parameters, "charge");
  const Evaluator hamiltonian = evaluator_new(&plan->arena, &s->graph, 1, &s->hamiltonian);
  Motion most = {0};
  for (int i = 0; i < SAMPLES; i++) {
    const int64_t point =
        i % 2 ? plan->sweep.count - 1 - i / 2 % plan->sweep.count : i * plan->sweep.count / SAMPLES;
    memcpy(inputs, plan->sweep.points.data + point * width, (size_t)width * sizeof(double));
    starts_typical(&plan->starts, s, (i + 0.5) / SAMPLES, time_value(&plan->times.start, inputs),
                   inputs, state);
    evaluator_run(&hamiltonian, (const double *[GROUP_COUNT]){inputs, state});
    const double energy = evaluator_value(&hamiltonian, s->hamiltonian),
                 speed = sqrt(2 * energy / *mass);
    most = (Motion){fmax(most.energy, energy), fmax(most.speed, speed),
                    fmax(most.gyroradius, *mass * speed / fabs(*charge * plan->field.strength)),
                    most.fault ? most.fault : fault_of(plan, inputs, state, energy)};
  }
  return most;
}

static gyro_status settle(Plan *plan) {
  const Notes *notes = &plan->study->notes;
  const Equilibrium *e = &plan->field;
  TRY(check_starts(plan));
  const Motion most = fastest_motion(plan);
  const double width = most.gyroradius / e->half_width;
  if (most.speed > NOTABLY_RELATIVISTIC * LIGHT_SPEED)
    WARN(notes,
         "the particles reach %.2g of the speed of light, and the equations are not relativistic",
         most.speed / LIGHT_SPEED);
  if (width > WIDE_ORBIT)
    WARN(notes,
         "the gyroradius reaches %.2g of the plasma's half width, so guiding centres do not "
         "describe these orbits",
         width);
  const double order = plan->model.order / 8.0,
               step = STEP_ANGLE * fmin(order * order, 1) /
                      (most.speed * e->wavenumber * (1 + width / WIDE_ORBIT));
  if ((plan->chooses_step || plan->model.adapts) && !isnormal(step))
    return REFUSE("no particle can start: one has %s", most.fault ? most.fault : "no speed");
  if (most.fault) WARN(notes, "a start has %s", most.fault);
  if (!plan->chooses_step) return GYRO_OK;
  particle_set_step(plan, step);
  inform(notes, "the step is dt = %s s, for %s particles of up to %.4g eV",
         study_value(plan->study, SET_DT).text,
         is_given(plan, "mass")                 ? "these"
         : study_find(plan->study, SET_SPECIES) ? study_value(plan->study, SET_SPECIES).text
                                                : "alpha",
         most.energy / JOULES_PER_EV);
  return GYRO_OK;
}

const ParticleModel GUIDING_CENTRE_MODEL = {
    .name = "guiding-centre",
    .summary = "Guiding centres in the equilibrium that --field names\n"
               "state: R, Z, phi, vpar; or s, theta, zeta, vpar\n"
               "parameters: mass, charge, mu; or kinetic_energy, pitch for vpar and mu",
    .template = "particle/guiding-centre.ini",
    .velocities = {"vpar"},
    .method = "rk8",
    .settle = settle,
    .report = guiding_centre_report,
};
