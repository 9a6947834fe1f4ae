/* How the root of newton.h changes with the state, for a solve that has no carry. */
#ifndef GYROMAP_VARIED_NEWTON_H
#define GYROMAP_VARIED_NEWTON_H
#include "particle/tangent.h"
#include "solvers/newton.h"

#if CARRIES_TANGENT
/* Formulas take the midpoint and then xi, as one array. */
enum { VARIED_INPUTS = STATE + UNKNOWNS };
GENERATED(residual_change, 2, UNKNOWNS); /* (that, its change) */

/* Gives that array at the root, and its change along the tangent. */
FUNCTION void vary_root(Solve *s, coarse *point, coarse *change) {
  Particles *p = &s->particles;
  coarse by_state[UNKNOWNS];
  midpoint_of(s, point);
  tangent_in_units(p, change);
  EACH (i, UNKNOWNS) point[STATE + i] = s->xi[i], change[STATE + i] = coarse_splat(0);
  residual_change(p->u, step_time(p, 0.5), point, change, by_state);
  residual_jacobian(p->u, step_time(p, 0.5), point, s->xi, s->carry, s->jacobian.entry);
  linear_factor(&s->jacobian);
  linear_solve(&s->jacobian, by_state);
  EACH (i, UNKNOWNS) {
    change[STATE + i] = -by_state[i];
    change[FIRST_UNKNOWN + i] =
        coarse_fma(coarse_splat(-0.5), by_state[i], change[FIRST_UNKNOWN + i]);
  }
}
#endif

#endif
