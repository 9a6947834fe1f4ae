/* Prints bench/instruction_counts.csv: what one step executes, counted in the PTX interpreter. */
#include "standin/standin.h"
#include "support/bench.h"
#include "support/workloads.h"

#include <string.h>
#include <unistd.h>

/* By then the orbits' phases have spread, and no audit is scheduled. */
enum { PARTICLES = 64, FIRST_STEP = 2000, STEPS = 20 };

static PtxCounts count_until(const char *path, int last_step) {
  gyro_study *study = study_from(formatted("backend=cuda steps=%d", last_step));
  gyro_results *results;
  standin_reset();
  must(gyro_resume(study, path, &results));
  gyro_results_release(results);
  gyro_study_release(study);
  if (standin.launches[0] != 1) quit(GYRO_FAILED, "the steps were not taken in one launch");
  return standin.advancing;
}

int main(void) {
  char folder[] = "/tmp/gyromap-count-XXXXXX", path[sizeof folder + 8];
  if (!mkdtemp(folder)) quit(GYRO_FAILED, "cannot make a folder in /tmp");
  snprintf(path, sizeof path, "%s/run.h5", folder);
  puts("system,method,fp64,divisions,square_roots,warp_idle,table_sectors,precision");
  for (int i = 0; i < WORKLOAD_COUNT; i++) {
    const Workload w = workload(i);
    gyro_results_release(run_once(workload_study(
        w, formatted("backend=cpu particles=%d steps=%d output=%s", PARTICLES, FIRST_STEP, path))));
    /* The difference of two runs leaves out loading and storing. A single step shows how long the
     * threads of a warp wait for each other's solves. */
    const PtxCounts one = count_until(path, FIRST_STEP + 1),
                    many = count_until(path, FIRST_STEP + 1 + STEPS);
    const double steps = PARTICLES * (STEPS - 1), fp64 = (many.fp64 - one.fp64) / steps;
    /* An explicit method has no solve. Its threads wait only where they locate bounces, at the end.
     */
    const bool solves = strncmp(w.method, "rk", 2) != 0;
    const double waiting = solves ? (one.fp64_slots - one.fp64) / PARTICLES : 0;
    printf("%s,%s,%.0f,%.1f,%.1f,%.3f,%.0f,%s\n", w.system, w.method, fp64,
           (many.divisions - one.divisions) / steps, (many.roots - one.roots) / steps,
           waiting / (fp64 + waiting), (many.lookup_sectors - one.lookup_sectors) / steps,
           w.precision);
    unlink(path);
  }
  rmdir(folder);
  return 0;
}
