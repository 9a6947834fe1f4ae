/* For a method that integrates the work done on a driven system as it does the flow. */
#ifndef GYROMAP_WORK_H
#define GYROMAP_WORK_H
#include "particle/particles.h"

GENERATED(work_rate, 1, 1); /* (state): dt times the change of H along the flow */

/* The first stage of a step opens the sum. */
FUNCTION void add_work(Particles *p, bool first, coarse_number weight, double fraction,
                       const coarse *point) {
  if (!COUNTS_WORK) return;
  coarse rate;
  work_rate(p->u, step_time(p, fraction), point, &rate);
  p->work = first ? coarse_times(weight, rate) : coarse_fma(coarse_splat(weight), rate, p->work);
}

#endif
