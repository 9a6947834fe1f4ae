/* The classical Runge-Kutta method for z' = f(z). slope() is dt f. */
#include "particles.h"

FUNCTION void method_step(Particles *all, int groups) {
  EACH_GROUP (p, all, groups) {
    EACH (i, STATE) p->next[i] = state_of(p)[i], p->solve.xi[i] = splat(0);
    p->solved = p->live;
    p->overflowed = no_lanes();
  }
  EACH (stage, 4) {
    const real weight = splat(stage == 0 || stage == 3 ? 1 : 2);
    EACH_GROUP (p, all, groups) {
      real k[STATE], *sum = p->solve.xi;
      slope(p->u, p->next, k);
      EACH (i, STATE) {
        sum[i] = real_fma(weight, k[i], sum[i]);
        p->next[i] = stage < 3 ? real_fma(splat(stage < 2 ? 0.5 : 1), k[i], state_of(p)[i])
                               : real_fma(splat(1.0 / 6), sum[i], state_of(p)[i]);
      }
    }
  }
}
