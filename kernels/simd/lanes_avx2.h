/* Two or four lanes of AVX2, with masks in vector registers. */
#ifndef GYROMAP_LANES_AVX2_H
#define GYROMAP_LANES_AVX2_H
#include "simd/singles.h"

typedef doubles real;
typedef real mask;

FUNCTION real splat(double value) { return ON_DOUBLES(set1)(value); }
FUNCTION real real_fma(real a, real b, real c) { return ON_DOUBLES(fmadd)(a, b, c); }
FUNCTION real real_fms(real a, real b, real c) { return ON_DOUBLES(fmsub)(a, b, c); }
FUNCTION real real_fnma(real a, real b, real c) { return ON_DOUBLES(fnmadd)(a, b, c); }
FUNCTION real real_fnms(real a, real b, real c) { return ON_DOUBLES(fnmsub)(a, b, c); }
FUNCTION real real_sqrt(real a) { return ON_DOUBLES(sqrt)(a); }
FUNCTION real real_abs(real a) { return ON_DOUBLES(andnot)(splat(-0.0), a); }
FUNCTION real real_floor(real a) { return ON_DOUBLES(floor)(a); }
FUNCTION real real_min(real a, real b) { return ON_DOUBLES(min)(a, b); }
FUNCTION real real_max(real a, real b) { return ON_DOUBLES(max)(a, b); }

FUNCTION mask less(real a, real b) { return ON_DOUBLES(cmp)(a, b, _CMP_LT_OQ); }
FUNCTION mask at_most(real a, real b) { return ON_DOUBLES(cmp)(a, b, _CMP_LE_OQ); }
FUNCTION mask equal(real a, real b) { return ON_DOUBLES(cmp)(a, b, _CMP_EQ_OQ); }
FUNCTION mask both(mask a, mask b) { return ON_DOUBLES(and)(a, b); }
FUNCTION mask either(mask a, mask b) { return ON_DOUBLES(or)(a, b); }
FUNCTION mask except(mask a, mask b) { return ON_DOUBLES(andnot)(b, a); }
FUNCTION bool any(mask a) { return ON_DOUBLES(movemask)(a) != 0; }
/* GCC adds a comparison to the intrinsic. */
FUNCTION real choose(mask where, real yes, real no) {
  real chosen;
  __asm__("vblendvpd %3, %2, %1, %0" : "=x"(chosen) : "x"(no), "xm"(yes), "x"(where));
  return chosen;
}

/* Exchanges the lanes and the rows of a square. */
FUNCTION void transpose(real *rows) {
  real pairs[LANES];
  ALWAYS_UNROLL for (int i = 0; i < LANES; i += 2) {
    pairs[i] = ON_DOUBLES(unpacklo)(rows[i], rows[i + 1]);
    pairs[i + 1] = ON_DOUBLES(unpackhi)(rows[i], rows[i + 1]);
  }
  ALWAYS_UNROLL for (int i = 0; i < 2; i++) {
#if LANES == 4
    rows[i] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x20);
    rows[i + 2] = _mm256_permute2f128_pd(pairs[i], pairs[i + 2], 0x31);
#else
    rows[i] = pairs[i];
#endif
  }
}

#define LANE(vector, lane) ((vector)[lane])
#define HOLDS(where, lane) ((ON_DOUBLES(movemask)(where) >> (lane)) & 1)

#define PAIRED 2 /* groups of lanes in a `single` */

#endif
