/* The type `single`: the floats of one vector register, or one float. */
#ifndef GYROMAP_SINGLES_H
#define GYROMAP_SINGLES_H
#include "simd/compiler.h"

#if LANES == 1
typedef float single;
typedef bool single_mask;

FUNCTION single single_splat(float value) { return value; }
FUNCTION single single_fma(single a, single b, single c) { return BUILTIN(fmaf)(a, b, c); }
FUNCTION single single_fms(single a, single b, single c) { return single_fma(a, b, -c); }
FUNCTION single single_fnma(single a, single b, single c) { return single_fma(-a, b, c); }
FUNCTION single single_fnms(single a, single b, single c) { return single_fma(-a, b, -c); }
FUNCTION single single_sqrt(single a) { return BUILTIN(sqrtf)(a); }
FUNCTION single single_abs(single a) { return BUILTIN(fabsf)(a); }
FUNCTION single single_floor(single a) { return BUILTIN(floorf)(a); }
FUNCTION single single_min(single a, single b) { return a < b ? a : b; }
FUNCTION single single_max(single a, single b) { return a > b ? a : b; }
FUNCTION single_mask single_less(single a, single b) { return a < b; }
FUNCTION single_mask single_at_most(single a, single b) { return a <= b; }
FUNCTION single_mask single_equal(single a, single b) { return a == b; }
FUNCTION bool single_any(single_mask a) { return a; }
FUNCTION single single_choose(single_mask where, single yes, single no) { return where ? yes : no; }

#else
#include "simd/intrinsics.h"

typedef float single __attribute__((vector_size(VECTOR_BYTES)));

#if VECTOR_BYTES == 64
typedef __mmask16 single_mask;
#define SINGLE_COMPARISON _mm512_cmp_ps_mask

FUNCTION single single_abs(single a) { return _mm512_abs_ps(a); }
FUNCTION bool single_any(single_mask a) { return a != 0; }
FUNCTION single single_choose(single_mask where, single yes, single no) {
  return _mm512_mask_mov_ps(no, where, yes);
}
#else
typedef single single_mask;
#define SINGLE_COMPARISON ON_FLOATS(cmp)

FUNCTION single single_abs(single a) { return ON_FLOATS(andnot)(ON_FLOATS(set1)(-0.0F), a); }
FUNCTION bool single_any(single_mask a) { return ON_FLOATS(movemask)(a) != 0; }
/* GCC adds a comparison to the intrinsic. */
FUNCTION single single_choose(single_mask where, single yes, single no) {
  single chosen;
  __asm__("vblendvps %3, %2, %1, %0" : "=x"(chosen) : "x"(no), "xm"(yes), "x"(where));
  return chosen;
}
#endif

FUNCTION single single_splat(float value) { return ON_FLOATS(set1)(value); }
FUNCTION single single_fma(single a, single b, single c) { return ON_FLOATS(fmadd)(a, b, c); }
FUNCTION single single_fms(single a, single b, single c) { return ON_FLOATS(fmsub)(a, b, c); }
FUNCTION single single_fnma(single a, single b, single c) { return ON_FLOATS(fnmadd)(a, b, c); }
FUNCTION single single_fnms(single a, single b, single c) { return ON_FLOATS(fnmsub)(a, b, c); }
FUNCTION single single_sqrt(single a) { return ON_FLOATS(sqrt)(a); }
FUNCTION single single_floor(single a) { return ON_FLOATS(floor)(a); }
FUNCTION single single_min(single a, single b) { return ON_FLOATS(min)(a, b); }
FUNCTION single single_max(single a, single b) { return ON_FLOATS(max)(a, b); }
FUNCTION single_mask single_less(single a, single b) { return SINGLE_COMPARISON(a, b, _CMP_LT_OQ); }
FUNCTION single_mask single_at_most(single a, single b) {
  return SINGLE_COMPARISON(a, b, _CMP_LE_OQ);
}
FUNCTION single_mask single_equal(single a, single b) {
  return SINGLE_COMPARISON(a, b, _CMP_EQ_OQ);
}

/* A `single` has the lanes of two registers of doubles. */
#if VECTOR_BYTES == 64
FUNCTION single to_single(doubles first, doubles second) {
  return (single)_mm512_insertf64x4(_mm512_castpd256_pd512((__m256d)_mm512_cvtpd_ps(first)),
                                    (__m256d)_mm512_cvtpd_ps(second), 1);
}
FUNCTION doubles from_single(single a, int half) {
  return _mm512_cvtps_pd(half ? (__m256)_mm512_extractf64x4_pd((doubles)a, 1)
                              : _mm512_castps512_ps256(a));
}
#elif VECTOR_BYTES == 32
FUNCTION single to_single(doubles first, doubles second) {
  return _mm256_set_m128(_mm256_cvtpd_ps(second), _mm256_cvtpd_ps(first));
}
FUNCTION doubles from_single(single a, int half) {
  return _mm256_cvtps_pd(half ? _mm256_extractf128_ps(a, 1) : _mm256_castps256_ps128(a));
}
#else
FUNCTION single to_single(doubles first, doubles second) {
  return _mm_movelh_ps(_mm_cvtpd_ps(first), _mm_cvtpd_ps(second));
}
FUNCTION doubles from_single(single a, int half) {
  return _mm_cvtps_pd(half ? _mm_movehl_ps(a, a) : (__m128)a);
}
#endif
#endif

#endif
