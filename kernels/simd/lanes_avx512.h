/* Eight lanes, with masks in mask registers. */
#ifndef GYROMAP_LANES_AVX512_H
#define GYROMAP_LANES_AVX512_H
#include "simd/singles.h"

typedef doubles real;
typedef __mmask8 mask;

FUNCTION real splat(double value) { return _mm512_set1_pd(value); }
FUNCTION real real_fma(real a, real b, real c) { return _mm512_fmadd_pd(a, b, c); }
FUNCTION real real_fms(real a, real b, real c) { return _mm512_fmsub_pd(a, b, c); }
FUNCTION real real_fnma(real a, real b, real c) { return _mm512_fnmadd_pd(a, b, c); }
FUNCTION real real_fnms(real a, real b, real c) { return _mm512_fnmsub_pd(a, b, c); }
FUNCTION real real_sqrt(real a) { return _mm512_sqrt_pd(a); }
FUNCTION real real_abs(real a) { return _mm512_abs_pd(a); }
FUNCTION real real_floor(real a) { return _mm512_floor_pd(a); }
FUNCTION real real_min(real a, real b) { return _mm512_min_pd(a, b); }
FUNCTION real real_max(real a, real b) { return _mm512_max_pd(a, b); }

FUNCTION mask less(real a, real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
FUNCTION mask at_most(real a, real b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
FUNCTION mask equal(real a, real b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
FUNCTION mask both(mask a, mask b) { return a & b; }
FUNCTION mask either(mask a, mask b) { return a | b; }
FUNCTION mask except(mask a, mask b) { return a & (mask)~b; }
FUNCTION bool any(mask a) { return a != 0; }
FUNCTION real choose(mask where, real yes, real no) { return _mm512_mask_mov_pd(no, where, yes); }

/* Exchanges the lanes and the rows of a square. */
FUNCTION void transpose(real *rows) {
  real pairs[8], fours[8];
  ALWAYS_UNROLL for (int i = 0; i < 8; i += 2) {
    pairs[i] = _mm512_unpacklo_pd(rows[i], rows[i + 1]);
    pairs[i + 1] = _mm512_unpackhi_pd(rows[i], rows[i + 1]);
  }
  ALWAYS_UNROLL for (int n = 0; n < 4; n++) {
    const int i = n / 2 * 4 + n % 2;
    fours[i] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0x88);
    fours[i + 2] = _mm512_shuffle_f64x2(pairs[i], pairs[i + 2], 0xDD);
  }
  ALWAYS_UNROLL for (int i = 0; i < 4; i++) {
    rows[i] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0x88);
    rows[i + 4] = _mm512_shuffle_f64x2(fours[i], fours[i + 4], 0xDD);
  }
}

#define LANE(vector, lane) ((vector)[lane])
#define HOLDS(where, lane) (((where) >> (lane)) & 1)

#define PAIRED 2 /* groups of lanes in a `single` */

#endif
