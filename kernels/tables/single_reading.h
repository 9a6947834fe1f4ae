/* Reading the strips of floats: see SingleHeader. A row of a strip, with the next, makes a pair of
 * 16 floats. A `single` holds a part of that, or all of it. */
#ifndef GYROMAP_SINGLE_READING_H
#define GYROMAP_SINGLE_READING_H
#include "tables/reading.h"

enum { ROW_PAIR = 2 * SINGLE_ROW, HOLDS_A_PAIR = LANES == ROW_PAIR };

FUNCTION const SingleHeader *header_of(const double *tables, int table) {
  return (const SingleHeader *)(tables + single_header(table));
}

#ifdef __CUDACC__
#define READ_ONLY(entry) __ldg(&(entry))
/* A GPU takes a whole row at once, as far as its registers hold the sums. */
FUNCTION int floats_together(int order) { return order < 2 ? SINGLE_ROW : 4; }

FUNCTION void read_floats(const float *first, int count, bool has_odd_row, single *parts) {
  EACH_TERM (k, count / 4) {
    const float4 four = __ldg((const float4 *)first + k);
    parts[4 * k] = four.x, parts[4 * k + 1] = four.y;
    parts[4 * k + 2] = four.z, parts[4 * k + 3] = four.w;
  }
}
#else
#define READ_ONLY(entry) (entry)
FUNCTION int floats_together(int order) { return (void)order, 1; }

typedef single Floats __attribute__((aligned(4), may_alias));
FUNCTION void read_floats(const float *first, int count, bool has_odd_row, single *parts) {
  *parts = *(const Floats *)first;
#if LANES == 16
  if (!has_odd_row) *parts = _mm512_castps256_ps512(_mm256_load_ps(first));
#endif
}
#endif

#if LANES == 1
typedef int offsets;
FUNCTION offsets as_offsets(single whole) { return (int)whole; }
#else
typedef int offsets __attribute__((vector_size(VECTOR_BYTES)));
FUNCTION offsets as_offsets(single whole) { return (offsets)TRUNCATED_FLOATS(whole); }
#endif

/* One lane's weight for the part of a pair that begins at `column`, given those of its two rows. */
FUNCTION single weight_of_part(const single *weights, int column, int lane) {
#if LANES == 16
  const offsets rows = {0, 0, 0, 0, 0, 0, 0, 0, 16, 16, 16, 16, 16, 16, 16, 16};
  return _mm512_permutex2var_ps(weights[0], (__m512i)(rows + lane), weights[1]);
#else
  return (void)lane, single_splat(LANE(weights[column / SINGLE_ROW], lane));
#endif
}

#if LANES == 1
FUNCTION void rows_to_columns(single *line, bool has_odd_rows) {}
#else
/* Within each 128 bits. */
FUNCTION void transpose_four(const single *from, single *to) {
  EACH_TERM (high, 2) {
    const single first = high ? ON_FLOATS(unpackhi)(from[0], from[1])
                              : ON_FLOATS(unpacklo)(from[0], from[1]),
                 last = high ? ON_FLOATS(unpackhi)(from[2], from[3])
                             : ON_FLOATS(unpacklo)(from[2], from[3]);
    to[2 * high] = ON_FLOATS(shuffle)(first, last, 0x44);
    to[2 * high + 1] = ON_FLOATS(shuffle)(first, last, 0xEE);
  }
}

/* line[part * LANES + lane] is a part of a lane's row. Afterwards line[k] is column k of all lanes.
 * Where a vector holds a pair, its odd row is added on the way. */
FUNCTION void rows_to_columns(single *line, bool has_odd_rows) {
  single fours[SINGLE_ROW];
  EACH_TERM (r, 4) {
#if LANES == 16
    single two_lanes[2];
    EACH_TERM (half, 2) {
      const single a = line[8 * half + r], b = line[8 * half + 4 + r];
      two_lanes[half] = _mm512_shuffle_f32x4(a, b, 0x44);
      if (has_odd_rows) two_lanes[half] += _mm512_shuffle_f32x4(a, b, 0xEE);
    }
    fours[r] = _mm512_shuffle_f32x4(two_lanes[0], two_lanes[1], 0x88);
    fours[4 + r] = _mm512_shuffle_f32x4(two_lanes[0], two_lanes[1], 0xDD);
#elif LANES == 8
    fours[r] = _mm256_permute2f128_ps(line[r], line[4 + r], 0x20);
    fours[4 + r] = _mm256_permute2f128_ps(line[r], line[4 + r], 0x31);
#else
    fours[r] = line[r], fours[4 + r] = line[4 + r];
#endif
  }
  transpose_four(fours, line);
  transpose_four(fours + 4, line + 4);
}
#endif

#endif
