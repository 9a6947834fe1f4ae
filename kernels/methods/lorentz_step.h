/* The symplectic Lorentz map, (q, v) -> (q + xi, v-bar). With p = hbar^2 g(q) v, eta = q + xi/2:
 *
 *   p     = -int (1 - lambda) xi.omega - dSigma/deta / 2 + dSigma/dxi     solved for xi
 *   p-bar = -p + int (2 lambda - 1) xi.omega + 2 dSigma/dxi
 *
 * host/method/lorentz.c derives the right-hand sides from Sigma. */
#ifndef GYROMAP_LORENTZ_STEP_H
#define GYROMAP_LORENTZ_STEP_H
#include "solvers/newton.h"
#if SINGLE_UNIFORMS
#include "solvers/single_newton.h"
#endif

GENERATED(depart, 1, CARRIED);          /* (state): p, and what predict() needs */
GENERATED(momentum_after, 3, UNKNOWNS); /* (eta, xi, carry): p-bar */
GENERATED(velocity_of, 2, UNKNOWNS);    /* (q, p) */
GENERATED(step_work, 2, 1);             /* (eta, xi) */

typedef Solve Stepper;
enum { STATE_IN_SOLVE = POSITIONS }; /* the carry stands in for v */

FUNCTION void step_prepare(Stepper *s, real time, const real *state) {
  depart(s->particles.u, time, state, s->carry);
}
FUNCTION void step_solve(Stepper *all, int groups) {
#if SINGLE_UNIFORMS
  solve_from_single(all, groups);
#else
  solve_for_xi(all, groups);
#endif
}
FUNCTION const real *step_displacement(const Stepper *s) { return s->xi; }

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  real eta[STATE], p_bar[UNKNOWNS];
  midpoint_of(s, eta);
  momentum_after(p->u, step_time(p, 0.5), eta, s->xi, s->carry, p_bar);
  if (MEASURES_DEFECT) {
    EACH (i, UNKNOWNS) p_bar[i] = real_fma(splat(2), s->defect.odd[i], p_bar[i]);
  }
  EACH (i, UNKNOWNS) p->next[i] = p->state[i] + s->xi[i];
  velocity_of(p->u, step_time(p, 1), p->next, p_bar, p->next + UNKNOWNS);
  if (!COUNTS_WORK) return;
  step_work(p->u, step_time(p, 0.5), eta, s->xi, &p->work);
  if (!MEASURES_DEFECT) return;
  EACH (i, UNKNOWNS)
    p->work = real_fma(s->defect.whole[i], s->xi[i] / p->setting[SETTING_DT], p->work);
}

/* The map is symmetric, so the opposite settings alone give its inverse. */
FUNCTION void trial_step(Stepper *s, bool backward) {
  step_prepare(s, step_time(&s->particles, 0), s->particles.state);
  solve_for_xi(s, 1);
  step_finish(s);
}

#endif
