/* bench_peers: the cost of a given energy error, for gyromap and for other integrators. */
#include "peers/check.h"
#include "support/bench.h"
#include "support/workloads.h"

static const char USAGE[] =
    "Runs the same ensembles through gyromap, Boost.odeint, GSL and heyoka, on one core.\n\n"
    "Usage: bench_peers [--limit SECONDS] [--long FACTOR] [--python PROGRAM] [--csv FILE]\n"
    "  --limit   no single run is started that would take longer [20]\n"
    "  --long    the long horizon, in short ones [1000]\n"
    "  --python  a Python that has heyoka ('pip install heyoka') [python3]\n"
    "  --csv     every run, for a work-precision plot by gyromap-plot\n";

enum { PARTICLES = 32, SAMPLES = 125, MOST_RUNGS = 16 };
static const double GOALS[] = {1e-3, 1e-6};
static double limit = 20, long_factor = 1000;
static const char *python = "python3";

typedef struct {
  const char *name, *starts;
  PeerSystem system;
  double horizon, longest_step;
  double states[PARTICLES][4], energies[PARTICLES];
  char hardware[256];
} Problem;

typedef struct {
  double setting, seconds, steps, error; /* the setting is a step or a tolerance */
} Trial;

typedef struct Integrator Integrator;
struct Integrator {
  const char *name, *method;
  Trial (*attempt)(const Integrator *integrator, const Problem *problem, double horizon, int rung);
  PeerRun *peer;
};

static long steps_at(const Problem *p, double horizon, int rung) {
  return SAMPLES * (long)ceil(ldexp(horizon / p->longest_step, rung) / SAMPLES);
}

static Trial try_gyromap(const Integrator *self, const Problem *p, double horizon, int rung) {
  const long steps = steps_at(p, horizon, rung);
  gyro_results *r = run_once(study_from(
      formatted("system=%s %s particles=%d method=%s dt=%.17g steps=%ld backend=cpu threads=1",
                p->name, p->starts, PARTICLES, self->method, horizon / (double)steps, steps)));
  Trial trial = {horizon / (double)steps, attribute_of(r, "stepping_seconds"),
                 value_at(r, "summary", "steps", 0),
                 value_at(r, "summary", "failed", 0) > 0 ? INFINITY : 0};
  for (int i = 0; i < PARTICLES; i++)
    trial.error = fmax(trial.error, value_at(r, "particles", "energy_error", i) / p->energies[i]);
  gyro_results_release(r);
  return trial;
}

static Trial try_peer(const Integrator *self, const Problem *p, double horizon, int rung) {
  const long steps = steps_at(p, horizon, rung);
  double states[PARTICLES][4];
  memcpy(states, p->states, sizeof states);
  const double started = clock_seconds(), dt = horizon / (double)steps;
  const double error = self->peer(p->system, dt, steps, SAMPLES, PARTICLES, states);
  return (Trial){dt, clock_seconds() - started, (double)steps * PARTICLES, error};
}

static Trial run_heyoka(const Problem *p, double horizon, double tolerance, double *end) {
  char starts[PARTICLES * 4 * 26], printed[512], *at = starts;
  for (int i = 0; i < 4 * PARTICLES; i++)
    at += sprintf(at, i ? ",%.17g" : "%.17g", p->states[i / 4][i % 4]);
  const char *command[] = {python,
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

static Trial try_heyoka(const Integrator *self, const Problem *p, double horizon, int rung) {
  (void)self;
  return run_heyoka(p, horizon, pow(100, -1 - rung), &(double){0});
}

static void check_heyoka(const Problem *p) {
  double states[PARTICLES][4], end;
  memcpy(states, p->states, sizeof states);
  odeint_scalar(p->system, 0.002, 1000, 1, PARTICLES, states);
  run_heyoka(p, 2, 1e-14, &end);
  if (!(fabs(end - states[0][0]) < 1e-7))
    quit(GYRO_FAILED, "heyoka and odeint end at %.12g and %.12g", end, states[0][0]);
}

static const Integrator INTEGRATORS[] = {{"gyromap lorentz", "lorentz", try_gyromap, NULL},
                                         {"gyromap midpoint", "midpoint", try_gyromap, NULL},
                                         {"gyromap rk4", "rk4", try_gyromap, NULL},
                                         {"odeint rk4 scalar", NULL, try_peer, odeint_scalar},
                                         {"odeint rk4 SIMD", NULL, try_peer, odeint_lanes},
                                         {"GSL Gauss", NULL, try_peer, gsl_gauss},
                                         {"heyoka batch", NULL, try_heyoka, NULL}};

/* Between the two runs on either side of the goal, on logarithmic scales. */
static double seconds_for(double goal, Trial before, Trial after) {
  if (!(before.error < 1) || before.seconds > after.seconds) return after.seconds;
  return before.seconds * pow(after.seconds / before.seconds,
                              log(goal / before.error) / log(after.error / before.error));
}

/* Halves the step until every goal is met or the next run would pass the limit. Returns the rate.
 * The short horizon fills `brief`, which tells the long one what is hopeless and what it will cost.
 */
static double climb(const Integrator *integrator, const Problem *p, double horizon, Trial *brief,
                    double *seconds, FILE *csv) {
  Trial before = {.error = INFINITY};
  double rate = NAN;
  for (int rung = 0; rung < MOST_RUNGS && before.error > GOALS[COUNT_OF(GOALS) - 1]; rung++) {
    const double expected =
        brief[rung].seconds > 0 ? brief[rung].seconds * horizon / p->horizon : 2 * before.seconds;
    if (brief[rung].error > 10 * GOALS[0]) continue;
    if (expected > limit && brief[rung + 1].seconds == 0) break;
    if (expected > limit) continue; /* a shorter step may solve faster */
    const Trial trial = integrator->attempt(integrator, p, horizon, rung);
    fprintf(csv, "%s,%g,%s,%.6g,%.4g,%.4g,%.4g,\"%s\"\n", p->name, horizon, integrator->name,
            trial.setting, trial.seconds, trial.steps, trial.error, p->hardware);
    for (int g = 0; g < COUNT_OF(GOALS); g++)
      if (seconds[g] == 0 && trial.error <= GOALS[g])
        seconds[g] = seconds_for(GOALS[g], before, trial);
    if (isfinite(trial.error)) rate = trial.steps / trial.seconds;
    brief[rung] = horizon == p->horizon ? trial : brief[rung];
    before = trial;
  }
  return rate;
}

static void compare(const Problem *p, int integrators, FILE *csv) {
  const double horizons[] = {p->horizon, p->horizon * long_factor};
  double best[4] = {INFINITY, INFINITY, INFINITY, INFINITY};
  const char *winners[4] = {"none", "none", "none", "none"};
  printf("\n%s: seconds to keep the relative energy error of %d orbits under a goal\n%-18s %10s",
         p->name, PARTICLES, "", "steps/s");
  for (int c = 0; c < 4; c++)
    printf(" %18s", formatted("T=%g, %.0e", horizons[c / 2], GOALS[c % 2]));
  for (const Integrator *integrator = INTEGRATORS; integrator < INTEGRATORS + integrators;
       integrator++) {
    double seconds[4] = {0};
    Trial brief[MOST_RUNGS + 1] = {{0}};
    const double rate = climb(integrator, p, horizons[0], brief, seconds, csv);
    const double long_rate = climb(integrator, p, horizons[1], brief, seconds + 2, csv);
    printf("\n%-18s %10.3g", integrator->name, isnan(long_rate) ? rate : long_rate);
    for (int c = 0; c < 4; c++) {
      printf(" %18s", seconds[c] > 0 ? formatted("%.3g", seconds[c]) : "over the limit");
      if (seconds[c] > 0 && seconds[c] < best[c])
        best[c] = seconds[c], winners[c] = integrator->name;
    }
  }
  printf("\n%-29s %18s %18s %18s %18s\n", "fastest", winners[0], winners[1], winners[2],
         winners[3]);
}

int main(int count, char **words) {
  const char *path = NULL;
  options_parse(count, words, USAGE,
                (Option[]){{"limit", &limit, NULL},
                           {"long", &long_factor, NULL},
                           {"python", NULL, &python},
                           {"csv", NULL, &path},
                           {0}},
                NULL);
  FILE *csv =
      csv_create(path, "system,horizon,integrator,setting,seconds,steps,energy_error,hardware");
  char version[64];
  const bool has_heyoka =
      run_program((const char *[]){python, beside_program("../share/gyromap/heyoka_peer.py"), NULL},
                  version, sizeof version) &&
      *version;
  puts(has_heyoka
           ? formatted("heyoka %s", version)
           : formatted(
                 "heyoka is skipped: %s does not have it ('pip install heyoka', or give --python)",
                 python));
  static Problem problems[] = {{.name = "figure-eight",
                                .starts = STANDARD_STARTS,
                                .system = PEER_FIGURE_EIGHT,
                                .horizon = 100,
                                .longest_step = 0.2},
                               {.name = "tokamak",
                                .starts = TOKAMAK_STARTS,
                                .system = PEER_TOKAMAK,
                                .horizon = 500,
                                .longest_step = 4}};
  check_references("cpu");
  for (Problem *p = problems; p < problems + COUNT_OF(problems); p++) {
    gyro_results *r = run_once(study_from(formatted(
        "system=%s %s particles=%d method=rk4 dt=1 steps=0 record-every=1 backend=cpu threads=1",
        p->name, p->starts, PARTICLES)));
    read_states(r, "starts", PARTICLES, p->states);
    must(gyro_results_read(r, "trajectory", "energy", 0, PARTICLES, p->energies));
    snprintf(p->hardware, sizeof p->hardware, "%s", gyro_results_attribute(r, "hardware"));
    gyro_results_release(r);
    for (int i = 0; i < COUNT_OF(INTEGRATORS); i++)
      if (INTEGRATORS[i].peer) check_peer(INTEGRATORS[i].peer, p->system);
    if (has_heyoka) check_heyoka(p);
    if (p == problems) puts(p->hardware);
    compare(p, COUNT_OF(INTEGRATORS) - !has_heyoka, csv);
  }
  csv_close(csv);
  return 0;
}
