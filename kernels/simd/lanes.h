/* `real` is a double on the GPU and LANES doubles on the CPU; `mask` is a truth value for each.
 * Every operation is correctly rounded and none is fused unless written so, which makes a lane's
 * bits independent of the width and of the target. */
#ifndef GYROMAP_LANES_H
#define GYROMAP_LANES_H
#include "abi/functions.h"
#include "simd/compiler.h"

#if LANES == 1
#include "simd/lanes_scalar.h"
#elif SINGLE_PRECISION
#include "simd/lanes_doubled.h"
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
#define CIRCULAR(id, name, ...)                                                                    \
  SEPARATE_FUNCTION real library_##name(real a) { return name(a); }
#else
#if LANES == 1 || !SINGLE_PRECISION
typedef real doubles;
#define BY_HALVES_1(f, a) f(a)
#define BY_HALVES_2(f, a, b) f(a, b)
#endif
/* SLEEF's finz functions give the same bits at every width. The host names the right variant. */
#define UNARY(id, name, ...)                                                                       \
  __attribute__((const)) doubles SLEEF(name)(doubles);                                             \
  FUNCTION real real_##name(real a) { return BY_HALVES_1(SLEEF(name), a); }                        \
  FUNCTION real called_##name(real a) { return real_##name(a); }
#define BINARY(id, name, ...)                                                                      \
  __attribute__((const)) doubles SLEEF(name)(doubles, doubles);                                    \
  FUNCTION real real_##name(real a, real b) { return BY_HALVES_2(SLEEF(name), a, b); }             \
  FUNCTION real called_##name(real a, real b) { return real_##name(a, b); }
#define CIRCULAR(id, name, ...)                                                                    \
  __attribute__((const)) doubles SLEEF(name)(doubles);                                             \
  FUNCTION real library_##name(real a) { return BY_HALVES_1(SLEEF(name), a); }
#endif
SORTED_LIBRARY_FUNCTIONS(UNARY, BINARY, CIRCULAR)

#define EPSILON 0x1p-53 /* the largest relative rounding error */
#define TINY 0x1p-1000  /* keeps a size from being 0, and is too small for any units to reach */

/* An assignment, for those in every step. */
#if LANES == 1 || !SINGLE_PRECISION
FUNCTION void real_store(real *target, real value) { *target = value; }
#endif
FUNCTION void single_store(single *target, single value) { *target = value; }

#define real_splat splat
#define real_less less
#define real_at_most at_most
#define real_equal equal
#define real_choose choose

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type
#define DERIVED_FUNCTIONS(T, M)                                                                    \
  FUNCTION T T##_sum(T a, T b) { return a + b; }                                                   \
  FUNCTION T T##_product(T a, T b) { return a * b; }                                               \
  FUNCTION T T##_reciprocal(T a) { return T##_splat(1) / a; }                                      \
  FUNCTION T T##_link(T a) { return a; }                                                           \
  FUNCTION T T##_lifted(T a, T by) { return T##_choose(T##_equal(a, T##_splat(0)), by, a); }       \
  FUNCTION T T##_lift_for_power(T lift, T power) {                                                 \
    return T##_choose(T##_less(power, T##_splat(1)), lift, T##_splat(0));                          \
  }                                                                                                \
  FUNCTION M T##_is_finite(T a) { return T##_less(T##_abs(a), T##_splat(UNBOUNDED)); }             \
  FUNCTION void T##_assign(M where, T *target, T value) {                                          \
    T##_store(target, T##_choose(where, value, *target));                                          \
  }                                                                                                \
  FUNCTION T T##_squared_length(int count, const T *v) {                                           \
    T sum = v[0] * v[0];                                                                           \
    EACH (i, count - 1) sum = T##_fma(v[i + 1], v[i + 1], sum);                                    \
    return sum;                                                                                    \
  }
// NOLINTEND(bugprone-macro-parentheses)
DERIVED_FUNCTIONS(real, mask)
DERIVED_FUNCTIONS(single, single_mask)

FUNCTION mask is_finite(real a) { return real_is_finite(a); }
FUNCTION mask is_number(real a) { return equal(a, a); }
FUNCTION mask no_lanes(void) { return less(splat(0), splat(0)); }
FUNCTION void assign(mask where, real *target, real value) { real_assign(where, target, value); }

/* The tables' address reaches formulas as a uniform. A double holds it exactly. */
FUNCTION const double *tables_at(real address) {
  return (const double *)(long long)LANE(address, 0); // NOLINT(performance-no-int-to-ptr)
}

FUNCTION void raise_to(mask where, real *largest, real value) {
  assign(both(where, is_finite(value)), largest, real_max(*largest, value)); /* which may be NaN */
}

#endif
