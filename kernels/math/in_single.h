/* The functions of formulas in single precision. Their operands are in units near their own size,
 * so no square leaves the range. */
#ifndef GYROMAP_IN_SINGLE_H
#define GYROMAP_IN_SINGLE_H
#include "math/special.h"

#ifdef __CUDACC__
#define SINGLE_UNARY(id, name, ...)                                                                \
  FUNCTION single single_##name(single a) { return name##f(a); }                                   \
  SEPARATE_FUNCTION single single_called_##name(single a) { return name##f(a); }
#define SINGLE_BINARY(id, name, ...)                                                               \
  FUNCTION single single_##name(single a, single b) { return name##f(a, b); }                      \
  SEPARATE_FUNCTION single single_called_##name(single a, single b) { return name##f(a, b); }
#else
#define SINGLE_UNARY(id, name, ...)                                                                \
  __attribute__((const)) single SINGLE_SLEEF(name)(single);                                        \
  FUNCTION single single_##name(single a) { return SINGLE_SLEEF(name)(a); }                        \
  FUNCTION single single_called_##name(single a) { return single_##name(a); }
#define SINGLE_BINARY(id, name, ...)                                                               \
  __attribute__((const)) single SINGLE_SLEEF(name)(single, single);                                \
  FUNCTION single single_##name(single a, single b) { return SINGLE_SLEEF(name)(a, b); }           \
  FUNCTION single single_called_##name(single a, single b) { return single_##name(a, b); }
#endif
LIBRARY_FUNCTIONS(SINGLE_UNARY, SINGLE_BINARY)
PIECEWISE_FUNCTIONS(single, single_special)

FUNCTION single single_special_polar_angle(single a, single b) { return single_called_atan2(a, b); }
FUNCTION single single_special_hypot(single a, single b) {
  return single_sqrt(single_fma(a, a, b * b));
}

/* Stands in for a zero under a root. Its inverse fourth power is finite. */
#define SINGLE_LIFT single_splat(0x1p-30F)

#endif
