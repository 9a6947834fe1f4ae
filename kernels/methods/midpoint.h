/* The implicit midpoint rule for z' = f(z): xi = dt f(z + xi/2). */
#ifndef GYROMAP_MIDPOINT_H
#define GYROMAP_MIDPOINT_H
#include "particle/integrals.h"
#include "particle/work.h"
#include "solvers/hermite.h"
#include "solvers/varied_newton.h"

typedef Solve Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION void step_solve(Stepper *all, int groups) { solve_for_xi(all, groups); }
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->xi + FIRST_POSITION; }

FUNCTION void step_finish(Stepper *s) {
  coarse middle[STATE];
  midpoint_of(s, middle);
  add_work(&s->particles, true, 1, 0.5, middle);
  add_stage_integrands(&s->particles, true, 1, 0.5, STATE, middle);
  EACH (i, STATE)
    real_store(&s->particles.next[i], moved_by(s->particles.u, i, s->particles.state[i], s->xi[i]));
#if CARRIES_TANGENT
  coarse point[VARIED_INPUTS], change[VARIED_INPUTS];
  vary_root(s, point, change);
  EACH (i, STATE) move_tangent(&s->particles, i, change[STATE + i]);
#endif
}

#endif
