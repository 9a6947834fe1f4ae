/* Prints bench/instruction_counts.csv: what one step executes, counted in the PTX interpreter. */
#include "standin/standin.h"
#include "support/bench.h"
#include "support/workloads.h"

enum { PARTICLES = 64, STEPS = 20 };

/* From where the orbits are after a while, when their phases have spread. */
static PtxCounts count(Workload w, const gyro_results *spread, int steps) {
  gyro_study *study = study_from(formatted("%.*s method=%s backend=cuda steps=%d",
                                           (int)(strstr(w.settings, " start=") - w.settings),
                                           w.settings, w.method, steps));
  const char *name;
  for (int c = 1; (name = gyro_results_column(spread, "starts", c)); c++) {
    double values[PARTICLES];
    must(gyro_results_read(spread, "particles", name, 0, PARTICLES, values));
    must(gyro_study_set_starts(study, name, values, PARTICLES));
  }
  standin_reset();
  gyro_results_release(run_once(study));
  if (standin.launches[0] != 2) quit(GYRO_FAILED, "the steps were not taken in one launch");
  return standin.advancing;
}

int main(void) {
  puts("system,method,fp64,divisions,square_roots,warp_idle");
  for (int i = 0; i < WORKLOAD_COUNT; i++) {
    const Workload w = workload(i);
    gyro_results *spread = run_once(study_from(formatted(
        "%s method=%s backend=cpu particles=%d steps=2000", w.settings, w.method, PARTICLES)));
    /* The difference of two runs leaves out loading and storing. A single step shows how long the
     * threads of a warp wait for each other's solves. */
    const PtxCounts one = count(w, spread, 1), many = count(w, spread, STEPS);
    const double steps = PARTICLES * (STEPS - 1), fp64 = (many.fp64 - one.fp64) / steps;
    const double waiting = (one.fp64_slots - one.fp64) / PARTICLES;
    printf("%s,%s,%.0f,%.1f,%.1f,%.3f\n", w.system, w.method, fp64,
           (many.divisions - one.divisions) / steps, (many.roots - one.roots) / steps,
           waiting / (fp64 + waiting));
    gyro_results_release(spread);
  }
  return 0;
}
