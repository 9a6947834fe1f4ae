/* The fast-slow map for H = (q^2 + p^2)/2 + epsilon (|P|^2/2 + V(Q) + q^2 W(Q)). With M = Q + xi/2:
 *
 *   P-bar = P - hbar (V'(M) + q^2 W'(M)),   xi = hbar (P + P-bar)/2     solved for xi
 *   (q, p - 2 hbar q W(M)) rotates by theta0 into (q-bar, p-bar). */
#ifndef GYROMAP_FAST_SLOW_H
#define GYROMAP_FAST_SLOW_H
#include "particle/integrals.h"
#include "particle/work.h"
#include "solvers/hermite.h"
#include "solvers/varied_newton.h"

/* (M, xi): V' + q^2 W', then W; or their like under a time scale */
GENERATED(forces, 2, UNKNOWNS + 1);

typedef Solve Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION void step_solve(Stepper *all, int groups) { solve_for_xi(all, groups); }
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->xi; }

FUNCTION void rotate(real cosine, real sine, real q, real p, real *rotated) {
  real_store(&rotated[0], real_fma(cosine, q, sine * p));
  real_store(&rotated[1], real_fma(cosine, p, -(sine * q)));
}

#if CARRIES_TANGENT
GENERATED(forces_change, 2, UNKNOWNS + 1);

FUNCTION void carry_tangent(Stepper *s, real W) {
  Particles *p = &s->particles;
  const real hbar = p->setting[SETTING_HBAR], dq = QUANTITY_AT(p, TANGENT, 0);
  coarse point[VARIED_INPUTS], change[VARIED_INPUTS], found[UNKNOWNS + 1];
  vary_root(s, point, change);
  forces_change(p->u, step_time(p, 0.5), point, change, found);
  const real dW = from_unit(p->u, FIRST_METHOD_KIND + UNKNOWNS, found[UNKNOWNS]);
  rotate(p->setting[SETTING_COS], p->setting[SETTING_SIN], dq,
         real_fma(-2.0 * hbar, real_fma(dq, W, p->state[0] * dW), QUANTITY_AT(p, TANGENT, 1)),
         p->next_tangent);
  EACH (i, UNKNOWNS) {
    move_tangent(p, 2 + i, change[STATE + i]);
    real_store(&p->next_tangent[2 + UNKNOWNS + i],
               real_fma(-hbar, from_unit(p->u, FIRST_METHOD_KIND + i, found[i]),
                        QUANTITY_AT(p, TANGENT, 2 + UNKNOWNS + i)));
  }
}
#else
FUNCTION void carry_tangent(Stepper *s, real W) {}
#endif

FUNCTION void finish_map(Stepper *s, bool is_trial) {
  Particles *p = &s->particles;
  const real *Q = p->state + 2, *P = Q + UNKNOWNS, q = p->state[0];
  const real hbar = p->setting[SETTING_HBAR], cosine = p->setting[SETTING_COS],
             sine = p->setting[SETTING_SIN];
  coarse M[STATE], found[UNKNOWNS + 1];
  real slope_and_W[UNKNOWNS + 1];
  midpoint_of(s, M);
  forces(p->u, step_time(p, 0.5), M, s->xi, found);
  EACH (i, UNKNOWNS + 1) slope_and_W[i] = from_unit(p->u, FIRST_METHOD_KIND + i, found[i]);
  add_work(p, true, 1, 0.5, M);
  const real kicked = real_fma(-2.0 * hbar * q, slope_and_W[UNKNOWNS], p->state[1]);
  rotate(cosine, sine, q, kicked, p->next);
  EACH (i, UNKNOWNS) {
    real_store(&p->next[2 + i], moved_by(p->u, 2 + i, Q[i], s->xi[i]));
    real_store(&p->next[2 + UNKNOWNS + i], real_fma(-hbar, slope_and_W[i], P[i]));
  }
  integrate_between_ends(p);
  if (!is_trial) carry_tangent(s, slope_and_W[UNKNOWNS]);
}

FUNCTION void step_finish(Stepper *s) { finish_map(s, false); }

/* The inverse rotates before it kicks. */
FUNCTION void trial_step(Stepper *s, bool backward) {
  Particles *p = &s->particles;
  const real cosine = p->setting[SETTING_COS], sine = p->setting[SETTING_SIN];
  if (backward) rotate(cosine, sine, p->state[0], p->state[1], p->state);
  round_state(p, p->state);
  solve_for_xi(s, 1);
  finish_map(s, true);
  if (backward) rotate(cosine, -sine, p->next[0], p->next[1], p->next);
}

#endif
