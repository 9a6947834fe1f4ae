/* The symplectic Lorentz map, (q, v) -> (q + xi, v-bar). With p = hbar^2 g(q) v, eta = q + xi/2:
 *
 *   p     = -int (1 - lambda) xi.omega - dSigma/deta / 2 + dSigma/dxi     solved for xi
 *   p-bar = -p + int (2 lambda - 1) xi.omega + 2 dSigma/dxi
 *
 * host/method/lorentz.c derives the right-hand sides from Sigma. */
#include "solve.h"

FUNCTION void arrive(Particles *p) {
  real eta[STATE], p_bar[UNKNOWNS];
  midpoint_of(p, eta);
  momentum_after(p->u, eta, p->solve.xi, p->carry, p_bar);
  EACH (i, MEASURES_DEFECT ? UNKNOWNS : 0)
    p_bar[i] = real_fma(splat(2), p->defect.odd[i], p_bar[i]);
  EACH (i, UNKNOWNS) p->next[i] = state_of(p)[i] + p->solve.xi[i];
  velocity_of(p->u, p->next, p_bar, p->next + UNKNOWNS);
}
