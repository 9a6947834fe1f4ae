/* A curve's deviation from its chord, as coefficients of P_{k+1} - P_{k-1} for k from 1. Those
 * polynomials vanish at both ends. There are `terms` rows of `width` coefficients. */
#ifndef GYROMAP_DEVIATION_H
#define GYROMAP_DEVIATION_H
#include "particle/in_hand.h"

FUNCTION real legendre_after(int k, real x, real value, real before) {
  return real_fms((2.0 * k + 1) / (k + 1) * x, value, (double)k / (k + 1) * before);
}

FUNCTION void add_deviation(int terms, int width, const real *coefficients, real fraction,
                            real *point) {
  const real x = 2.0 * fraction - 1.0;
  real before = splat(1), value = x;
  EACH_TERM (k, terms) {
    const real after = legendre_after(k + 1, x, value, before);
    EACH (i, width) point[i] = real_fma(after - before, coefficients[k * width + i], point[i]);
    before = value, value = after;
  }
}

/* Adds a Gauss node's part, from the curve's slope there times half the node's weight. */
FUNCTION void add_node_to_deviation(int terms, int width, real fraction, const real *slope,
                                    real *coefficients) {
  const real x = 2.0 * fraction - 1.0;
  real before = splat(1), value = x;
  EACH_TERM (k, terms) {
    EACH (i, width)
      coefficients[k * width + i] = real_fma(value, slope[i], coefficients[k * width + i]);
    const real after = legendre_after(k + 1, x, value, before);
    before = value, value = after;
  }
}

#endif
