/* For a method that integrates the work done on a driven system as it does the flow. */
#ifndef GYROMAP_WORK_H
#define GYROMAP_WORK_H
#include "particle/particles.h"

GENERATED(work_rate, 1, 1); /* (state): dt times the change of H along the flow */

/* The first stage of a step opens the sum. */
FUNCTION void add_work(Particles *p, bool first, double weight, double fraction,
                       const real *point) {
  if (!COUNTS_WORK) return;
  real rate;
  work_rate(p->u, step_time(p, fraction), point, &rate);
  p->work = first ? weight * rate : real_fma(splat(weight), rate, p->work);
}

#endif
