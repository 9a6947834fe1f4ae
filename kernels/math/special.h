/* The functions of functions.h that SLEEF and CUDA do not both have, or not with the same meaning.
 * An operand that has no value gives a result that has none. */
#ifndef GYROMAP_SPECIAL_H
#define GYROMAP_SPECIAL_H
#include "simd/lanes.h"

/* T_min() and T_max() give their second operand where either has no value. */
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define PIECEWISE_FUNCTIONS(T, family)                                                             \
  FUNCTION T family##_abs(T a) { return T##_abs(a); }                                              \
  FUNCTION T family##_floor(T a) { return T##_floor(a); }                                          \
  FUNCTION T family##_orientation(T a) {                                                           \
    return T##_choose(T##_less(a, T##_splat(0)), T##_splat(-1), T##_splat(1));                     \
  }                                                                                                \
  FUNCTION T family##_sign(T a) {                                                                  \
    return T##_choose(T##_less(T##_splat(0), T##_abs(a)), family##_orientation(a), a);             \
  }                                                                                                \
  FUNCTION T family##_min(T a, T b) { return T##_choose(T##_equal(a, a), T##_min(a, b), a); }      \
  FUNCTION T family##_max(T a, T b) { return T##_choose(T##_equal(a, a), T##_max(a, b), a); }      \
  FUNCTION T family##_greater(T a, T b) {                                                          \
    return T##_choose(T##_less(b, a), T##_splat(1),                                                \
                      T##_choose(T##_at_most(a, b), T##_splat(0), T##_splat(NOT_A_NUMBER)));       \
  }                                                                                                \
  FUNCTION T family##_gate(T open, T value) {                                                      \
    return T##_choose(T##_equal(open, T##_splat(0)), T##_splat(0), open * value);                  \
  }
// NOLINTEND(bugprone-macro-parentheses)
PIECEWISE_FUNCTIONS(real, special)

FUNCTION real special_polar_angle(real a, real b) { return called_atan2(a, b); }

/* ---- Powers of two ---- */

enum { LEAST_EXPONENT = -1000, GREATEST_EXPONENT = 1000 };

typedef union {
  real value;
#if LANES == 1
  unsigned long long bits;
#else
  unsigned long long bits __attribute__((vector_size(sizeof(real))));
#endif
} RealBits;

/* A whole number that is added to this one is the low bits of the sum. */
#define UNIT_LAST_BIT 0x1p52
enum { MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };

/* The whole part of log2(a), for a positive number that is normal. */
FUNCTION real exponent_of(real a) {
  RealBits x = {a};
  const RealBits base = {splat(UNIT_LAST_BIT)};
  x.bits = x.bits >> (int)MANTISSA_BITS | base.bits;
  return x.value - (UNIT_LAST_BIT + EXPONENT_BIAS);
}

/* That of log2|a|. It is the least for what has no finite size. */
SEPARATE_FUNCTION real special_exponent(real a) {
  return choose(is_finite(a), real_max(exponent_of(real_abs(a)), splat(LEAST_EXPONENT)),
                splat(LEAST_EXPONENT));
}

/* For the nearest whole exponent within the two limits. */
FUNCTION real power_of_two(real exponent) {
  RealBits x = {real_min(real_max(exponent, splat(LEAST_EXPONENT)), splat(GREATEST_EXPONENT)) +
                (UNIT_LAST_BIT + EXPONENT_BIAS)};
  x.bits <<= (int)MANTISSA_BITS;
  return x.value;
}

/* a 2^b, for the nearest whole b. In two factors, since 2^b alone may be out of range. */
SEPARATE_FUNCTION real special_shifted(real a, real b) {
  const real half = real_floor(0.5 * b);
  return a * power_of_two(half) * power_of_two(b - half);
}

/* ---- Others ---- */

FUNCTION real special_fraction(real a) { return a - real_floor(a); }

FUNCTION real special_table_entry(real address, real index) {
  return splat(tables_at(address)[(int)LANE(index, 0)]);
}

/* Rounding leaves the two products a root's leading bit apart. */
FUNCTION real special_power_of_four(real a) {
  const real shifted = (0x1p52 + 1) * real_sqrt(a), bit = shifted - (1 - EPSILON) * shifted;
  return bit * bit;
}

FUNCTION real special_hypot(real a, real b) {
  const real size = real_abs(a) + real_abs(b);
  const mask huge = less(splat(0x1p500), size), tiny = less(size, splat(0x1p-500));
  const real down = choose(huge, splat(0x1p-600), choose(tiny, splat(0x1p600), splat(1))),
             up = choose(huge, splat(0x1p600), choose(tiny, splat(0x1p-600), splat(1)));
  return up * real_sqrt(real_fma(down * a, down * a, (down * b) * (down * b)));
}

/* ---- The complete elliptic integrals, of the parameter m = k^2 ----
 *
 * K = pi / (2 AGM(1, sqrt(1 - m))). The closed forms of its derivatives are 0/0 at m = 0, as on the
 * axis of a coil. So the means are taken of Taylor series, in x = (m' - m)/(1 - m). */

/* The means agree to the power 2^n of m after n rounds, which the highest derivative needs. */
enum { FEWEST_MEANS = 4, MOST_MEANS = 16, LONGEST_SERIES = HIGHEST_ELLIPK_DERIVATIVE + 1 };
#define AGREEING_MEANS 0x1p-40

FUNCTION void take_means(int terms, mask where, real *arithmetic, real *geometric) {
  real root[LONGEST_SERIES], half_inverse = splat(0);
  for (int k = 0; k < terms; k++) {
    real sum = arithmetic[0] * geometric[k];
    for (int j = 1; j <= k; j++) sum = real_fma(arithmetic[j], geometric[k - j], sum);
    for (int j = 1; j < k; j++) sum = real_fnma(root[j], root[k - j], sum);
    root[k] = k ? sum * half_inverse : real_sqrt(sum);
    if (!k) half_inverse = 0.5 / root[0];
  }
  for (int k = 0; k < terms; k++) {
    assign(where, &arithmetic[k], 0.5 * (arithmetic[k] + geometric[k]));
    assign(where, &geometric[k], root[k]);
  }
}

FUNCTION void ellipk_series(real m, int terms, real *series) {
  real arithmetic[LONGEST_SERIES] = {splat(1)}, geometric[LONGEST_SERIES] = {real_sqrt(1.0 - m)};
  for (int k = 1; k < terms; k++) geometric[k] = (k - 1.5) / k * geometric[k - 1];
  mask open = less(m, splat(1));
  for (int round = 1; round <= MOST_MEANS && any(open); round++) {
    const mask apart = less(AGREEING_MEANS * arithmetic[0], real_abs(arithmetic[0] - geometric[0]));
    take_means(terms, open, arithmetic, geometric);
    if (round >= FEWEST_MEANS) open = both(open, apart);
  }
  const real inverse = 1.0 / choose(less(m, splat(1)), arithmetic[0], geometric[0]);
  for (int k = 0; k < terms; k++) {
    real sum = splat(k ? 0 : 1.5707963267948966);
    for (int j = 1; j <= k; j++) sum = real_fnma(arithmetic[j], series[k - j], sum);
    series[k] = sum * inverse;
  }
}

FUNCTION real ellipk_derivative(real m, int order) {
  real series[LONGEST_SERIES] = {splat(0)};
  ellipk_series(m, order + 1, series);
  const real per_rest = 1.0 / (1.0 - m);
  for (int k = 1; k <= order; k++) series[order] *= (double)k * per_rest;
  return series[order];
}

SEPARATE_FUNCTION real special_ellipk(real m) { return ellipk_derivative(m, 0); }

/* E = (1 - m) (K + 2 m K') */
SEPARATE_FUNCTION real special_ellipe(real m) {
  real series[2];
  ellipk_series(m, 2, series);
  return choose(equal(m, splat(1)), m, real_fma(1.0 - m, series[0], 2.0 * m * series[1]));
}

/* With the order known, the series stay in registers. */
SEPARATE_FUNCTION real ellipk_first(real m) { return ellipk_derivative(m, 1); }
SEPARATE_FUNCTION real ellipk_second(real m) { return ellipk_derivative(m, 2); }
SEPARATE_FUNCTION real ellipk_third(real m) { return ellipk_derivative(m, 3); }
SEPARATE_FUNCTION real ellipk_fourth(real m) { return ellipk_derivative(m, 4); }
SEPARATE_FUNCTION real ellipk_higher(real m, int order) { return ellipk_derivative(m, order); }

FUNCTION real special_ellipk_derivative(real m, real order) {
  switch ((int)LANE(order, 0)) {
  case 1: return ellipk_first(m);
  case 2: return ellipk_second(m);
  case 3: return ellipk_third(m);
  case 4: return ellipk_fourth(m);
  default: return ellipk_higher(m, (int)LANE(order, 0));
  }
}

#endif
