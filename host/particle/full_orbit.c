#include "particle/particle.h"

#include <string.h>

/* The radians of the fastest gyration in the plasma that a step of order 8 spans. */
static const double STEP_ANGLE = 0.5;

static const char *VELOCITIES[] = {"vR", "vZ", "vphi"};

static int count_given_velocities(const Plan *plan) {
  int count = 0;
  for (int i = 0; i < PLACES; i++) count += is_given(plan, plan->system.state.items[PLACES + i]);
  return count;
}

static double review(const Plan *plan, const Motion *motion) {
  const double width = orbit_width(plan, motion);
  if (width > WIDE_ORBIT && !count_given_velocities(plan))
    WARN(&plan->study->notes,
         "the gyroradius reaches %.2g of the plasma's half width, so the orbits are sound, but a "
         "guiding centre tells only roughly where one starts and is",
         width);
  return pow(fmin(plan->model.order / 8.0, 1), 4) /
         fmax(motion->gyrofrequency / STEP_ANGLE + motion->wave_rate, streaming_rate(plan, motion));
}

static void name_starts(Plan *plan) {
  static const char *NAMES[] = {"vpar", "mu"};
  const Names parameters = plan->system.parameters;
  if (names_find(parameters, "vpar_start") >= 0 && names_find(parameters, "mu_start") >= 0)
    plan->starts.aliases = (Aliases){{NAMES, COUNT_OF(NAMES)},
                                     {VELOCITIES, COUNT_OF(VELOCITIES)},
                                     .targets = {"vpar_start", "mu_start"}};
}

/* ---- From a guiding centre to a particle ---- */

enum { STRENGTH, LAUNCH, CENTRE = LAUNCH + PLACES, CENTRE_PITCH = CENTRE + PLACES, FORMULAS };
enum { MASS, CHARGE, VPAR, MU, PARAMETERS };
enum { PITCH_ANGLE = PLACES, UNKNOWNS, MOST_CORRECTIONS = 40, BISECTIONS = 16 };
static const double SMALL_MISS = 1e-11; /* in gyroradii and radians */

typedef struct {
  Placer placer;
  Expr formulas[FORMULAS];
  Evaluator strength, velocity, centre;
  int inputs[PARAMETERS];
} Launcher;

/* Puts the particle at a position with a pitch angle, and finds those of its guiding centre. */
static void try_start(const Launcher *l, StartValues values, double speed, const double *trial,
                      double *centre) {
  double *in = values.inputs;
  memcpy(values.state, trial, PLACES * sizeof(double));
  in[l->inputs[VPAR]] = speed * cos(trial[PITCH_ANGLE]);
  in[l->inputs[MU]] = in[l->inputs[MASS]] * pow(speed * sin(trial[PITCH_ANGLE]), 2) /
                      (2 * value_at_start(&l->strength, l->formulas[STRENGTH], values));
  value_at_start(&l->velocity, l->formulas[LAUNCH], values);
  for (int i = 0; i < PLACES; i++)
    values.state[PLACES + i] = evaluator_value(&l->velocity, l->formulas[LAUNCH + i]);
  centre[PITCH_ANGLE] =
      acos(fmax(fmin(value_at_start(&l->centre, l->formulas[CENTRE_PITCH], values), 1), -1));
  for (int i = 0; i < PLACES; i++) centre[i] = evaluator_value(&l->centre, l->formulas[CENTRE + i]);
}

/* A particle beyond the grid has passed the wall. It is put where it left the grid, so that it
 * counts as lost. */
static void draw_back(const Launcher *l, StartValues values, double speed, const double *inside,
                      double *outside) {
  double last[UNKNOWNS], middle[UNKNOWNS], centre[UNKNOWNS];
  memcpy(last, inside, sizeof last);
  for (int k = 0; k < BISECTIONS; k++) {
    for (int i = 0; i < UNKNOWNS; i++) middle[i] = (last[i] + outside[i]) / 2;
    try_start(l, values, speed, middle, centre);
    memcpy(isfinite(values.state[PLACES]) ? last : outside, middle, sizeof middle);
  }
  try_start(l, values, speed, last, centre);
}

/* Each correction gains a factor of about the gyroradius over the field's scale. Where that is not
 * small, the best start stands. */
static bool launch(Placer *placer, StartValues values) {
  const Launcher *l = (Launcher *)placer;
  double *in = values.inputs;
  const double vpar = in[l->inputs[VPAR]], mu = in[l->inputs[MU]], mass = in[l->inputs[MASS]],
               B = value_at_start(&l->strength, l->formulas[STRENGTH], values),
               vperp = sqrt(2 * mu * B / mass), speed = hypot(vpar, vperp),
               radius = mass * speed / fabs(in[l->inputs[CHARGE]] * B);
  const double wanted[] = {values.state[0], values.state[1], values.state[2], atan2(vperp, vpar)},
               units[] = {radius, radius, radius / wanted[0], 1};
  double trial[UNKNOWNS], best[UNKNOWNS], centre[UNKNOWNS], least = INFINITY;
  memcpy(trial, wanted, sizeof trial), memcpy(best, wanted, sizeof best);
  for (int k = 0; k < MOST_CORRECTIONS && least > SMALL_MISS; k++) {
    try_start(l, values, speed, trial, centre);
    double miss = 0;
    for (int i = 0; i < UNKNOWNS; i++) miss = hypot(miss, (wanted[i] - centre[i]) / units[i]);
    if (k > 1 && !(miss < least)) break;
    memcpy(best, trial, sizeof trial);
    if (k) least = miss;
    for (int i = 0; i < UNKNOWNS; i++) trial[i] += wanted[i] - centre[i];
    trial[PITCH_ANGLE] = fmax(fmin(trial[PITCH_ANGLE], M_PI), 0);
  }
  try_start(l, values, speed, best, centre);
  if (!isfinite(values.state[PLACES])) draw_back(l, values, speed, wanted, best);
  in[l->inputs[VPAR]] = vpar, in[l->inputs[MU]] = mu;
  return isfinite(values.state[PLACES]);
}

/* A user's system that lacks one of the names starts as its own formulas say. */
static gyro_status place(Plan *plan) {
  static const char *const NAMES[FORMULAS] = {"B",    "launch_R", "launch_Z", "launch_phi",
                                              "gc_R", "gc_Z",     "gc_phi",   "gc_pitch"},
                           *const INPUTS[PARAMETERS] = {"mass", "charge", "vpar_start", "mu_start"};
  DerivedStarts *d = &plan->starts.derived;
  System *s = &d->system;
  const int given = count_given_velocities(plan);
  static const char *const OF_LAUNCH[] = {"gyro_phase", "vpar_start", "mu_start"};
  for (int i = 0; i < COUNT_OF(OF_LAUNCH); i++) {
    const int start = names_find(plan->starts.variables, OF_LAUNCH[i]);
    if (start >= 0) plan->starts.sources[start].is_optional = true;
  }
  Launcher *l = NEW(&plan->arena, Launcher, 1);
  for (int i = 0; i < PARAMETERS; i++) {
    l->inputs[i] = INPUT_PARAMETERS + names_find(s->parameters, INPUTS[i]);
    if (l->inputs[i] < INPUT_PARAMETERS) return GYRO_OK;
  }
  for (int i = 0; i < FORMULAS; i++) {
    if (!system_has(s, NAMES[i]) || given == PLACES) return GYRO_OK;
    TRY(system_formula(s, NAMES[i], &l->formulas[i]));
  }
  if (given)
    return REFUSE("give all of vR, vZ and vphi, or none of them for a start from a guiding centre");
  if (is_given(plan, "R") || is_given(plan, "Z"))
    inform(&plan->study->notes, "R, Z and phi are taken as the guiding centre's; with vR, vZ and "
                                "vphi they would be the particle's");
  l->strength = evaluator_new(&plan->arena, &s->graph, 1, l->formulas + STRENGTH);
  l->velocity = evaluator_new(&plan->arena, &s->graph, PLACES, l->formulas + LAUNCH);
  l->centre = evaluator_new(&plan->arena, &s->graph, FORMULAS - CENTRE, l->formulas + CENTRE);
  l->placer =
      (Placer){launch, .is_last = true, .failure = "has a guiding centre beyond the file's field"};
  derived_add_placer(d, &l->placer, (LocatedText){"the launch", s->name, 0, 1}, number(0), false);
  return GYRO_OK;
}

static gyro_status take_velocity(System *s, const Expr *velocity, Expr *found) {
  static const char *const DRIFT[PLACES] = {"vE_R", "vE_Z", "vE_phi"};
  for (int i = 0; i < PLACES; i++) {
    TRY(system_formula(s, DRIFT[i], &found[i]));
    found[i] = add(&s->graph, found[i], velocity[i]);
  }
  return GYRO_OK;
}

const ParticleModel FULL_ORBIT_MODEL = {
    .name = "full-orbit",
    .summary = "Full orbits in the G-EQDSK equilibrium that --field names\n"
               "state: R, Z, phi, vR, vZ, vphi; or a guiding centre's starts, and gyro_phase\n"
               "parameters: mass, charge",
    .template = "particle/full-orbit.ini",
    .velocities = {"vR", "vZ", "vphi"},
    .method = "rk8",
    .precession = "gc_phi",
    .needs_cylindrical_chart = true,
    .plasma_velocity = "vR - vE_R, vZ - vE_Z, vphi - vE_phi",
    .take_velocity = take_velocity,
    .name_starts = name_starts,
    .place = place,
    .review = review,
};
