/* The lanes of a kernel in single precision: as many as a register has floats. A `real` then takes
 * two registers, and a mask is that of a `single`. */
#ifndef GYROMAP_LANES_DOUBLED_H
#define GYROMAP_LANES_DOUBLED_H
#include "simd/singles.h"

typedef double real __attribute__((vector_size(8 * LANES)));
typedef single_mask mask;

typedef union {
  doubles part[2];
  real whole;
} Halves;
FUNCTION real joined(doubles first, doubles second) { return (Halves){{first, second}}.whole; }
FUNCTION doubles half_of(real a, int which) { return (Halves){.whole = a}.part[which]; }

/* GCC would take a whole `real` through the stack, in pieces that the next load has to wait for. */
typedef doubles StoredHalf __attribute__((may_alias));
FUNCTION void real_store(real *target, real value) {
  ((StoredHalf *)target)[0] = half_of(value, 0), ((StoredHalf *)target)[1] = half_of(value, 1);
}

#define BY_HALVES_1(f, a) joined(f(half_of(a, 0)), f(half_of(a, 1)))
#define BY_HALVES_2(f, a, b)                                                                       \
  joined(f(half_of(a, 0), half_of(b, 0)), f(half_of(a, 1), half_of(b, 1)))
#define BY_HALVES_3(f, a, b, c)                                                                    \
  joined(f(half_of(a, 0), half_of(b, 0), half_of(c, 0)),                                           \
         f(half_of(a, 1), half_of(b, 1), half_of(c, 1)))

FUNCTION real splat(double value) {
  return joined(ON_DOUBLES(set1)(value), ON_DOUBLES(set1)(value));
}
FUNCTION real real_fma(real a, real b, real c) { return BY_HALVES_3(ON_DOUBLES(fmadd), a, b, c); }
FUNCTION real real_fms(real a, real b, real c) { return BY_HALVES_3(ON_DOUBLES(fmsub), a, b, c); }
FUNCTION real real_fnma(real a, real b, real c) { return BY_HALVES_3(ON_DOUBLES(fnmadd), a, b, c); }
FUNCTION real real_fnms(real a, real b, real c) { return BY_HALVES_3(ON_DOUBLES(fnmsub), a, b, c); }
FUNCTION real real_sqrt(real a) { return BY_HALVES_1(ON_DOUBLES(sqrt), a); }
FUNCTION real real_floor(real a) { return BY_HALVES_1(ON_DOUBLES(floor), a); }
FUNCTION real real_min(real a, real b) { return BY_HALVES_2(ON_DOUBLES(min), a, b); }
FUNCTION real real_max(real a, real b) { return BY_HALVES_2(ON_DOUBLES(max), a, b); }

#if VECTOR_BYTES == 64
FUNCTION real real_abs(real a) { return BY_HALVES_1(_mm512_abs_pd, a); }

#define COMPARISON(a, b, test)                                                                     \
  _mm512_kunpackb(_mm512_cmp_pd_mask(half_of(a, 1), half_of(b, 1), test),                          \
                  _mm512_cmp_pd_mask(half_of(a, 0), half_of(b, 0), test))
FUNCTION mask both(mask a, mask b) { return a & b; }
FUNCTION mask either(mask a, mask b) { return a | b; }
FUNCTION mask except(mask a, mask b) { return a & (mask)~b; }
FUNCTION real choose(mask where, real yes, real no) {
  return joined(_mm512_mask_mov_pd(half_of(no, 0), (__mmask8)where, half_of(yes, 0)),
                _mm512_mask_mov_pd(half_of(no, 1), (__mmask8)(where >> 8), half_of(yes, 1)));
}
#define HOLDS(where, lane) (((where) >> (lane)) & 1)

#else
FUNCTION real real_abs(real a) { return BY_HALVES_2(ON_DOUBLES(andnot), splat(-0.0), a); }

/* AVX2 shuffles within 128 bits, so the middle quarters change places before or after. */
FUNCTION mask middles_swapped(mask a) {
#if VECTOR_BYTES == 32
  return (mask)_mm256_permute4x64_pd((doubles)a, 0xD8);
#else
  return a;
#endif
}
#define COMPARISON(a, b, test)                                                                     \
  middles_swapped(ON_FLOATS(shuffle)((mask)ON_DOUBLES(cmp)(half_of(a, 0), half_of(b, 0), test),    \
                                     (mask)ON_DOUBLES(cmp)(half_of(a, 1), half_of(b, 1), test),    \
                                     0x88))
FUNCTION mask both(mask a, mask b) { return ON_FLOATS(and)(a, b); }
FUNCTION mask either(mask a, mask b) { return ON_FLOATS(or)(a, b); }
FUNCTION mask except(mask a, mask b) { return ON_FLOATS(andnot)(b, a); }
FUNCTION real choose(mask where, real yes, real no) {
  const mask swapped = middles_swapped(where);
  return joined((doubles)single_choose(ON_FLOATS(unpacklo)(swapped, swapped),
                                       (single)half_of(yes, 0), (single)half_of(no, 0)),
                (doubles)single_choose(ON_FLOATS(unpackhi)(swapped, swapped),
                                       (single)half_of(yes, 1), (single)half_of(no, 1)));
}
#define HOLDS(where, lane) ((ON_FLOATS(movemask)(where) >> (lane)) & 1)
#endif

FUNCTION mask less(real a, real b) { return COMPARISON(a, b, _CMP_LT_OQ); }
FUNCTION mask at_most(real a, real b) { return COMPARISON(a, b, _CMP_LE_OQ); }
FUNCTION mask equal(real a, real b) { return COMPARISON(a, b, _CMP_EQ_OQ); }
FUNCTION bool any(mask a) { return single_any(a); }

#define LANE(vector, lane) ((vector)[lane])

/* Exchanges the lanes and the rows of a square. Few steps need it in double precision. */
SEPARATE_FUNCTION void transpose(real *rows) {
  for (int i = 1; i < LANES; i++) {
    for (int j = 0; j < i; j++) {
      const double below = LANE(rows[i], j);
      LANE(rows[i], j) = LANE(rows[j], i), LANE(rows[j], i) = below;
    }
  }
}

FUNCTION single rounded(real a) { return to_single(half_of(a, 0), half_of(a, 1)); }
FUNCTION real promoted(single a) { return joined(from_single(a, 0), from_single(a, 1)); }

/* The bits of two singles in the room of one real. */
FUNCTION real packed(single first, single second) {
  return joined((doubles)first, (doubles)second);
}
FUNCTION single unpacked(real pair, int which) { return (single)half_of(pair, which); }

#endif
