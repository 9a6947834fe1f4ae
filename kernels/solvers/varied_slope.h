/* For an explicit method, which takes a tangent through the same stages as the state. */
#ifndef GYROMAP_VARIED_SLOPE_H
#define GYROMAP_VARIED_SLOPE_H
#include "particle/tangent.h"

/* A stage's numbers: the state's, and then any tangent's. */
enum { STAGE_WIDTH = STATE * (1 + CARRIES_TANGENT) };

#if CARRIES_TANGENT
SWITCH(JOINS_SLOPES);
GENERATED(slope_change, 2, STATE); /* (state, direction) */
#if JOINS_SLOPES
GENERATED(slope_and_change, 2, 2 * STATE);
#endif
#endif

FUNCTION void whole_slope(const real *u, real time, const coarse *point, coarse *k) {
#if !CARRIES_TANGENT
  COARSE(slope)(u, time, point, k);
#elif JOINS_SLOPES
  slope_and_change(u, time, point, point + STATE, k);
#else
  coarse found[STAGE_WIDTH]; /* which cannot alias the point, so the compiler merges the two */
  COARSE(slope)(u, time, point, found);
  slope_change(u, time, point, point + STATE, found + STATE);
  EACH (i, STAGE_WIDTH) k[i] = found[i];
#endif
}

FUNCTION void find_first_point(const Particles *p, coarse *point) {
  EACH (i, STATE) point[i] = COARSE_STATE(p)[i];
#if CARRIES_TANGENT
  tangent_in_units(p, point + STATE);
#endif
}

#endif
