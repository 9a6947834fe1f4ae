/* A row at step 0 and at every Kth step, for the first particles of each sweep point. */
#ifndef GYROMAP_TRAJECTORY_H
#define GYROMAP_TRAJECTORY_H
#include "diagnostics/diagnostic.h"
#include "particle/rows.h"

FUNCTION double trajectory_first_event(const Job *job, double particle, double steps) {
  const bool is_recorded = (long long)particle % job->rules.per_point < job->rules.record_particles;
  return is_recorded ? next_multiple(steps, job->rules.record_every) : UNBOUNDED;
}

FUNCTION real trajectory_event(Particles *p, const Job *job, mask where) {
#ifdef AT_WORK
  const real work = QUANTITY(p, WORK);
#else
  const real work = splat(NOT_A_NUMBER);
#endif
  write_state(p, where, job, TRAJECTORY_ROWS, splat(0), work);
  return QUANTITY(p, STEPS) + (double)job->rules.record_every;
}

FUNCTION void trajectory_start(Particles *p, const Job *job, mask where, const real *seen) {
  trajectory_event(p, job, both(where, is_finite(DUE_STEP(p, trajectory))));
}

#endif
