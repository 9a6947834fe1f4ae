/* The implicit midpoint rule for z' = f(z): xi = dt f(z + xi/2). */
#include "solve.h"

FUNCTION void arrive(Particles *p) {
  EACH (i, STATE) p->next[i] = state_of(p)[i] + p->solve.xi[i];
}
