/* The sine and cosine in double precision, to within one last bit. They are inlined, so the
 * compiler shares nearly all the work between the two of one angle, which derivatives always ask
 * for. That is several times as fast as two calls of a library, and gives the same bits on every
 * target. */
#ifndef GYROMAP_CIRCULAR_H
#define GYROMAP_CIRCULAR_H
#include "math/special.h"

/* Beyond this, three parts of pi/2 do not suffice, and the library takes over. */
#define LARGEST_OWN_ANGLE 0x1p26
#define QUARTERS_A_RADIAN 0x1.45f306dc9c883p-1
#define QUARTER_TURN 0x1.921fb54442d18p+0
#define QUARTER_TURN_REST 0x1.1a62633145c07p-54
#define QUARTER_TURN_LAST (-0x1.f1976b7ed8fbcp-110)
#define ROUNDS_TO_WHOLE (1.5 * UNIT_LAST_BIT)

/* 1/first! - square/(first + 2)! + ... as far as 1/17!, which is enough up to pi/4. Terms of
 * each sign are summed apart, which halves the wait. */
FUNCTION real alternating_series(int first, real square) {
  const int last = first % 2 ? 17 : 16;
  double factorial = first % 2 ? 355687428096000.0 : 20922789888000.0;
  real sums[2];
  EACH_TERM (k, (last - first) / 2 + 1) {
    const int n = last - 2 * k;
    real *sum = &sums[(n - first) / 2 % 2];
    *sum = k < 2 ? splat(1 / factorial) : real_fma(square * square, *sum, splat(1 / factorial));
    factorial /= n * (n - 1);
  }
  return real_fnma(square, sums[1], sums[0]);
}

/* The sine of the angle plus 0 or 1 quarter turns. Whole quarter turns are taken off exactly, and
 * leave high + low. */
FUNCTION real shifted_sine(real angle, int shift) {
  const real counted = real_fma(angle, splat(QUARTERS_A_RADIAN), splat(ROUNDS_TO_WHOLE)),
             quarters = counted - ROUNDS_TO_WHOLE,
             near = real_fnma(quarters, splat(QUARTER_TURN), angle),
             rest = quarters * QUARTER_TURN_REST, high = near - rest,
             lost = ((near - high) - rest) - real_fms(quarters, splat(QUARTER_TURN_REST), rest),
             low = real_fnma(quarters, splat(QUARTER_TURN_LAST), lost);
  const real square = high * high, half = 0.5 * square, leading = 1.0 - half;
  const real sine =
      high - real_fma(high * square, alternating_series(3, square), real_fms(half, low, low));
  const real cosine =
      leading + (((1.0 - leading) - half) +
                 real_fms(square * square, alternating_series(4, square), high * low));
  const mask is_even = equal(real_floor(0.5 * quarters), 0.5 * quarters);
  RealBits value = {shift ? choose(is_even, cosine, sine) : choose(is_even, sine, cosine)};
  const RealBits count = {shift ? counted + 1.0 : counted};
  value.bits ^= count.bits >> 1 << 63; /* each half turn changes the sign */
  return value.value;
}

#define OWN_CIRCULAR(name, shift)                                                                  \
  FUNCTION real real_##name(real a) {                                                              \
    const real own = shifted_sine(a, shift);                                                       \
    const mask is_far = less(splat(LARGEST_OWN_ANGLE), real_abs(a));                               \
    return RARELY(any(is_far)) ? choose(is_far, library_##name(a), own) : own;                     \
  }                                                                                                \
  SEPARATE_FUNCTION real called_##name(real a) { return real_##name(a); }
OWN_CIRCULAR(sin, 0)
OWN_CIRCULAR(cos, 1)

#endif
