#include "table/strips.h"

#include <string.h>

/* A table of fewer than three axes has a single plane, or a single row too. */
typedef struct {
  int64_t planes, rows, columns; /* as it is stored */
  int64_t cells, width, strips;  /* a strip's cells and columns, and the strips in a plane */
} Extent;

static Extent extent_of(const StoredTables *stored, int table, int lanes) {
  const TableForm form = stored->forms[table];
  const int cells = cells_a_strip(form, lanes);
  if (!cells) return (Extent){0};
  int64_t size[MOST_AXES] = {1, 1, 1};
  for (int axis = 0; axis < form.axes; axis++)
    size[MOST_AXES - form.axes + axis] =
        (int64_t)stored->values[axis_header(table, axis) + AXIS_CELLS] + TAPS - 1;
  return (Extent){size[0], size[1], size[2], cells, cells + TAPS - 1, (size[2] - TAPS) / cells + 1};
}

static int64_t whole_lines(int64_t length) {
  return (length + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
}

static int64_t length_of(Extent e) { return whole_lines(e.planes * e.strips * e.rows * e.width); }

int64_t strips_length(const StoredTables *stored, int lanes) {
  int64_t length = 0;
  for (int table = 0; table < stored->count; table++)
    length += length_of(extent_of(stored, table, lanes));
  return length ? whole_lines(stored->length) + length : stored->length;
}

/* The last strip may reach past a row's end, where no cell reads it. */
static void cut_strips(const double *coefficients, Extent e, double *strips) {
  for (int64_t plane = 0; plane < e.planes; plane++)
    for (int64_t column = 0; column < e.strips * e.cells; column += e.cells)
      for (int64_t row = 0; row < e.rows; row++, strips += e.width)
        memcpy(strips, coefficients + (plane * e.rows + row) * e.columns + column,
               (size_t)LESSER(e.width, e.columns - column) * sizeof(double));
}

gyro_status strips_arrange(const StoredTables *stored, int lanes, Spool *room,
                           const double **arranged) {
  const int64_t length = strips_length(stored, lanes);
  *arranged = stored->values;
  if (length == stored->length) return GYRO_OK;
  TRY(spool_reserve(room, (size_t)length + CACHE_LINE));
  double *to = room->data + -((uintptr_t)room->data / sizeof(double)) % CACHE_LINE;
  memset(to, 0, (size_t)length * sizeof(double));
  *arranged = memcpy(to, stored->values, (size_t)stored->length * sizeof(double));
  int64_t offset = whole_lines(stored->length);
  for (int table = 0; table < stored->count; table++) {
    const Extent e = extent_of(stored, table, lanes);
    if (!e.strips) continue;
    const int axes = stored->forms[table].axes, offset_at = table * TABLE_HEADER + TABLE_OFFSET;
    const int64_t strides[MOST_AXES] = {e.strips * e.rows * e.width, e.width, e.rows * e.width};
    cut_strips(stored->values + (int64_t)stored->values[offset_at], e, to + offset);
    to[offset_at] = (double)offset;
    for (int axis = 0; axis < axes; axis++)
      to[axis_header(table, axis) + AXIS_STRIDE] = (double)strides[MOST_AXES - axes + axis];
    offset += length_of(e);
  }
  return GYRO_OK;
}
