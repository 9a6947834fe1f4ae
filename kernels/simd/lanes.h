/* `real` is a double on the GPU and LANES doubles on the CPU; `mask` is a truth value for each.
 * Every operation is correctly rounded and none is fused unless written so, which makes a lane's
 * bits independent of the width and of the target. */
#ifndef GYROMAP_LANES_H
#define GYROMAP_LANES_H
#include "abi/functions.h"
#include "simd/compiler.h"

#if LANES == 1
#include "simd/lanes_scalar.h"
#elif LANES == 8
#include "simd/lanes_avx512.h"
#else
#include "simd/lanes_avx2.h"
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declared here
#define EACH(i, count) UNROLL for (int i = 0; i < (count); i++)
/* Over stages, nodes or degrees. It is unrolled in any system, so that tables fold into the code.
 */
#define EACH_TERM(i, count) ALWAYS_UNROLL for (int i = 0; i < (count); i++)
#define EACH_OF_MANY(i, count) UNROLL_FEW for (int i = 0; i < (count); i++)
/* Never unrolled, for short code where the work is rare. */
#define EACH_ROLLED(i, count) NO_UNROLL for (int i = 0; i < (count); i++)
#define EACH_LANE(lane) NO_UNROLL for (int lane = 0; lane < LANES; lane++)
/* The CPU takes several groups of lanes through each phase of a step, to overlap their latencies.
 */
#define EACH_GROUP(s, all, groups) for (INFERRED s = (all); s < (all) + (groups); s++)
// NOLINTEND(bugprone-macro-parentheses)

/* Long formulas use called_sin() and its like. CUDA inlines its own, each of hundreds of lines. */
#ifdef __CUDACC__
#define UNARY(id, name, ...)                                                                       \
  FUNCTION real real_##name(real a) { return name(a); }                                            \
  SEPARATE_FUNCTION real called_##name(real a) { return name(a); }
#define BINARY(id, name, ...)                                                                      \
  FUNCTION real real_##name(real a, real b) { return name(a, b); }                                 \
  SEPARATE_FUNCTION real called_##name(real a, real b) { return name(a, b); }
#else
/* SLEEF's finz functions give the same bits at every width. The host names the right variant. */
#define UNARY(id, name, ...)                                                                       \
  __attribute__((const)) real SLEEF(name)(real);                                                   \
  FUNCTION real real_##name(real a) { return SLEEF(name)(a); }                                     \
  FUNCTION real called_##name(real a) { return SLEEF(name)(a); }
#define BINARY(id, name, ...)                                                                      \
  __attribute__((const)) real SLEEF(name)(real, real);                                             \
  FUNCTION real real_##name(real a, real b) { return SLEEF(name)(a, b); }                          \
  FUNCTION real called_##name(real a, real b) { return SLEEF(name)(a, b); }
#endif
LIBRARY_FUNCTIONS(UNARY, BINARY)

#define EPSILON 0x1p-53 /* the largest relative rounding error */
#define TINY 0x1p-1000  /* keeps a size from being 0, and is too small for any units to reach */

FUNCTION real real_sum(real a, real b) { return a + b; }
FUNCTION real real_product(real a, real b) { return a * b; }
FUNCTION real real_reciprocal(real a) { return 1.0 / a; }
FUNCTION single single_sum(single a, single b) { return a + b; }
FUNCTION single single_product(single a, single b) { return a * b; }
FUNCTION single single_reciprocal(single a) { return 1.0F / a; }
FUNCTION single single_fms(single a, single b, single c) { return single_fma(a, b, -c); }
FUNCTION single single_fnma(single a, single b, single c) { return single_fma(-a, b, c); }
FUNCTION single single_fnms(single a, single b, single c) { return single_fma(-a, b, -c); }
FUNCTION real real_link(real a) { return a; }
FUNCTION real real_lifted(real a, real by) { return choose(equal(a, splat(0)), by, a); }
FUNCTION real lift_for_power(real lift, real power) {
  return choose(less(power, splat(1)), lift, splat(0));
}
FUNCTION mask is_finite(real a) { return less(real_abs(a), splat(UNBOUNDED)); }
FUNCTION mask is_number(real a) { return equal(a, a); }
FUNCTION mask no_lanes(void) { return less(splat(0), splat(0)); }
FUNCTION void assign(mask where, real *target, real value) {
  *target = choose(where, value, *target);
}

FUNCTION void raise_to(mask where, real *largest, real value) {
  assign(both(where, is_finite(value)), largest, real_max(*largest, value)); /* which may be NaN */
}

FUNCTION real squared_length(int count, const real *v) {
  real sum = v[0] * v[0];
  EACH (i, count - 1) sum = real_fma(v[i + 1], v[i + 1], sum);
  return sum;
}

#endif
