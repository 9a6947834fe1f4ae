/* The implicit midpoint rule for z' = f(z): xi = dt f(z + xi/2). */
#include "solve.h"

FUNCTION void method_step(Particles *all, int groups) {
  solve(all, groups);
  EACH_GROUP (p, all, groups) {
    EACH (i, STATE) p->next[i] = state_of(p)[i] + p->solve.xi[i];
  }
}
