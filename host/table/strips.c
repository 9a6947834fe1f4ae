#include "table/strips.h"

#include <string.h>

enum { SECTOR = 4 }; /* the doubles that a GPU fetches together */

/* Along the last three axes. One that a table lacks has a single plane or row. */
typedef struct {
  int64_t planes, rows, cells;
} Extent;

static int axis_at(int table, int axis) {
  return table * TABLE_HEADER + TABLE_AXES + axis * AXIS_HEADER;
}

static Extent extent_of(const double *stored, int table, int axes) {
  int64_t nodes[MOST_AXES] = {1, 1, 1};
  for (int axis = 0; axis < axes; axis++)
    nodes[MOST_AXES - axes + axis] = (int64_t)stored[axis_at(table, axis) + AXIS_CELLS] + TAPS - 1;
  return (Extent){nodes[0], nodes[1], nodes[2] - (TAPS - 1)};
}

static int64_t whole_sectors(int64_t length) { return (length + SECTOR - 1) / SECTOR * SECTOR; }

static int64_t length_of(Extent e) { return whole_sectors(e.planes * e.cells * e.rows * TAPS); }

int64_t strips_length(const double *stored, int64_t length, int count, const TableForm *forms) {
  length = whole_sectors(length);
  for (int table = 0; table < count; table++)
    if (forms[table].has_strips) length += length_of(extent_of(stored, table, forms[table].axes));
  return length;
}

static void cut_strips(const double *coefficients, Extent e, double *strips) {
  for (int64_t plane = 0; plane < e.planes; plane++)
    for (int64_t cell = 0; cell < e.cells; cell++)
      for (int64_t row = 0; row < e.rows; row++, strips += TAPS)
        memcpy(strips, coefficients + (plane * e.rows + row) * (e.cells + TAPS - 1) + cell,
               TAPS * sizeof(double));
}

void strips_arrange(const double *stored, int64_t length, int count, const TableForm *forms,
                    double *arranged) {
  memcpy(arranged, stored, (size_t)length * sizeof(double));
  int64_t offset = whole_sectors(length);
  for (int table = 0; table < count; table++) {
    if (!forms[table].has_strips) continue;
    const int axes = forms[table].axes, offset_at = table * TABLE_HEADER + TABLE_OFFSET;
    const Extent e = extent_of(stored, table, axes);
    const int64_t strides[MOST_AXES] = {e.cells * e.rows * TAPS, TAPS, e.rows * TAPS};
    cut_strips(stored + (int64_t)stored[offset_at], e, arranged + offset);
    arranged[offset_at] = (double)offset;
    for (int axis = 0; axis < axes; axis++)
      arranged[axis_at(table, axis) + AXIS_STRIDE] = (double)strides[MOST_AXES - axes + axis];
    offset += length_of(e);
  }
}
