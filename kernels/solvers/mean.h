/* Under error control, a window's mean is over time. The method then integrates the
 * watched invariant as it does the flow. */
#ifndef GYROMAP_MEAN_H
#define GYROMAP_MEAN_H
#include "solvers/stages.h"

#if ADAPTS && defined(AT_WINDOW_SPAN)
STAGE_FUNCTION coarse watched_at(const real *u, real time, const coarse *point, const real *turns) {
  coarse seen[SEEN_COUNT];
#if WATCHES_A_FORMULA
  COARSE(invariant_formula)(u, time, point, turns, seen + SEEN_WATCHED);
#else
  COARSE(observe_dynamics)(u, time, point, seen);
#endif
  return seen[SEEN_WATCHED];
}

/* The first stage of a step opens the sum. */
FUNCTION void add_to_mean(Particles *p, bool first, coarse_number weight, double fraction,
                          const coarse *point) {
  const coarse value = watched_at(p->u, time_within(p, fraction), point, p->turns);
  p->mean = first ? coarse_times(weight, value) : coarse_fma(coarse_splat(weight), value, p->mean);
}
#else
FUNCTION void add_to_mean(Particles *p, bool first, coarse_number weight, double fraction,
                          const coarse *point) {}
#endif

#endif
