#include "base/memory.h"
#include "table/tables.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { EXTRA = TAPS - 2, BAND = TAPS, BAND_ROWS = 3 * BAND + 1 };
static const double AT_NODE[] = {1.0 / 120, 26.0 / 120, 66.0 / 120, 26.0 / 120, 1.0 / 120};
/* The jump of the fifth derivative at a node. It is 0 at the two next to each end. */
static const double JUMP[] = {1, -6, 15, -20, 15, -6, 1};
/* The roots within the unit circle of z^4 + 26 z^3 + 66 z^2 + 26 z + 1. */
static const double POLES[] = {-0.43057534709997379, -0.043096288203264653};
enum { LONGEST_ECHO = 48 }; /* beyond which their powers are below rounding */
/* An uneven periodic axis is fitted as an open one that has this many more nodes at each end. */
enum { OVERLAP = 2 * LONGEST_ECHO };

/* One axis's equations. solve_line() turns values into coefficients. */
typedef struct {
  int nodes, overlap; /* the first counts the second, at both ends */
  bool periodic;
  double *band, *line;
  lapack_int *pivots;
} Fitter;

static void set_row(const Fitter *f, int row, int first, int count, const double *entries) {
  for (int column = first; column < first + count; column++)
    f->band[(size_t)column * BAND_ROWS + 2 * BAND + row - column] = entries[column - first];
}

static void set_even_rows(const Fitter *f) {
  const int size = f->nodes + EXTRA;
  for (int node = 0; node < f->nodes; node++)
    set_row(f, node + 2, node, COUNT_OF(AT_NODE), AT_NODE);
  for (int k = 0; k < 2; k++) {
    set_row(f, k, k, COUNT_OF(JUMP), JUMP);
    set_row(f, size - 1 - k, size - COUNT_OF(JUMP) - k, COUNT_OF(JUMP), JUMP);
  }
}

/* At the node that ends a cell. */
static void set_jump_row(const Fitter *f, Grid grid, int row, int cell) {
  double jump[TAPS + 1] = {0}, basis[TAPS][TAPS], largest = 0;
  const double *x = grid.places + cell, ratio = pow((x[1] - x[0]) / (x[2] - x[1]), TAPS - 1);
  for (int after = 0; after < 2; after++) {
    spline_basis(grid, false, cell + after, basis);
    for (int tap = 0; tap < TAPS; tap++)
      jump[tap + after] += (after ? ratio : -1) * basis[tap][TAPS - 1];
  }
  for (int i = 0; i <= TAPS; i++) largest = fmax(largest, fabs(jump[i]));
  for (int i = 0; i <= TAPS; i++) jump[i] /= largest;
  set_row(f, row, cell, TAPS + 1, jump);
}

static void set_uneven_rows(const Fitter *f, Grid grid) {
  for (int node = 0; node < grid.nodes; node++) {
    double weights[TAPS];
    const int first = spline_stencil(grid, grid.places[node], 0, weights);
    set_row(f, node + 2, node, TAPS - 1, weights + (node - first));
  }
  for (int k = 0; k < 2; k++) {
    set_jump_row(f, grid, k, k);
    set_jump_row(f, grid, grid.nodes + EXTRA - 1 - k, grid.nodes - 3 - k);
  }
}

static Grid with_overlap(Arena *arena, Grid grid) {
  const int cells = grid.nodes - 1, nodes = grid.nodes + 2 * OVERLAP;
  double *places = NEW(arena, double, nodes);
  for (int i = 0; i < nodes; i++) {
    const int turns = (int)floor((double)(i - OVERLAP) / cells);
    places[i] = grid.places[i - OVERLAP - turns * cells] + turns * (grid.last - grid.first);
  }
  return uneven_grid(nodes, places);
}

static Fitter fitter_new(Arena *arena, Grid grid, bool periodic) {
  const int overlap = periodic && grid.places ? OVERLAP : 0;
  if (overlap) grid = with_overlap(arena, grid);
  const int size = grid.nodes + EXTRA;
  Fitter f = {grid.nodes, overlap, periodic && !overlap, NULL, NEW(arena, double, size), NULL};
  if (f.periodic) return f;
  f.band = NEW(arena, double, (size_t)size *BAND_ROWS);
  f.pivots = NEW(arena, lapack_int, size);
  if (grid.places)
    set_uneven_rows(&f, grid);
  else
    set_even_rows(&f);
  LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, BAND, BAND, f.band, BAND_ROWS, f.pivots);
  return f;
}

/* Round a circle, the equations factor into a recursion each way for each pole. */
static void recur(double *values, int count, double pole, int direction) {
  double *at = direction > 0 ? values : values + count - 1, echo = 0;
  for (int back = LONGEST_ECHO; back > 0 && count > 0; back--)
    echo = pole * echo + at[direction * ((count - back % count) % count)];
  for (int i = 0; i < count; i++, at += direction * (i < count)) echo = *at = pole * echo + *at;
}

/* The values stand in the line from its third entry on. */
static void solve_line(const Fitter *f) {
  const int size = f->nodes + EXTRA, cells = f->nodes - 1;
  double *line = f->line;
  if (!f->periodic) {
    line[0] = line[1] = line[size - 2] = line[size - 1] = 0;
    LAPACKE_dgbtrs_work(LAPACK_COL_MAJOR, 'N', size, BAND, BAND, 1, f->band, BAND_ROWS, f->pivots,
                        line, size);
    return;
  }
  for (int k = 0; k < 2 * COUNT_OF(POLES); k++)
    recur(line + 2, cells, POLES[k / 2], k % 2 ? -1 : 1);
  for (int i = 0; i < cells; i++) line[2 + i] *= 120 * POLES[0] * POLES[1];
  for (int i = 0; i < size; i++) line[i] = line[2 + (i - 2 + cells) % cells];
}

/* From [outer][nodes][inner] to [outer][nodes + 4][inner]. */
static void fit_axis(Grid grid, bool periodic, size_t outer, size_t inner, const double *from,
                     double *to) {
  SCOPED_ARENA arena = {0};
  const Fitter f = fitter_new(&arena, grid, periodic);
  const int nodes = grid.nodes, cells = nodes - 1;
  for (size_t o = 0; o < outer; o++)
    for (size_t k = 0; k < inner; k++) {
      const double *values = from + o * nodes * inner + k,
                   level = values[0]; /* kept out of the rounding */
      for (int i = 0; i < f.nodes; i++) {
        const int node = f.overlap ? (i + cells - f.overlap % cells) % cells : i;
        f.line[2 + i] = values[node * inner] - level;
      }
      solve_line(&f);
      for (int i = 0; i < nodes + EXTRA; i++)
        to[(o * (nodes + EXTRA) + i) * inner + k] = f.line[f.overlap + i] + level;
    }
}

bool grid_can_be_fitted(Grid grid) {
  bool sound = grid.nodes >= FEWEST_NODES && isfinite(grid.last - grid.first);
  for (int i = 1; i < grid.nodes && sound; i++)
    sound = grid_place(grid, i) - grid_place(grid, i - 1) >= DBL_MIN;
  return sound;
}

void spline_fit_lines(Grid grid, int lines, const double *values, double *coefficients) {
  fit_axis(grid, false, 1, (size_t)lines, values, coefficients);
}

static gyro_status resize(Tables *t, int64_t count) {
  TRY(spool_reserve(&t->values, (size_t)count));
  memset(t->values.data + t->count, 0, (size_t)(count - t->count) * sizeof(double));
  t->count = count;
  return GYRO_OK;
}

gyro_status tables_begin(Tables *t, int count) {
  return count ? resize(t, count * TABLE_HEADER + TABLE_PADDING) : GYRO_OK;
}

gyro_status tables_extend(Tables *t, int64_t count, int64_t *offset) {
  *offset = t->count - TABLE_PADDING;
  return resize(t, t->count + count);
}

static int64_t uneven_axis_size(double cells) { return (int64_t)(cells + 1 + cells * CELL_BASIS); }

static gyro_status store_axis(Tables *t, int table, int axis, Grid grid, bool periodic,
                              size_t stride) {
  const double cells = grid.nodes - 1;
  double entries[AXIS_HEADER] = {grid.first, grid.places ? 0 : cells / (grid.last - grid.first),
                                 cells, grid.centred ? 0 : 1 / cells, (double)stride};
  if (grid.places) {
    int64_t offset;
    TRY(tables_extend(t, uneven_axis_size(cells), &offset));
    entries[AXIS_NODES] = (double)offset;
    double *nodes = memcpy(t->values.data + offset, grid.places, grid.nodes * sizeof(double));
    for (int cell = 0; cell < grid.nodes - 1; cell++)
      spline_basis(grid, periodic, cell,
                   (double(*)[TAPS])(nodes + grid.nodes + (int64_t)cell * CELL_BASIS));
  }
  memcpy(t->values.data + axis_header(table, axis), entries, sizeof entries);
  return GYRO_OK;
}

gyro_status tables_fit(Tables *t, int table, TableForm form, const Grid *grids,
                       const double *values) {
  size_t size = 1, inner = 1, outer = 1;
  for (int axis = form.axes - 1; axis >= 0; axis--) {
    TRY(store_axis(t, table, axis, grids[axis], axis_is_periodic(form, axis), size));
    size *= grids[axis].nodes + EXTRA, outer *= grids[axis].nodes;
  }
  int64_t offset;
  SCOPED_SPOOL between = {0};
  TRY(tables_extend(t, (int64_t)size, &offset));
  TRY(spool_reserve(&between, size));
  t->values.data[table * TABLE_HEADER + TABLE_OFFSET] = (double)offset;
  for (int axis = form.axes - 1; axis >= 0; axis--) {
    const Grid grid = grids[axis];
    double *to = axis % 2 ? between.data : t->values.data + offset;
    outer /= grid.nodes;
    fit_axis(grid, axis_is_periodic(form, axis), outer, inner, values, to);
    inner *= grid.nodes + EXTRA;
    values = to;
  }
  return GYRO_OK;
}

/* Copies the values that an entry of a header points to, and points it to the copy. */
static gyro_status adopt_values(Tables *t, int entry, const Tables *from, int64_t count) {
  int64_t offset;
  TRY(tables_extend(t, count, &offset));
  double *data = t->values.data;
  memcpy(data + offset, from->values.data + (int64_t)data[entry], (size_t)count * sizeof(double));
  data[entry] = (double)offset;
  return GYRO_OK;
}

gyro_status tables_adopt(Tables *t, int table, TableForm form, const Tables *from, int number) {
  const double *header = from->values.data + number * TABLE_HEADER;
  memcpy(t->values.data + table * TABLE_HEADER, header, TABLE_HEADER * sizeof(double));
  int64_t size = form.polygon ? (int64_t)header[POLYGON_PARTS] * PART_WIDTH : 1;
  for (int axis = form.axes - 1; axis >= 0 && !form.polygon; axis--) {
    const double *entries = from->values.data + axis_header(number, axis);
    size *= (int64_t)entries[AXIS_CELLS] + TAPS - 1;
    if (entries[AXIS_PER_CELL] == 0)
      TRY(adopt_values(t, axis_header(table, axis) + AXIS_NODES, from,
                       uneven_axis_size(entries[AXIS_CELLS])));
  }
  return adopt_values(t, table * TABLE_HEADER + TABLE_OFFSET, from, size);
}

gyro_status tables_copy(Tables *copy, const Tables *t) {
  copy->count = t->count;
  if (!t->count) return GYRO_OK;
  TRY(spool_reserve(&copy->values, (size_t)t->count));
  memcpy(copy->values.data, t->values.data, (size_t)t->count * sizeof(double));
  return GYRO_OK;
}

static bool is_count(double value) { return value >= 1 && value == floor(value); }

static bool holds(const Tables *t, double offset, double size) {
  return is_count(offset) && offset + size + TABLE_PADDING <= (double)t->count;
}

static bool spline_is_sound(const Tables *t, const double *header, int axes) {
  double size = 1;
  for (int axis = axes - 1; axis >= 0; axis--) {
    const double *entries = header + TABLE_AXES + axis * AXIS_HEADER, cells = entries[AXIS_CELLS];
    if (!is_count(cells) || cells > (double)t->count || entries[AXIS_STRIDE] != size) return false;
    if (entries[AXIS_PER_CELL] == 0 &&
        !holds(t, entries[AXIS_NODES], (double)uneven_axis_size(cells)))
      return false;
    size *= cells + TAPS - 1;
  }
  return holds(t, header[TABLE_OFFSET], size);
}

static bool polygon_is_sound(const Tables *t, const double *header) {
  const double parts = header[POLYGON_PARTS];
  bool sound = is_count(parts) && holds(t, header[TABLE_OFFSET], parts * PART_WIDTH) &&
               is_count(header[POLYGON_WINDING]) && header[POLYGON_WINDING] <= parts;
  for (int64_t i = 0; sound && i < (int64_t)parts; i++) {
    const double after =
        t->values.data[(int64_t)header[TABLE_OFFSET] + i * PART_WIDTH + PART_AFTER];
    sound = after >= (double)i + 1 && after <= parts;
  }
  return sound;
}

bool tables_are_sound(const Tables *t, int count, const TableForm *forms) {
  bool sound = t->count >= count * TABLE_HEADER;
  for (int table = 0; sound && table < count; table++) {
    const double *header = t->values.data + table * TABLE_HEADER;
    sound = forms[table].polygon ? polygon_is_sound(t, header)
                                 : spline_is_sound(t, header, forms[table].axes);
  }
  return sound;
}
