/* Between a polynomial's Legendre coefficients and its values at the Gauss nodes of a step. The
 * nodes lie in pairs about the middle, where odd and even degrees part, which halves the work. */
#ifndef GYROMAP_LEGENDRE_H
#define GYROMAP_LEGENDRE_H
#include "particle/particles.h"

CONSTANT(DEGREE, DEGREE > 0);
CONSTANT(NODES, NODES > DEGREE);
enum { PAIRS = (NODES + 1) / 2 }; /* a middle node is a pair by itself */
TABLE(WEIGHT, PAIRS);
TABLE(LEGENDRE, ((DEGREE + 1) * PAIRS)); /* P_k at the first nodes, by k */

FUNCTION bool is_middle(int node) { return 2 * node + 1 == NODES; }

/* values[j * stride] is the sum of coefficients[k] P_k at node j, for k below `count`. */
FUNCTION void values_at_nodes(int count, const coarse *coefficients, coarse *values, int stride) {
  EACH_TERM (j, PAIRS) {
    coarse even = coefficients[0],
           odd = count > 1 ? coarse_times(LEGENDRE[PAIRS + j], coefficients[count > 1]) : even;
    EACH_TERM (k, count) {
      const coarse factor = coarse_splat(LEGENDRE[k * PAIRS + j]);
      if (k > 1 && k % 2) odd = coarse_fma(factor, coefficients[k], odd);
      if (k > 1 && k % 2 == 0) even = coarse_fma(factor, coefficients[k], even);
    }
    const bool has_odd = count > 1 && !is_middle(j);
    values[j * stride] = has_odd ? even + odd : even;
    values[(NODES - 1 - j) * stride] = has_odd ? even - odd : even;
  }
}

/* moments[k] is the quadrature of P_k times the values. It uses the same rounded tables as
 * values_at_nodes(), whose transpose it so is exactly. */
FUNCTION void moments_of(int count, const coarse *values, coarse *moments) {
  EACH_TERM (j, PAIRS) {
    const coarse early = values[j], late = values[NODES - 1 - j];
    const coarse even = coarse_times(WEIGHT[j], is_middle(j) ? early : early + late),
                 odd = coarse_times(WEIGHT[j], early - late);
    moments[0] = j ? moments[0] + even : even;
    EACH_TERM (k, count) {
      const coarse factor = coarse_splat(LEGENDRE[k * PAIRS + j]), part = k % 2 ? odd : even;
      if (k == 0 || (k % 2 && is_middle(j))) continue;
      moments[k] = j ? coarse_fma(factor, part, moments[k]) : factor * part;
    }
  }
}

#endif
