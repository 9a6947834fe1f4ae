/* The largest error of the energy, |H - H(0) - work|, and the work done on a driven system. What an
 * operator does to H moves H(0). */
#ifndef GYROMAP_ENERGY_H
#define GYROMAP_ENERGY_H
#include "diagnostics/diagnostic.h"

SWITCH(SWITCHES_IN_TIME); /* the dynamics hold a condition, sign or floor of the time alone */
GENERATED(work_of_switching, 2, 1); /* (state, another time): of setting those as they are then */

FUNCTION void energy_start(Particles *p, const Job *job, mask where, const real *seen) {
  QUANTITY(p, START_ENERGY) = seen[SEEN_ENERGY];
}

/* No derivative sees a drive that is switched. The step is taken to be under the drive of its
 * middle, which is exact where the drive switches between steps. */
FUNCTION real work_of_jumps(Particles *p) {
  if (!SWITCHES_IN_TIME) return splat(0);
  const real middle = step_time(p, 0.5);
  real before, after;
  work_of_switching(p->u, step_time(p, 0), p->state, &middle, &before);
  work_of_switching(p->u, step_time(p, 1), p->next, &middle, &after);
  return choose(is_finite(before - after), before - after, splat(0));
}

FUNCTION void energy_step(Particles *p, const Job *job, const Step *step) {
  const real change = step->seen[SEEN_ENERGY] - QUANTITY(p, START_ENERGY);
#if DRIVEN
  assign(p->live, &QUANTITY(p, WORK),
         SCALES_TIME ? QUANTITY(p, WORK) + (p->next[LEVEL_INDEX] - p->state[LEVEL_INDEX])
                     : moved_by(p->u, ENERGY_KIND, QUANTITY(p, WORK), p->work) + work_of_jumps(p));
  real error = real_abs(change - QUANTITY(p, WORK));
  error = choose(is_number(error), error, splat(UNBOUNDED));
#else
  const real error = real_abs(change);
#endif
  assign(p->live, &QUANTITY(p, ENERGY_ERROR), real_max(error, QUANTITY(p, ENERGY_ERROR)));
}

FUNCTION void energy_jump(Particles *p, const Job *job, mask where, const Jump *jump) {
  assign(where, &QUANTITY(p, START_ENERGY),
         QUANTITY(p, START_ENERGY) + (jump->after[SEEN_ENERGY] - jump->before[SEEN_ENERGY]));
}

#endif
