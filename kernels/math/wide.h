/* Numbers of the form mantissa * e^exponent, for formulas whose exponentials leave the range of a
 * double on the way to an ordinary result, as in 1/cosh(x)^2 or log(1 + exp(x)). A generated
 * function is computed again with these wherever one of its exponentials is far from 1. */
#ifndef GYROMAP_WIDE_H
#define GYROMAP_WIDE_H
#include "math/special.h"

typedef struct {
  real mantissa, exponent;
} wide;

/* Third derivatives of a cubed exponential hold its twelfth power, which must fit in a double. */
#define FAR_FROM_ONE 0x1p70
FUNCTION mask is_huge(real a) { return less(splat(FAR_FROM_ONE), real_abs(a)); }
FUNCTION mask is_huge_or_tiny(real a) {
  return either(is_huge(a), less(real_abs(a), splat(1 / FAR_FROM_ONE)));
}

FUNCTION void copy_reals(int count, const real *from, real *to) {
  EACH_OF_MANY (i, count) to[i] = from[i];
}
FUNCTION void assign_reals(int count, mask where, const real *from, real *to) {
  EACH_OF_MANY (i, count) assign(where, &to[i], from[i]);
}

FUNCTION wide wide_from(real mantissa, real exponent) {
  const wide made = {mantissa, exponent};
  return made;
}
FUNCTION wide wide_choose(mask where, wide yes, wide no) {
  return wide_from(choose(where, yes.mantissa, no.mantissa),
                   choose(where, yes.exponent, no.exponent));
}
FUNCTION mask wide_is_zero(wide a) { return equal(a.mantissa, splat(0)); }

FUNCTION wide widened(real a) { return wide_from(a, splat(0)); }
FUNCTION real narrowed(wide a) {
  const real root = called_exp(0.5 * a.exponent);
  return choose(wide_is_zero(a), a.mantissa, a.mantissa * root * root);
}
FUNCTION wide wide_lifted(wide a, real by) { return wide_choose(wide_is_zero(a), widened(by), a); }

FUNCTION wide wide_sum(wide a, wide b) {
  const mask first =
      either(wide_is_zero(b), except(at_most(b.exponent, a.exponent), wide_is_zero(a)));
  const wide larger = wide_choose(first, a, b), smaller = wide_choose(first, b, a);
  const real share = called_exp(-real_abs(a.exponent - b.exponent));
  return wide_from(real_fma(smaller.mantissa, share, larger.mantissa), larger.exponent);
}
FUNCTION wide wide_product(wide a, wide b) {
  return wide_from(a.mantissa * b.mantissa, a.exponent + b.exponent);
}
FUNCTION wide wide_reciprocal(wide a) { return wide_from(1.0 / a.mantissa, -a.exponent); }
FUNCTION wide wide_sqrt(wide a) { return wide_from(real_sqrt(a.mantissa), 0.5 * a.exponent); }
FUNCTION real wide_log(wide a) { return called_log(a.mantissa) + a.exponent; }
FUNCTION real wide_log10(wide a) { return 0.4342944819032518 * wide_log(a); }
FUNCTION real wide_log1p(wide a) {
  return choose(is_huge(narrowed(a)), wide_log(a), called_log1p(narrowed(a)));
}

/* An infinite exponent is made finite, so that two can be subtracted. */
FUNCTION wide wide_exp(wide a) {
  return wide_from(splat(1), real_max(splat(-1e300), real_min(splat(1e300), narrowed(a))));
}
FUNCTION wide wide_expm1(wide a) {
  const real plain = called_expm1(narrowed(a));
  return wide_choose(is_huge(plain), wide_exp(a), widened(plain));
}
FUNCTION wide wide_cosh(wide a) {
  const real size = real_abs(wide_exp(a).exponent);
  return wide_from(real_fma(splat(0.5), called_exp(-2.0 * size), splat(0.5)), size);
}
FUNCTION wide wide_sinh(wide a) {
  const wide even = wide_cosh(a);
  return wide_from(even.mantissa * called_tanh(narrowed(a)), even.exponent);
}
FUNCTION wide wide_pow(wide a, wide b) {
  const real power = narrowed(b), size = real_abs(a.mantissa);
  return wide_choose(both(less(splat(0), size), is_finite(size)),
                     wide_from(called_pow(special_orientation(a.mantissa), power),
                               power * (called_log(size) + a.exponent)),
                     widened(called_pow(a.mantissa, power)));
}
FUNCTION real wide_atan2(wide a, wide b) {
  const real common = wide_sum(a, b).exponent;
  return called_atan2(narrowed(wide_from(a.mantissa, a.exponent - common)),
                      narrowed(wide_from(b.mantissa, b.exponent - common)));
}

#endif
