#include "base/files.h"
#include "peers/check.h"
#include "throughput/throughput.h"

#include <gsl/gsl_statistics_double.h>
#include <unistd.h>

enum { PARTICLES = 4096, ROUNDS = 9 };
#define ONE_CORE " particles=4096 backend=cpu threads=1"

/* Something that has a rate. */
typedef struct Side Side;
struct Side {
  double (*rate)(Side *side, double seconds);
  gyro_study *study;
  double steps;
};

static double gyromap_rate(Side *side, double seconds) {
  if (side->steps == 0) side->steps = time_for(side->study, seconds).steps;
  return time_steps(side->study, side->steps).rate;
}

static Side gyromap(const char *settings) { return (Side){gyromap_rate, study_from(settings), 0}; }

static double odeint_rate(Side *side, double seconds) {
  static double states[PARTICLES][4];
  gyro_results *r;
  must(gyro_run(side->study, &r));
  read_states(r, "starts", PARTICLES, states);
  gyro_results_release(r);
  const double started = clock_seconds();
  double steps = 0;
  for (int first = 0; clock_seconds() - started < seconds;
       first = (first + 32) % PARTICLES, steps += 32 * 2000)
    odeint_scalar(PEER_FIGURE_EIGHT, 0.05, 2000, 1, 32, states + first);
  return steps / (clock_seconds() - started);
}

/* The steps a second that the counted FP64 instructions would allow at the measured peak. */
static double peak_rate(Side *side, double seconds) {
  (void)side;
  int lanes;
  const double peak = measure_fma_peak(seconds, &lanes);
  return peak * lanes / fp64_per_step(workload(0));
}

static void print_ratio(const char *title, Side a, Side b, double seconds) {
  double ratios[ROUNDS], first[ROUNDS], second[ROUNDS];
  for (int i = 0; i < ROUNDS; i++) {
    first[i] = a.rate(&a, seconds);
    second[i] = b.rate(&b, seconds);
    ratios[i] = first[i] / second[i];
  }
  double least, most;
  gsl_stats_minmax(&least, &most, ratios, 1, ROUNDS);
  printf("%-50s %7.3g  %-14s %9.3g %9.3g\n", title, gsl_stats_median(ratios, 1, ROUNDS),
         formatted("%.3g to %.3g", least, most), gsl_stats_median(first, 1, ROUNDS),
         gsl_stats_median(second, 1, ROUNDS));
  gyro_study_release(a.study);
  gyro_study_release(b.study);
}

/* The standard workload, in which each particle stops at a time of its own. */
static Side mortal(const char *folder, double decades, double mean_steps) {
  static double lives[PARTICLES];
  double sum = 0;
  for (int i = 0; i < PARTICLES; i++)
    sum += lives[i] = pow(10, decades * fmod(i * 0.6180339887, 1));
  for (int i = 0; i < PARTICLES; i++) lives[i] *= 0.05 * mean_steps * PARTICLES / sum;
  gyro_results *plain = run_once(study_from(STANDARD_WORKLOAD " steps=0 backend=cpu"));
  const char *path = formatted("%s/mortal.ini", folder);
  FILE *file = fopen(path, "we");
  if (!file) quit(GYRO_FAILED, "cannot write %s", path);
  fprintf(file, "%s[parameters]\nlife = 1\n", gyro_results_attribute(plain, "system"));
  fclose(file);
  gyro_results_release(plain);
  Side side = gyromap(STANDARD_WORKLOAD " backend=cpu threads=1 stop=time>life");
  side.steps = 1e12;
  must(gyro_study_set(side.study, "system", path));
  must(gyro_study_set_starts(side.study, "life", lives, PARTICLES));
  return side;
}

static Side ten_windows(const char *statistics) {
  Side side = gyromap(
      formatted(STANDARD_WORKLOAD ONE_CORE " particles=32 window=10000 statistics=%s", statistics));
  side.steps = 1e5;
  return side;
}

static double start_up_seconds(const char *folder) {
  const char *command[] = {"env",
                           formatted("GYROMAP_CACHE=%s", folder),
                           beside_program("gyromap"),
                           "run",
                           "--system=figure-eight",
                           "--hbar=0.05",
                           "--steps=1",
                           "--backend=cpu",
                           "--quiet",
                           NULL};
  const double started = clock_seconds();
  if (!run_program(command, (char[8]){0}, 8)) quit(GYRO_FAILED, "cannot run %s", command[2]);
  return clock_seconds() - started;
}

static void print_start_up(const char *folder) {
  const double first = start_up_seconds(folder);
  double cached[ROUNDS];
  for (int i = 0; i < ROUNDS; i++) cached[i] = start_up_seconds(folder);
  const double typical = gsl_stats_median(cached, 1, ROUNDS);
  printf("%-50s %7.3g  %-14s %7.3g s %7.3g s\n", "A first start-up : a cached one", first / typical,
         "", first, typical);
}

static bool has_lanes(int lanes) {
  gyro_study *study = study_from(formatted("system=figure-eight lanes=%d", lanes));
  const bool has = gyro_compile(study, "cpu", NULL) == GYRO_OK;
  gyro_study_release(study);
  return has;
}

static void print_precisions(const char *title, Workload w, const char *more, double seconds) {
  const Workload in_single = {w.system, w.method, w.settings, "single"};
  print_ratio(title, (Side){gyromap_rate, workload_study(in_single, more), 0},
              (Side){gyromap_rate, workload_study(w, more), 0}, seconds);
}

static Side thousand_steps(const char *settings) {
  return (Side){gyromap_rate, study_from(settings), 1000};
}

void report_ratios(double seconds) {
  const char *standard = STANDARD_WORKLOAD ONE_CORE;
  char *folder = strdup(formatted("%s/gyromap-bench-XXXXXX", temporary_folder()));
  if (!mkdtemp(folder)) quit(GYRO_FAILED, "cannot make the folder %s", folder);
  check_peer(odeint_scalar, PEER_FIGURE_EIGHT);
  Side probe = gyromap(standard);
  const Timing timing = time_for(probe.study, seconds);
  gyro_study_release(probe.study);
  printf("\nRatios on %s: the median of %d rounds, on the standard workload unless named\n%-50s "
         "%7s  %-14s %19s\n",
         timing.hardware, ROUNDS, "", "ratio", "range", "steps a second");
  const char *starts = STANDARD_WORKLOAD ONE_CORE " steps=0";
  print_ratio("Lorentz : odeint's scalar RK4", gyromap(standard),
              (Side){odeint_rate, study_from(starts), 0}, seconds);
  print_ratio("Lorentz : its one-lane build", gyromap(standard),
              gyromap(STANDARD_WORKLOAD ONE_CORE " lanes=1"), seconds);
  if (has_lanes(8)) {
    const char *avx2 = STANDARD_WORKLOAD ONE_CORE " lanes=4";
    print_ratio("Lorentz with AVX2 : odeint's scalar RK4", gyromap(avx2),
                (Side){odeint_rate, study_from(starts), 0}, seconds);
    print_ratio("Lorentz with AVX2 : its one-lane build", gyromap(avx2),
                gyromap(STANDARD_WORKLOAD ONE_CORE " lanes=1"), seconds);
  }
  print_ratio("Lorentz : its FP64 instructions at the FMA peak", gyromap(standard),
              (Side){peak_rate, NULL, 0}, seconds);
  print_ratio("Two threads : one", gyromap(STANDARD_WORKLOAD ONE_CORE " threads=2"),
              gyromap(standard), seconds);
  print_ratio("Lifetimes over three decades : equal ones", mortal(folder, 3, timing.steps),
              mortal(folder, 0, timing.steps), seconds);
  print_ratio("Statistics on : off, in the first window", gyromap(standard),
              gyromap(STANDARD_WORKLOAD ONE_CORE " statistics=off"), seconds);
  print_ratio("Statistics on : off, over ten windows", ten_windows("on"), ten_windows("off"),
              seconds);
  print_ratio("A variance at 101 times in 1000 steps : none",
              thousand_steps(STANDARD_WORKLOAD ONE_CORE " mean=x sample-at=linspace(0,50,101)"),
              thousand_steps(standard), seconds);
  print_ratio("A histogram over the run : none",
              gyromap(STANDARD_WORKLOAD ONE_CORE " histogram=x=linspace(-3,3,101)"),
              gyromap(standard), seconds);
  print_ratio("Chaos indicators : none", gyromap(STANDARD_WORKLOAD ONE_CORE " chaos=yes"),
              gyromap(standard), seconds);
  print_ratio("Tokamak, RK4 : Lorentz",
              gyromap(TOKAMAK_WORKLOAD ONE_CORE " particles=256 method=rk4"),
              gyromap(TOKAMAK_WORKLOAD ONE_CORE " particles=256"), seconds);
  print_precisions("Single precision : double", workload(0), ONE_CORE, seconds);
  print_precisions("Tokamak, single precision : double",
                   (Workload){"tokamak", "lorentz", TOKAMAK_WORKLOAD, "double"},
                   ONE_CORE " particles=256", seconds);
  print_precisions("Stellarator, single precision : double", workload(WORKLOADS_A_PRECISION - 1),
                   ONE_CORE " particles=256", seconds);
  print_start_up(folder);
  run_program((const char *[]){"rm", "-r", folder, NULL}, (char[8]){0}, 8);
  free(folder);
}
