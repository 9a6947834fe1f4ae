/* The symplectic Lorentz map, (q, v) -> (q + xi, v-bar). With p = hbar^2 g(q) v, eta = q + xi/2:
 *
 *   p     = -int (1 - lambda) xi.omega - dSigma/deta / 2 + dSigma/dxi     solved for xi
 *   p-bar = -p + int (2 lambda - 1) xi.omega + 2 dSigma/dxi
 *
 * host/method/lorentz.c derives the right-hand sides from Sigma. */
#ifndef GYROMAP_LORENTZ_STEP_H
#define GYROMAP_LORENTZ_STEP_H
#include "methods/lorentz_tangent.h"
#include "particle/integrals.h"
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
#define FIRST_ROUNDED POSITIONS

/* In single precision the memory holds p. As floats, the factors that take p to v and back are not
 * exactly each other's inverse, which would make the oscillation grow or fade at every step. */
FUNCTION void memory_keep(Stepper *s) {
  Particles *p = &s->particles;
  EACH (i, MEMORY) p->memory[i] = from_unit(p->u, FIRST_METHOD_KIND + i, s->carry[i]);
}

FUNCTION void memory_recall(Stepper *s) {
  const Particles *p = &s->particles;
  EACH (i, MEMORY) s->carry[i] = in_unit(p->u, FIRST_METHOD_KIND + i, p->memory[i]);
}

FUNCTION void depart_from_state(Stepper *s) {
  Particles *p = &s->particles;
  depart(p->u, step_time(p, 0), round_state(p, p->state), s->carry);
}

FUNCTION void memory_begin(Stepper *s) { depart_from_state(s), memory_keep(s); }
FUNCTION void memory_wrap(Stepper *s) { (void)s; }

FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  coarse carry[CARRIED];
  depart(s->particles.u, time, state, carry);
  EACH (i, CARRIED - MEMORY) s->carry[MEMORY + i] = carry[MEMORY + i];
}
FUNCTION void step_solve(Stepper *all, int groups) {
#if SINGLE_UNIFORMS
  solve_from_single(all, groups);
#else
  solve_for_xi(all, groups);
#endif
}
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->xi; }

FUNCTION void finish_map(Stepper *s, bool is_trial) {
  Particles *p = &s->particles;
  coarse eta[STATE], p_bar[UNKNOWNS], next[STATE];
  midpoint_of(s, eta);
  momentum_after(p->u, step_time(p, 0.5), eta, s->xi, s->carry, p_bar);
  if (MEASURES_DEFECT) {
    EACH (i, UNKNOWNS) p_bar[i] = coarse_fma(coarse_splat(2), s->defect.odd[i], p_bar[i]);
  }
  EACH (i, UNKNOWNS) {
    real_store(&p->next[i], moved_by(p->u, i, p->state[i], s->xi[i]));
    next[i] = in_unit(p->u, i, p->next[i]);
  }
  velocity_of(p->u, step_time(p, 1), next, p_bar, next + UNKNOWNS);
  if (!is_trial) carry_tangent(s, eta, next, p_bar);
#if SINGLE_PRECISION
  EACH (i, UNKNOWNS) s->carry[i] = p_bar[i], p->rounded[UNKNOWNS + i] = next[UNKNOWNS + i];
#endif
  EACH (i, UNKNOWNS)
    real_store(&p->next[UNKNOWNS + i], from_unit(p->u, UNKNOWNS + i, next[UNKNOWNS + i]));
  integrate_between_ends(p);
  if (!COUNTS_WORK) return;
  step_work(p->u, step_time(p, 0.5), eta, s->xi, &p->work);
  if (!MEASURES_DEFECT) return;
  real work = from_unit(p->u, ENERGY_KIND, p->work);
  EACH (i, UNKNOWNS)
    work = real_fma(from_unit(p->u, FIRST_METHOD_KIND + i, s->defect.whole[i]),
                    from_unit(p->u, i, s->xi[i]) / p->setting[SETTING_DT], work);
  p->work = in_unit(p->u, ENERGY_KIND, work);
}

FUNCTION void step_finish(Stepper *s) { finish_map(s, false); }

/* The map is symmetric, so the opposite settings alone give its inverse. */
FUNCTION void trial_step(Stepper *s, bool backward) {
  depart_from_state(s);
  solve_for_xi(s, 1);
  finish_map(s, true);
}

#endif
