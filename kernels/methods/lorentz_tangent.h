/* The derivative of the Lorentz map's step. The residual and p-bar each hold -p, and are otherwise
 * functions of eta and xi. */
#ifndef GYROMAP_LORENTZ_TANGENT_H
#define GYROMAP_LORENTZ_TANGENT_H
#include "particle/tangent.h"
#include "solvers/newton.h"

#if CARRIES_TANGENT
GENERATED(step_jacobian, 1, (STATE * STATE)); /* (eta and xi): of the residual and p-bar, in rows */
GENERATED(momentum_change, 2, UNKNOWNS);      /* (state, its change) */
GENERATED(velocity_change, 2, UNKNOWNS);      /* (q and p, their change) */

FUNCTION void correct_varied_step(Solve *s, mask where, coarse *miss, coarse *change) {
  linear_solve(&s->jacobian, miss);
  EACH (i, UNKNOWNS) {
    coarse_assign(where, &change[i], coarse_fma(coarse_splat(-0.5), miss[i], change[i]));
    coarse_assign(where, &change[UNKNOWNS + i], change[UNKNOWNS + i] - miss[i]);
  }
}

/* The defect is small, so each correction is about the square of the first times the last. */
FUNCTION void allow_for_defect(Solve *s, const coarse *point, coarse *change, coarse *after) {
#if MEASURES_DEFECT
  enum { MOST_CORRECTIONS = 8 };
  const Particles *p = &s->particles;
  Defect varied;
  coarse weights[UNKNOWNS], held[UNKNOWNS], ratio = coarse_splat(0);
  find_tangent_weights(p, UNKNOWNS, weights);
  defect_begin(&varied);
  EACH (i, UNKNOWNS) held[i] = coarse_splat(0);
  mask open = p->solved;
  NO_UNROLL for (int number = 0; number < MOST_CORRECTIONS && any(open); number++) {
    coarse miss[UNKNOWNS];
    defect_vary(&s->defect, p, open, point, point + UNKNOWNS, change, &varied);
    EACH (i, UNKNOWNS) {
      const coarse now = coarse_fma(coarse_splat(-0.5), varied.whole[i], varied.odd[i]);
      miss[i] = now - held[i], held[i] = now;
    }
    correct_varied_step(s, open, miss, change);
    const coarse size = squared_share(UNKNOWNS, weights, miss);
    if (number == 0) ratio = coarse_times(DEFECT_SENSITIVITY, size);
    open = both(open, coarse_less(coarse_splat(COARSE_EPSILON * COARSE_EPSILON), ratio * size));
  }
  EACH (i, UNKNOWNS) after[i] = coarse_fma(coarse_splat(2), varied.odd[i], after[i]);
#endif
}

/* While COARSE_STATE() is still the old one. `next` has the new position. */
FUNCTION void carry_tangent(Solve *s, const coarse *eta, const coarse *next, const coarse *p_bar) {
  Particles *p = &s->particles;
  coarse point[STATE], change[STATE], slopes[STATE * STATE], miss[UNKNOWNS], after[UNKNOWNS];
  tangent_in_units(p, change);
  momentum_change(p->u, step_time(p, 0), COARSE_STATE(p), change, after);
  EACH (i, UNKNOWNS) point[i] = eta[i], point[UNKNOWNS + i] = s->xi[i];
  step_jacobian(p->u, step_time(p, 0.5), point, slopes);
  EACH (i, UNKNOWNS) {
    const coarse *row = slopes + i * STATE;
    miss[i] = after[i] = -after[i];
    EACH (j, UNKNOWNS) {
      miss[i] = coarse_fma(row[j], change[j], miss[i]);
      s->jacobian.entry[AT(i, j)] = coarse_fma(coarse_splat(0.5), row[j], row[UNKNOWNS + j]);
    }
    change[UNKNOWNS + i] = coarse_splat(0);
  }
  linear_factor(&s->jacobian);
  correct_varied_step(s, p->solved, miss, change);
  allow_for_defect(s, point, change, after);
  EACH (i, UNKNOWNS) {
    EACH (j, STATE) after[i] = coarse_fma(slopes[(UNKNOWNS + i) * STATE + j], change[j], after[i]);
  }
  EACH (i, UNKNOWNS) {
    move_tangent(p, i, change[UNKNOWNS + i]);
    point[i] = next[i], point[UNKNOWNS + i] = p_bar[i];
    change[i] = in_unit(p->u, i, p->next_tangent[i]), change[UNKNOWNS + i] = after[i];
  }
  velocity_change(p->u, step_time(p, 1), point, change, after);
  EACH (i, UNKNOWNS)
    real_store(&p->next_tangent[UNKNOWNS + i], from_unit(p->u, UNKNOWNS + i, after[i]));
}
#else
FUNCTION void carry_tangent(Solve *s, const coarse *eta, const coarse *next, const coarse *p_bar) {}
#endif

#endif
