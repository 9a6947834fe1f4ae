/* Judging the action by its value at each window's end, against that at the start. The diagnostic
 * `action` has just taken it. These are the functions of window_means.h. */
#ifndef GYROMAP_WINDOW_ENDS_H
#define GYROMAP_WINDOW_ENDS_H
#include "invariants/least_change.h"

FUNCTION void open_windows(Particles *p, const Job *job, mask where, real invariant) {
  QUANTITY(p, INVARIANT_MEAN) = QUANTITY(p, ACTION_START);
}

FUNCTION void add_to_window(Particles *p, real invariant, real weight, mask first,
                            const real *displacement) {}

/* A change within the uncertainties of the two values, or their round-off, is none. */
FUNCTION mask close_window(Particles *p, const Job *job, mask where) {
  const real first = QUANTITY(p, ACTION_START), now = QUANTITY(p, ACTION),
             change = real_abs(now - first),
             round_off = EPSILON * (QUANTITY(p, STEPS) + STEP_ROUNDINGS);
  const real least = real_fma(QUANTITY(p, START_UNCERTAINTY) + round_off, first,
                              QUANTITY(p, ACTION_UNCERTAINTY) * now),
             threshold = real_max(job->rules.breakdown_share * first, least);
  raise_to(where, &QUANTITY(p, INVARIANT_DRIFT), change / threshold);
  return both(where, less(threshold, change));
}

#endif
