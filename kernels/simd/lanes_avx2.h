/* Two or four lanes of AVX2, with masks in vector registers. */
#ifndef GYROMAP_LANES_AVX2_H
#define GYROMAP_LANES_AVX2_H
#include "simd/compiler.h"
#include "simd/intrinsics.h"

#if LANES == 4
#define INTRINSIC(name) _mm256_##name##_pd
#else
#define INTRINSIC(name) _mm_##name##_pd
#endif
typedef double real __attribute__((vector_size(8 * LANES)));
typedef real mask;

FUNCTION real splat(double value) { return INTRINSIC(set1)(value); }
FUNCTION real real_fma(real a, real b, real c) { return INTRINSIC(fmadd)(a, b, c); }
FUNCTION real real_fms(real a, real b, real c) { return INTRINSIC(fmsub)(a, b, c); }
FUNCTION real real_fnma(real a, real b, real c) { return INTRINSIC(fnmadd)(a, b, c); }
FUNCTION real real_fnms(real a, real b, real c) { return INTRINSIC(fnmsub)(a, b, c); }
FUNCTION real real_sqrt(real a) { return INTRINSIC(sqrt)(a); }
FUNCTION real real_abs(real a) { return INTRINSIC(andnot)(splat(-0.0), a); }
FUNCTION real real_floor(real a) { return INTRINSIC(floor)(a); }
FUNCTION real real_min(real a, real b) { return INTRINSIC(min)(a, b); }
FUNCTION real real_max(real a, real b) { return INTRINSIC(max)(a, b); }

FUNCTION mask less(real a, real b) { return INTRINSIC(cmp)(a, b, _CMP_LT_OQ); }
FUNCTION mask at_most(real a, real b) { return INTRINSIC(cmp)(a, b, _CMP_LE_OQ); }
FUNCTION mask equal(real a, real b) { return INTRINSIC(cmp)(a, b, _CMP_EQ_OQ); }
FUNCTION mask both(mask a, mask b) { return INTRINSIC(and)(a, b); }
FUNCTION mask either(mask a, mask b) { return INTRINSIC(or)(a, b); }
FUNCTION mask except(mask a, mask b) { return INTRINSIC(andnot)(b, a); }
FUNCTION bool any(mask a) { return INTRINSIC(movemask)(a) != 0; }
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
    pairs[i] = INTRINSIC(unpacklo)(rows[i], rows[i + 1]);
    pairs[i + 1] = INTRINSIC(unpackhi)(rows[i], rows[i + 1]);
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
#define HOLDS(where, lane) ((INTRINSIC(movemask)(where) >> (lane)) & 1)

/* Single precision, for two groups of lanes at once. */
#define PAIRED 2
typedef float single __attribute__((vector_size(8 * LANES)));
typedef single single_mask;

#if LANES == 4
#define IN_SINGLE(name) _mm256_##name##_ps
FUNCTION single to_single(real first, real second) {
  return _mm256_set_m128(_mm256_cvtpd_ps(second), _mm256_cvtpd_ps(first));
}
FUNCTION real from_single(single a, int half) {
  return _mm256_cvtps_pd(half ? _mm256_extractf128_ps(a, 1) : _mm256_castps256_ps128(a));
}
#else
#define IN_SINGLE(name) _mm_##name##_ps
FUNCTION single to_single(real first, real second) {
  return _mm_movelh_ps(_mm_cvtpd_ps(first), _mm_cvtpd_ps(second));
}
FUNCTION real from_single(single a, int half) {
  return _mm_cvtps_pd(half ? _mm_movehl_ps(a, a) : (__m128)a);
}
#endif

FUNCTION single single_splat(float value) { return IN_SINGLE(set1)(value); }
FUNCTION single single_fma(single a, single b, single c) { return IN_SINGLE(fmadd)(a, b, c); }
FUNCTION single single_sqrt(single a) { return IN_SINGLE(sqrt)(a); }
FUNCTION single_mask single_less(single a, single b) { return IN_SINGLE(cmp)(a, b, _CMP_LT_OQ); }
FUNCTION bool single_any(single_mask a) { return IN_SINGLE(movemask)(a) != 0; }
FUNCTION single single_choose(single_mask where, single yes, single no) {
  return IN_SINGLE(blendv)(no, yes, where);
}

#endif
