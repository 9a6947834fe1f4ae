/* The integrals of --integral. A method takes them by its own quadrature, as if they were further
 * variables, but they never act on the orbit. They are always in double precision. */
#ifndef GYROMAP_INTEGRALS_H
#define GYROMAP_INTEGRALS_H
#include "particle/angles.h"

#if INTEGRALS
GENERATED(integrands, 2, INTEGRALS); /* (state, turns): times the time that one dt covers */

/* At a point that was reached, without wrapping, from one that has `turns`. */
FUNCTION void integrands_near(const real *u, real time, const real *from, const real *turns,
                              real *point, real *rates) {
  real own_turns[TURNS + 1];
  if (POLAR) wrap_angles(u, from, turns, point, own_turns);
  integrands(u, time, point, POLAR ? own_turns : turns, rates);
}

/* The first node of a step opens the sums. It may change the point. */
FUNCTION void add_integrands(Particles *p, bool first, double weight, double fraction,
                             real *point) {
  real rates[INTEGRALS];
  integrands_near(p->u, time_within(p, fraction), p->state, p->turns, point, rates);
  EACH (i, INTEGRALS)
    p->gain[i] = first ? weight * rates[i] : real_fma(splat(weight), rates[i], p->gain[i]);
}
#else
FUNCTION void add_integrands(Particles *p, bool first, double weight, double fraction,
                             real *point) {}
#endif

/* For a point that has the first `length` variables, in their units. The others are the state's. */
FUNCTION void add_stage_integrands(Particles *p, bool first, double weight, double fraction,
                                   int length, const coarse *stage) {
  if (!INTEGRALS) return;
  real point[STATE];
  EACH (i, STATE)
    point[i] = i < length ? from_unit(p->u, i, stage[i < length ? i : 0]) : p->state[i];
  add_integrands(p, first, weight, fraction, point);
}

/* The trapezoidal rule, for a map whose fast variables have no value within a step. */
FUNCTION void integrate_between_ends(Particles *p) {
  EACH_TERM (end, INTEGRALS ? 2 : 0) {
    real point[STATE];
    copy_reals(STATE, end ? p->next : p->state, point);
    add_integrands(p, !end, 0.5, end, point);
  }
}

#endif
