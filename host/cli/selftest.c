/* Every device against the reference steps and against the CPU, as a report for a bug. */
#include "cli/cli.h"
#include "cli/references.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>

enum { THE_CPU = -1 };

/* A study as pairs of name and value. A system that is not built in is given as its text. Particle
 * counts leave the last block part empty. */
typedef struct {
  const char *title;
  double tolerance; /* 0 for the same bits */
  const char *settings[32];
} Comparison;

#define EIGHT                                                                                      \
  "system", "figure-eight", "dt", "0.1", "start", "x=uniform(1.6,1.9)", "particles", "37",         \
      "steps", "60", "window", "20", "section", "y"

#define IN_SINGLE "precision", "single"

static const Comparison COMPARISONS[] = {
    {"figure-eight: sweep, breakdown, batches",
     0,
     {"system", "figure-eight", "hbar", "0.05,0.3", "start", "x=uniform(1.6,2.2)", "start",
      "y=uniform(-0.2,0.2)", "particles", "333", "steps", "200", "window", "20", "on-breakdown",
      "stop", "batch", "400"}},
    {"figure-eight: trajectory, section, stop",
     0,
     {"system", "figure-eight", "hbar", "0.1", "start", "x=grid(1.5,2.3,37)", "steps", "150",
      "record-every", "7", "section", "y", "stop", "x < -1"}},
    {"hidden-gravity",
     0,
     {"system", "hidden-gravity", "dt", "100", "start", "q=uniform(0.5,1)", "particles", "131",
      "steps", "40", "window", "10", "record-every", "20"}},
    {"tokamak",
     1e-9,
     {"system", "tokamak", "hbar", "0.05", "tau", "5", "start", "u=uniform(0.1,0.5)", "particles",
      "33", "steps", "20", "record-every", "10"}},
    {"figure-eight: scales, slow start, tolerance",
     0,
     {EIGHT, "start-velocity", "slow", "tolerance", "0,1e-8"}},
    {"figure-eight: galerkin", 0, {EIGHT, "method", "galerkin"}},
    {"figure-eight: gauss", 0, {EIGHT, "method", "gauss"}},
    {"figure-eight: rk8", 0, {EIGHT, "method", "rk8"}},
    {"figure-eight: midpoint", 0, {EIGHT, "method", "midpoint"}},
    {"figure-eight: rk4", 0, {EIGHT, "method", "rk4"}},
    {"figure-eight: error control, listed times",
     0,
     {"system", "figure-eight", "step-error", "1e-8", "start", "x=uniform(1.6,1.9)", "particles",
      "37", "time", "6", "record-at", "1,2.5", "section", "y"}},
    {"figure-eight: weights, means, histogram",
     0,
     {EIGHT, "start", "weight=x", "mean", "y", "histogram", "x=linspace(-2,2,9)", "sample-at",
      "0,1,2.55"}},
    {"figure-eight: chaos indicators", 0, {EIGHT, "chaos", "yes"}},
    {"standard map: map with chaos indicators",
     0,
     {"system", "[system]\ncoordinates = x, p\nmap = x + p + sin(x), p + sin(x)\n", "start", "x=1",
      "start", "p=uniform(0,6)", "particles", "37", "steps", "60", "chaos", "yes"}},
    {"figure-eight: lorentz in single precision", 0, {EIGHT, IN_SINGLE}},
    {"figure-eight: galerkin in single precision", 0, {EIGHT, "method", "galerkin", IN_SINGLE}},
    {"figure-eight: gauss in single precision", 0, {EIGHT, "method", "gauss", IN_SINGLE}},
    {"figure-eight: rk8 in single precision", 0, {EIGHT, "method", "rk8", IN_SINGLE}},
    {"figure-eight: midpoint in single precision", 0, {EIGHT, "method", "midpoint", IN_SINGLE}},
    {"figure-eight: rk4 in single precision", 0, {EIGHT, "method", "rk4", IN_SINGLE}},
};

static gyro_study *study_on(int device) {
  char index[16];
  snprintf(index, sizeof index, "%d", device);
  gyro_study *study = gyro_study_new();
  gyro_study_set(study, "backend", device == THE_CPU ? "cpu" : "cuda");
  if (device != THE_CPU) gyro_study_set(study, "devices", index);
  return study;
}

static bool verdict(bool passed, const char *title, const char *detail) {
  printf("  %-5s %-52s %s\n", passed ? "ok" : "FAIL", title, detail);
  fflush(stdout);
  return passed;
}

static bool check_reference(int device, const ReferenceFile *file, bool in_single) {
  char title[80], detail[80];
  snprintf(title, sizeof title, "%.*s: reference steps%s", (int)strcspn(file->name, "."),
           file->name, in_single ? " in single precision" : "");
  gyro_study *study = study_on(device);
  if (in_single) gyro_study_set(study, IN_SINGLE);
  ReferenceErrors errors;
  const gyro_status status = references_check(study, file, &errors);
  gyro_study_release(study);
  if (status != GYRO_OK) return verdict(false, title, gyro_error());
  snprintf(detail, sizeof detail, "errors %.1e in q, %.1e in v", errors.position, errors.velocity);
  return verdict(references_are_met(errors, in_single), title, detail);
}

static gyro_status run_on(int device, const Comparison *comparison, gyro_results **results) {
  gyro_study *study = study_on(device);
  for (const char *const *pair = comparison->settings; *pair; pair += 2)
    if (*pair[1] == '[')
      gyro_study_set_system(study, "own system", pair[1]);
    else
      gyro_study_set(study, pair[0], pair[1]);
  const gyro_status status = gyro_run(study, results);
  gyro_study_release(study);
  return status;
}

static double largest_difference(const gyro_results *a, const gyro_results *b, const char *table) {
  if (gyro_results_rows(a, table) != gyro_results_rows(b, table)) return INFINITY;
  double largest = 0;
  const char *column;
  for (int c = 0; (column = gyro_results_column(a, table, c)); c++)
    for (int64_t row = 0; row < gyro_results_rows(a, table); row++) {
      double x = 0, y = INFINITY;
      gyro_results_read(a, table, column, row, 1, &x);
      gyro_results_read(b, table, column, row, 1, &y);
      largest = isnan(x) != isnan(y) ? INFINITY : fmax(largest, fabs(x - y));
    }
  return largest;
}

static bool check_against_cpu(int device, const Comparison *comparison) {
  static const char *const TABLES[] = {"starts",  "particles", "summary", "trajectory",
                                       "section", "hits",      "means",   "histogram"};
  gyro_results *cpu = NULL, *gpu = NULL;
  const bool ran =
      run_on(THE_CPU, comparison, &cpu) == GYRO_OK && run_on(device, comparison, &gpu) == GYRO_OK;
  double difference = 0;
  for (size_t i = 0; ran && i < sizeof TABLES / sizeof *TABLES; i++)
    difference = fmax(difference, largest_difference(cpu, gpu, TABLES[i]));
  gyro_results_release(cpu);
  gyro_results_release(gpu);
  char detail[80] = "the same bits as the CPU";
  if (difference > 0)
    snprintf(detail, sizeof detail, "differs from the CPU by %.1e (allowed: %g)", difference,
             comparison->tolerance);
  return verdict(ran && difference <= comparison->tolerance, comparison->title,
                 ran ? detail : gyro_error());
}

gyro_status selftest(void) {
  struct utsname machine;
  uname(&machine);
  printf("gyromap %s on %s %s %s\n", gyro_version(), machine.sysname, machine.release,
         machine.machine);
  print_topic("Back ends", "backends");
  const int devices = gyro_device_count();
  int checks = 0, passed = 0;
  for (int device = THE_CPU; device < devices; device++) {
    if (device == THE_CPU)
      printf("\nCPU:\n");
    else
      printf("\nGPU %d:\n", device);
    for (const ReferenceFile *file = embedded_references; file->name; file++, checks += 2)
      passed += check_reference(device, file, false) + check_reference(device, file, true);
    for (size_t i = 0; device != THE_CPU && i < sizeof COMPARISONS / sizeof *COMPARISONS;
         i++, checks++)
      passed += check_against_cpu(device, &COMPARISONS[i]);
  }
  printf("\n%d of %d checks passed.%s\n", passed, checks, devices ? "" : " No GPU was checked.");
  return passed == checks ? GYRO_OK : GYRO_FAILED;
}
