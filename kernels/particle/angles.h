/* An angle is held within half a period of 0, beside a count of its turns. Taking whole periods off
 * is exact, so it loses nothing however far it goes. A polar pair's angle is atan2() of the first
 * two coordinates, and its turns come last. */
#ifndef GYROMAP_ANGLES_H
#define GYROMAP_ANGLES_H
#include "particle/particles.h"

/* Moves the angles of a state by the periods between two counts of turns. */
FUNCTION void recount_turns(const real *u, const real *from, const real *to, real *state) {
  real period[2 * ANGLES + 1];
  periods(u, period);
  EACH_TERM (i, ANGLES)
    real_store(&state[angle_index(i)], real_fma(from[i] - to[i], period[i], state[angle_index(i)]));
}

FUNCTION real cross_product(const real *a, const real *b) {
  return real_fms(a[0], b[1], a[1] * b[0]);
}

/* 1 or -1 where the line between two points crosses the cut of atan2(), and otherwise 0. */
FUNCTION real polar_turn(const real *from, const real *to) {
  const real sense = cross_product(from, to);
  const mask was_below = less(from[1], splat(0)), is_below = less(to[1], splat(0));
  return choose(
      both(except(is_below, was_below), less(splat(0), sense)), splat(1),
      choose(both(except(was_below, is_below), less(sense, splat(0))), splat(-1), splat(0)));
}

/* For a state that was reached, without wrapping, from one that has `turns`. The integrals stay as
 * they were there. */
FUNCTION void wrap_angles(const real *u, const real *from, const real *turns, real *state,
                          real *new_turns) {
  real period[2 * ANGLES + 1];
  periods(u, period);
  EACH_TERM (i, ANGLES)
    real_store(&new_turns[i], turns[i] + real_floor(real_fma(state[angle_index(i)],
                                                             period[ANGLES + i], splat(0.5))));
  recount_turns(u, turns, new_turns, state);
  EACH (i, INTEGRALS) new_turns[FIRST_INTEGRAL + i] = turns[FIRST_INTEGRAL + i];
  if (!POLAR) return;
  real_store(&state[POLAR], state[POLAR] + 0.0); /* to atan2(), -0 is below the cut */
  real_store(&new_turns[ANGLES], turns[ANGLES] + polar_turn(from, state));
}

FUNCTION void wrap_next(Particles *p) {
  wrap_angles(p->u, p->state, p->turns, p->next, p->next_turns);
#if INTEGRALS
  EACH (i, INTEGRALS)
    p->next_turns[FIRST_INTEGRAL + i] += ADAPTS ? step_span(p) * p->gain[i] : p->gain[i];
#endif
#if SCALES_TIME
  /* The time that has passed moves to the clock, as an angle's turns do to their count. */
  real_store(&p->elapsed, p->next[CLOCK_INDEX]);
  real_store(&p->next[CLOCK_INDEX], splat(0));
  set_next_time(p, p->elapsed);
#endif
}

FUNCTION void take_next(Particles *p, mask where) {
  EACH (i, STATE) assign(where, &p->state[i], p->next[i]);
  EACH (i, TURNS) assign(where, &p->turns[i], p->next_turns[i]);
}

#endif
