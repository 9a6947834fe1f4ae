#include "table/file.h"

#include "base/limits.h"
#include "base/sort.h"
#include "input/csv.h"
#include "table/polygon.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Where the rows of one node differ in their last digits, they are nearer than this share of the
 * widest cell. */
static const double JITTER = 1e-4;

typedef struct {
  const char *path;
  Names columns;
  TableForm form;
  NumberTable rows;
  Spool values;
  Arena *arena;
  Grid grids[MOST_AXES];
} Reader;

static void reader_release(Reader *r) { spool_release(&r->rows.values), spool_release(&r->values); }

static double cell_of(const Reader *r, int64_t row, int column) {
  return r->rows.values
      .data[row * r->rows.names.count + names_find(r->rows.names, r->columns.items[column])];
}

/* Returns how many nodes the grid has in all. */
static double find_grids(Reader *r, double jitter) {
  const int64_t rows = r->rows.count;
  double nodes = 1, *sorted = r->values.data;
  for (int axis = 0; axis < r->form.axes; axis++) {
    double widest = 0, *places = NULL;
    int count = 0;
    for (int64_t i = 0; i < rows; i++) sorted[i] = cell_of(r, i, axis);
    sort_ascending(sorted, rows);
    for (int64_t i = 1; i < rows; i++) widest = fmax(widest, sorted[i] - sorted[i - 1]);
    for (int64_t i = 0; i < rows; i++)
      if (!i || sorted[i] - sorted[i - 1] > jitter * widest)
        APPEND(r->arena, places, count, sorted[i]);
    r->grids[axis] = places ? uneven_grid(count, places) : (Grid){0};
    nodes *= count;
  }
  return nodes;
}

static gyro_status check_grids(Reader *r) {
  double nodes = find_grids(r, 0);
  if (nodes != (double)r->rows.count) nodes = find_grids(r, JITTER);
  for (int axis = 0; axis < r->form.axes; axis++)
    if (!grid_can_be_fitted(r->grids[axis]))
      return REFUSE("%s: '%s' takes %d values, and a table needs %d or more, in a finite range",
                    r->path, r->columns.items[axis], r->grids[axis].nodes, FEWEST_NODES);
  return nodes == (double)r->rows.count
             ? GYRO_OK
             : REFUSE("%s has %lld rows for a grid of %.0f nodes; it needs one for each", r->path,
                      (long long)r->rows.count, nodes);
}

/* The last that is not above x. */
static int node_at(Grid grid, double x) {
  int low = 0;
  for (int stride = 1 << 30; stride; stride /= 2)
    if (low + stride < grid.nodes && grid.places[low + stride] <= x) low += stride;
  return low;
}

static gyro_status place_rows(Reader *r) {
  for (int64_t i = 0; i < r->rows.count; i++) r->values.data[i] = NAN;
  for (int64_t i = 0; i < r->rows.count; i++) {
    int64_t at = 0;
    for (int axis = 0; axis < r->form.axes; axis++)
      at = at * r->grids[axis].nodes + node_at(r->grids[axis], cell_of(r, i, axis));
    if (!isnan(r->values.data[at]))
      return REFUSE("%s: row %lld of the numbers repeats a node", r->path, (long long)i + 1);
    r->values.data[at] = cell_of(r, i, r->form.axes);
  }
  return GYRO_OK;
}

static gyro_status store_corners(const Reader *r, Tables *tables, int table) {
  if (r->rows.count > MAX_CORNERS) return REFUSE("%s has over %d corners", r->path, MAX_CORNERS);
  const Polygon polygon = {(int)r->rows.count, NEW(r->arena, double, 2 * r->rows.count)};
  for (int i = 0; i < 2 * polygon.count; i++) polygon.corners[i] = cell_of(r, i / 2, i % 2);
  if (!(fabs(polygon_area(polygon)) > 0))
    return REFUSE("%s: its %d corners enclose no area", r->path, polygon.count);
  return tables_store_polygons(tables, table, 1, &polygon, 1);
}

gyro_status table_read_file(Tables *tables, int table, TableForm form, Names columns, Lines *lines,
                            const AxisHints *hints) {
  columns.count -= form.polygon; /* which has no values */
  SCOPED_ARENA arena = {0};
  SCOPED(reader_release)
  Reader r = {.path = lines->name,
              .columns = columns,
              .form = form,
              .arena = &arena,
              .rows = {.takes_any_column = true, .most_rows = MAX_TABLE_NODES}};
  TRY(csv_read(&arena, lines, columns, (Names){0}, &r.rows));
  for (int i = 0; i < columns.count; i++)
    if (names_find(r.rows.names, columns.items[i]) < 0)
      return REFUSE("%s has no column '%s'", r.path, columns.items[i]);
  if (form.polygon) return store_corners(&r, tables, table);
  TRY(spool_reserve(&r.values, (size_t)r.rows.count));
  TRY(check_grids(&r));
  TRY(place_rows(&r));
  GivenTable read = {.name = r.path, .axes = form.axes, .values = r.values.data};
  memcpy(read.grids, r.grids, sizeof read.grids);
  return table_fit_given(tables, table, form, columns, &read, hints);
}
