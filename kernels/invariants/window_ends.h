/* Judging the action by its value at each window's end, against that at the start. The diagnostic
 * `action` has just taken it. These are the functions of window_means.h. */
#ifndef GYROMAP_WINDOW_ENDS_H
#define GYROMAP_WINDOW_ENDS_H
#include "invariants/least_change.h"

FUNCTION void open_windows(Particles *p, const Job *job, mask where, real invariant) {
  QUANTITY(p, INVARIANT_MEAN) = QUANTITY(p, ACTION_START);
}

FUNCTION void add_to_window(Particles *p, real invariant, real weight, mask first,
                            const coarse *displacement) {}

/* At an unlucky phase, an error was found to be 2.7 times its estimate. */
#define UNCERTAINTY_MARGIN 3.0

/* A map's action is about its own invariant. */
FUNCTION real action_round_off(const Particles *p, const Job *job, real action) {
  if (!SINGLE_PRECISION) return EPSILON * (QUANTITY(p, STEPS) + (double)STEP_ROUNDINGS) * action;
  return ACTION_OF_MAP ? least_change(p, job, action, splat(0))
                       : COARSE_EPSILON * single_roundings(p) * action;
}

/* A change within the errors of the two values, or their round-off, is none. */
FUNCTION mask close_window(Particles *p, const Job *job, mask where) {
  const real first = QUANTITY(p, ACTION_START), now = QUANTITY(p, ACTION),
             change = real_abs(now - first);
  const real errors = real_fma(QUANTITY(p, START_UNCERTAINTY), first,
                               QUANTITY(p, ACTION_UNCERTAINTY) * now),
             round_off = action_round_off(p, job, first),
             asked = job->rules.breakdown_share * first;
  const real threshold = real_max(asked, real_fma(splat(UNCERTAINTY_MARGIN), errors, round_off));
  note_blur(p, where, real_max(asked, UNCERTAINTY_MARGIN * errors), round_off);
  raise_to(where, &QUANTITY(p, INVARIANT_DRIFT), change / threshold);
  return both(where, less(threshold, change));
}

#endif
