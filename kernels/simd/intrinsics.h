/* The x86 vector unit, at the width in use. */
#ifndef GYROMAP_INTRINSICS_H
#define GYROMAP_INTRINSICS_H
#include "simd/compiler.h"

#define VECTOR_BYTES (SINGLE_PRECISION ? 4 * LANES : 8 * LANES)

/* Reading all of immintrin.h takes longer than compiling a planar system. Where it is known to
 * work, only the parts in use are read. */
#if !defined(__clang__) && __GNUC__ == 12
#define _IMMINTRIN_H_INCLUDED
#include <smmintrin.h>

#include <avxintrin.h>
#include <fmaintrin.h>
#if VECTOR_BYTES == 64 || SINGLE_PRECISION
#include <avx2intrin.h>
#endif
#if VECTOR_BYTES == 64
#include <avx512fintrin.h>
#endif
#else
#include <immintrin.h>
#endif

#if VECTOR_BYTES == 64
#define ON_DOUBLES(name) _mm512_##name##_pd
#define ON_FLOATS(name) _mm512_##name##_ps
#define TRUNCATED_FLOATS                                                                           \
  _mm512_cvttps_epi32 /* GCC 8, as on RHEL 8, lacks __builtin_convertvector */
#elif VECTOR_BYTES == 32
#define ON_DOUBLES(name) _mm256_##name##_pd
#define ON_FLOATS(name) _mm256_##name##_ps
#define TRUNCATED_FLOATS _mm256_cvttps_epi32
#else
#define ON_DOUBLES(name) _mm_##name##_pd
#define ON_FLOATS(name) _mm_##name##_ps
#define TRUNCATED_FLOATS _mm_cvttps_epi32
#endif

typedef double doubles __attribute__((vector_size(VECTOR_BYTES)));

#endif
