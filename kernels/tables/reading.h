/* Reading the array of tables. No kernel writes to it, so a GPU may use its read-only cache. */
#ifndef GYROMAP_READING_H
#define GYROMAP_READING_H
#include "abi/table_layout.h"
#include "simd/lanes.h"

/* A row of a stencil is the six neighbours along the last axis. It takes this many `real`s. */
enum { ROW_PARTS = (TAPS + LANES - 1) / LANES };

#ifdef __CUDACC__
#define TABLE_LANES ON_A_GPU

FUNCTION double entry_of(const double *array, long long index) { return __ldg(array + index); }

/* Reads an even count of parts, from an even one. A row of a strip is aligned for pairs. */
FUNCTION void read_parts(const double *first, int count, bool in_strips, real *parts) {
  EACH_TERM (k, count / 2) {
    const double2 pair = in_strips ? __ldg((const double2 *)first + k)
                                   : make_double2(__ldg(first + 2 * k), __ldg(first + 2 * k + 1));
    parts[2 * k] = pair.x, parts[2 * k + 1] = pair.y;
  }
}

FUNCTION void prefetch(const double *row) { (void)row; }
#else
#define TABLE_LANES LANES

FUNCTION double entry_of(const double *array, long long index) { return array[index]; }

typedef real Neighbours __attribute__((aligned(8), may_alias));

FUNCTION void read_parts(const double *first, int count, bool in_strips, real *parts) {
  EACH_TERM (k, count) parts[k] = *(const Neighbours *)(first + k * LANES);
  (void)in_strips;
}

FUNCTION void prefetch(const double *row) { __builtin_prefetch(row); }
#endif

/* Of the doubles. In single precision they are read seldom, and as they are stored. */
FUNCTION int strip_cells(TableForm form) {
  return SINGLE_PRECISION ? 0 : cells_a_strip(form, TABLE_LANES);
}

#endif
