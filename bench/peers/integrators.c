#include "peers/integrators.h"

#include "peers/check.h"
#include "support/bench.h"

enum { RUNGS_TO_HALVE = 12 };
static const double TOLERANCE_RATIO = 2, LOOSEST_TOLERANCE = 0.01, LARGEST_STEP_ERROR = 1e-3;

double gain_of_rung(Choice c) {
  return c.order ? exp2((double)c.order / RUNGS_TO_HALVE) : TOLERANCE_RATIO;
}
double cost_of_rung(Choice c) { return c.order ? exp2(1.0 / RUNGS_TO_HALVE) : 1; }

static long steps_at(const Problem *p, double horizon, Choice c) {
  return (long)ceil(horizon / p->longest_step * exp2((double)c.rung / RUNGS_TO_HALVE));
}

gyro_results *run_problem(const Problem *p, bool scales_time, const char *settings) {
  gyro_study *study = study_from(formatted("system=%s particles=%d %s backend=cpu threads=1 %s",
                                           p->name, p->particles, p->starts, settings));
  if (p->text)
    must(gyro_study_set_system(study, p->name,
                               scales_time ? formatted("%stime_scale = %s", p->text, p->time_scale)
                                           : p->text));
  if (p->field) must(gyro_study_set(study, "field", p->field));
  return run_once(study);
}

double relative_energy_error(const Problem *p, const gyro_results *r) {
  double error = value_at(r, "summary", "failed", 0) > 0 ? INFINITY : 0;
  for (int i = 0; i < p->particles; i++)
    error = fmax(error, value_at(r, "particles", "energy_error", i) / fabs(p->energies[i]));
  return error;
}

static Trial trial_of(const Problem *p, double setting, gyro_results *r) {
  const Trial trial = {setting, attribute_of(r, "stepping_seconds"),
                       value_at(r, "summary", "steps", 0), relative_energy_error(p, r)};
  gyro_results_release(r);
  return trial;
}

static Trial try_gyromap(const Integrator *self, const Problem *p, double horizon, Choice c) {
  const double dt = horizon / (double)steps_at(p, horizon, c);
  return trial_of(p, dt,
                  run_problem(p, self->scales_time,
                              formatted("method=%s order=%d dt=%.17g time=%.17g", self->method,
                                        c.order, dt, horizon)));
}

static Trial try_error_control(const Integrator *self, const Problem *p, double horizon, Choice c) {
  const double error = LARGEST_STEP_ERROR * pow(TOLERANCE_RATIO, -c.rung);
  return trial_of(
      p, error,
      run_problem(p, false,
                  formatted("method=%s step-error=%g time=%.17g", self->method, error, horizon)));
}

static Trial try_peer(const Integrator *self, const Problem *p, double horizon, Choice c) {
  const long wanted = steps_at(p, horizon, c), between = GREATER(wanted / SAMPLES, 1),
             samples = (wanted + between - 1) / between, steps = samples * between;
  double states[PARTICLES][4];
  memcpy(states, p->states, sizeof states);
  const double started = clock_seconds(), dt = horizon / (double)steps;
  const double error = self->peer(p->system, dt, steps, samples, PARTICLES, states);
  return (Trial){dt, clock_seconds() - started, (double)steps * PARTICLES, error};
}

static Trial run_heyoka(const Problem *p, double horizon, double tolerance, double *end) {
  char starts[MOST_PARTICLES * 4 * 26], printed[512], *at = starts;
  for (int i = 0; i < 4 * p->particles; i++)
    at += sprintf(at, i ? ",%.17g" : "%.17g", p->states[i / 4][i % 4]);
  const char *command[] = {p->python,
                           beside_program("../share/gyromap/heyoka_peer.py"),
                           p->name,
                           formatted("%.17g", horizon),
                           formatted("%g", tolerance),
                           formatted("%d", SAMPLES),
                           starts,
                           NULL};
  if (!run_program(command, printed, sizeof printed)) quit(GYRO_FAILED, "heyoka's script failed");
  double numbers[4];
  at = printed;
  for (int i = 0; i < 4; i++) numbers[i] = strtod(at, &at);
  *end = numbers[3];
  return (Trial){tolerance, numbers[0], numbers[1], numbers[2]};
}

static Trial try_heyoka(const Integrator *self, const Problem *p, double horizon, Choice c) {
  (void)self;
  return run_heyoka(p, horizon, LOOSEST_TOLERANCE * pow(TOLERANCE_RATIO, -c.rung), &(double){0});
}

static void check_heyoka(const Problem *p) {
  gyro_results *r = run_problem(p, false, "step-error=1e-13 time=2");
  const double ours = value_at(r, "particles", "x", 0);
  gyro_results_release(r);
  double end;
  run_heyoka(p, 2, 1e-14, &end);
  if (!(fabs(end - ours) < 1e-7))
    quit(GYRO_FAILED, "heyoka and gyromap end at %.12g and %.12g", end, ours);
}

void check_integrator(const Integrator *integrator, const Problem *p) {
  if (integrator->peer) check_peer(integrator->peer, p->system);
  if (integrator->attempt == try_heyoka) check_heyoka(p);
}

const Integrator INTEGRATORS[INTEGRATOR_COUNT] = {
    {"gyromap lorentz", "lorentz", try_gyromap, NULL, 2, 2, EVEN, false},
    {"gyromap galerkin", "galerkin", try_gyromap, NULL, 4, 12, EVEN, false},
    {"gyromap gauss", "gauss", try_gyromap, NULL, 4, 12, EVEN, false},
    {"gyromap gauss scaled", "gauss", try_gyromap, NULL, 4, 12, UNEVEN, true},
    {"gyromap rk8", "rk8", try_gyromap, NULL, 8, 8, EVEN | IN_FIELD, false},
    {"gyromap rk8 scaled", "rk8", try_gyromap, NULL, 8, 8, UNEVEN, true},
    {"gyromap step-error", "rk8", try_error_control, NULL, 0, 0, EVEN | UNEVEN | IN_FIELD, false},
    {"gyromap midpoint", "midpoint", try_gyromap, NULL, 2, 2, EVEN, false},
    {"gyromap rk4", "rk4", try_gyromap, NULL, 4, 4, EVEN, false},
    {"odeint rk4 scalar", NULL, try_peer, odeint_scalar, 4, 4, EVEN, false},
    {"odeint rk4 SIMD", NULL, try_peer, odeint_lanes, 4, 4, EVEN, false},
    {"odeint 7(8) SIMD", NULL, try_peer, odeint_fehlberg, 8, 8, EVEN, false},
    {"GSL Gauss", NULL, try_peer, gsl_gauss, 4, 4, EVEN, false},
    {"heyoka batch", NULL, try_heyoka, NULL, 0, 0, EVEN | UNEVEN, false}};
