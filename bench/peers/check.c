#include "peers/check.h"

#include "cli/references.h"
#include "support/bench.h"
#include "support/workloads.h"

void read_states(const gyro_results *results, const char *table, int count, double (*states)[4]) {
  memset(states, 0, (size_t)count * sizeof *states);
  for (int c = 0; c < (int)attribute_of(results, "positions"); c++)
    for (int i = 0; i < count; i++)
      states[i][c] = value_at(results, table, gyro_results_column(results, "starts", 1 + c), i);
}

void check_references(const char *backend, const char *precision) {
  for (const ReferenceFile *file = embedded_references; file->name; file++) {
    gyro_study *study = study_from(formatted("backend=%s precision=%s", backend, precision));
    ReferenceErrors errors;
    must(references_check(study, file, &errors));
    gyro_study_release(study);
    if (!references_are_met(errors, strcmp(precision, "single") == 0))
      quit(GYRO_FAILED,
           "the %s back end misses the reference steps in %s, in %s precision; run 'gyromap "
           "selftest'",
           backend, file->name, precision);
  }
}

void check_peer(PeerRun *peer, PeerSystem system) {
  enum { COUNT = 32 };
  static const char *const WORKLOADS[] = {STANDARD_WORKLOAD, TOKAMAK_WORKLOAD,
                                          LOTKA_VOLTERRA_WORKLOAD};
  gyro_results *r = run_once(
      study_from(formatted("%s hbar=0.005 dt=0.005 method=rk4 backend=cpu particles=%d steps=400",
                           WORKLOADS[system], COUNT)));
  double theirs[COUNT][4], ours[COUNT][4];
  read_states(r, "starts", COUNT, theirs);
  read_states(r, "particles", COUNT, ours);
  gyro_results_release(r);
  peer(system, 0.005, 400, 1, COUNT, theirs);
  for (int i = 0; i < 4 * COUNT; i++)
    if (!(fabs(theirs[i / 4][i % 4] - ours[i / 4][i % 4]) < 1e-7))
      quit(GYRO_FAILED, "a peer and gyromap's RK4 end at %.12g and %.12g", theirs[i / 4][i % 4],
           ours[i / 4][i % 4]);
}
