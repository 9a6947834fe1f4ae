#include "table/strips.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>

/* After the last strip, for the widest vector that reads past a row. */
enum { SINGLE_PADDING = 2 * CACHE_LINE };

/* A table of fewer than three axes has a single plane, or a single row too. */
typedef struct {
  int64_t planes, rows, columns; /* as it is stored */
  int64_t cells, width, strips;  /* a strip's cells and columns, and the strips in a plane */
} Extent;

static Extent extent_of(const StoredTables *stored, int table, TableReader reader) {
  const TableForm form = stored->forms[table];
  const int cells = !reader.in_single         ? cells_a_strip(form, reader.lanes)
                    : has_single_strips(form) ? SINGLE_CELLS
                                              : 0;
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

static int64_t entries_of(Extent e) { return e.planes * e.strips * e.rows * e.width; }
static int64_t length_of(Extent e, TableReader reader) {
  return whole_lines(reader.in_single ? entries_of(e) / 2 : entries_of(e));
}

/* Of one of a table's axes. */
static int64_t stride_of(Extent e, int axes, int axis) {
  const int64_t strides[MOST_AXES] = {e.strips * e.rows * e.width, e.width, e.rows * e.width};
  return strides[MOST_AXES - axes + axis];
}

int64_t strips_lead(const StoredTables *stored, TableReader reader) {
  return reader.in_single && stored->length ? (int64_t)stored->count * SINGLE_HEADER : 0;
}

int64_t strips_length(const StoredTables *stored, TableReader reader) {
  const int64_t lead = strips_lead(stored, reader);
  int64_t length = lead ? lead + SINGLE_PADDING : 0;
  for (int table = 0; table < stored->count; table++)
    length += length_of(extent_of(stored, table, reader), reader);
  return length ? whole_lines(stored->length) + length : stored->length;
}

/* The coefficient at a place in the strips. The last strip may reach past a row's end, where no
 * cell reads it. */
static double strip_entry(const double *coefficients, Extent e, int64_t at) {
  const int64_t row = at / e.width % e.rows, strip = at / (e.width * e.rows),
                column = strip % e.strips * e.cells + at % e.width;
  return coefficients[(strip / e.strips * e.rows + row) * e.columns +
                      LESSER(column, e.columns - 1)];
}

static const double *coefficients_of(const StoredTables *stored, int table) {
  return stored->values + (int64_t)stored->values[table * TABLE_HEADER + TABLE_OFFSET];
}

static void cut_doubles(const StoredTables *stored, int table, Extent e, double *to,
                        int64_t offset) {
  const double *coefficients = coefficients_of(stored, table);
  const int axes = stored->forms[table].axes;
  for (int64_t at = 0; at < entries_of(e); at++) to[offset + at] = strip_entry(coefficients, e, at);
  to[table * TABLE_HEADER + TABLE_OFFSET] = (double)offset;
  for (int axis = 0; axis < axes; axis++)
    to[axis_header(table, axis) + AXIS_STRIDE] = (double)stride_of(e, axes, axis);
}

static double extent_of_axis(const StoredTables *stored, const double *entries) {
  if (entries[AXIS_PER_CELL] != 0) return entries[AXIS_CELLS] / entries[AXIS_PER_CELL];
  const double *nodes = stored->values + (int64_t)entries[AXIS_NODES];
  return nodes[(int64_t)entries[AXIS_CELLS]] - nodes[0];
}

/* A spline's weights add up to 1, so its mean can be taken off, and the floats hold what varies. */
static SingleHeader single_header_of(const StoredTables *stored, int table, Extent e,
                                     int64_t offset) {
  const int axes = stored->forms[table].axes;
  SingleHeader header = {.first_line = (int)(offset / CACHE_LINE)};
  int64_t count = 1;
  for (int axis = 0; axis < axes; axis++) {
    const double *entries = stored->values + axis_header(table, axis);
    const double cells = entries[AXIS_CELLS], per_cell = entries[AXIS_PER_CELL];
    const int exponent = ilogb(extent_of_axis(stored, entries));
    count *= (int64_t)cells + TAPS - 1;
    header.axis_exponents[axis] = exponent;
    header.axes[axis] =
        (SingleAxis){(float)ldexp(per_cell, exponent), (float)(-entries[AXIS_FIRST] * per_cell),
                     (float)cells, (float)(1 / cells), (float)stride_of(e, axes, axis)};
  }
  double mean = 0, largest = 0, least = INFINITY;
  for (const double *c = coefficients_of(stored, table), *end = c + count; c < end; c++) {
    mean += *c / (double)count;
    largest = fmax(largest, fabs(*c));
    least = fmin(least, fabs(*c));
  }
  if (least < fabs(mean) / 2) mean = 0; /* small values would lose their digits to it */
  header.value_exponent = largest > 0 ? logb(largest) : 0;
  header.mean = (float)ldexp(mean, (int)-header.value_exponent);
  header.whole_mean = mean;
  return header;
}

/* A spline that has no strips still gets its header, for the units. */
static void cut_floats(const StoredTables *stored, int table, Extent e, double *to,
                       int64_t offset) {
  const double *coefficients = coefficients_of(stored, table);
  const SingleHeader header = single_header_of(stored, table, e, offset);
  memcpy(to + single_header(table), &header, sizeof header);
  for (int64_t at = 0; at < entries_of(e); at++) {
    const double scaled = ldexp(strip_entry(coefficients, e, at), (int)-header.value_exponent);
    const float entry = (float)(scaled - header.mean);
    memcpy((float *)(to + offset) + at, &entry, sizeof entry);
  }
}

/* A stencil's planes lie on as many small pages, so a large table asks for huge ones. */
static gyro_status reserve_aligned(Spool *room, size_t length, double **start) {
  enum { HUGE_PAGE = (2 << 20) / sizeof(double) };
  const size_t unit = 4 * length > HUGE_PAGE ? HUGE_PAGE : CACHE_LINE,
               whole = (length + unit - 1) / unit * unit;
  TRY(spool_reserve(room, whole + unit));
  *start = room->data + -((uintptr_t)room->data / sizeof(double)) % unit;
  if (unit == HUGE_PAGE) madvise(*start, whole * sizeof(double), MADV_HUGEPAGE);
  return GYRO_OK;
}

gyro_status strips_arrange(const StoredTables *stored, TableReader reader, Spool *room,
                           const double **arranged) {
  const int64_t length = strips_length(stored, reader);
  *arranged = stored->values;
  if (length == stored->length) return GYRO_OK;
  double *to;
  TRY(reserve_aligned(room, (size_t)length, &to));
  memset(to, 0, (size_t)length * sizeof(double));
  to += strips_lead(stored, reader);
  *arranged = memcpy(to, stored->values, (size_t)stored->length * sizeof(double));
  int64_t offset = whole_lines(stored->length);
  for (int table = 0; table < stored->count; table++) {
    const Extent e = extent_of(stored, table, reader);
    if (reader.in_single && !stored->forms[table].polygon) cut_floats(stored, table, e, to, offset);
    if (!reader.in_single && e.strips) cut_doubles(stored, table, e, to, offset);
    offset += length_of(e, reader);
  }
  return GYRO_OK;
}
