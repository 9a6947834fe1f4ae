/* A system's tables: fitting their splines, and their values on the host. See
 * kernels/tables/spline.h. */
#pragma once
#include "abi/table_layout.h"
#include "base/spool.h"

enum { FEWEST_NODES = TAPS };
/* Strips take up to six times the room, so a table of more coefficients is read as it is stored. */
enum { MOST_IN_STRIPS = 1 << 22 };

static inline bool axis_is_periodic(TableForm form, int axis) {
  return axis < MOST_AXES && (form.periodic >> axis & 1U);
}

/* The nodes of an axis, with both ends. On a periodic axis the ends are one point. */
typedef struct {
  double first, last;
  int nodes;
  bool centred;         /* on cells, so that the table reaches half a cell farther */
  const double *places; /* NULL where they are evenly spaced */
} Grid;
static inline Grid even_grid(double first, double last, int nodes) {
  return (Grid){first, last, nodes, false, NULL};
}
static inline Grid uneven_grid(int nodes, const double *places) {
  return (Grid){places[0], places[nodes - 1], nodes, false, places};
}
/* On an even grid, `node` may have a fraction. */
static inline double grid_place(Grid grid, double node) {
  return grid.places ? grid.places[(int)node]
                     : grid.first + (grid.last - grid.first) * node / (grid.nodes - 1);
}

/* Whether it has enough nodes, which rise, in a finite range. */
bool grid_can_be_fitted(Grid grid);

/* A table as a user gave it, in a file or as arrays. The nodes rise, and the last axis is fastest.
 */
typedef struct {
  const char *name;
  int axes;
  Grid grids[MOST_AXES];
  double *values;
} GivenTable;

/* A zeroed one is empty. */
typedef struct {
  Spool values;
  int64_t count;
} Tables;
static inline void tables_release(Tables *tables) { spool_release(&tables->values); }

/* Makes room for the headers. */
gyro_status tables_begin(Tables *tables, int count);
/* Interpolates values at the nodes, the last axis fastest. Ends that are not periodic take the
 * not-a-knot condition, so a polynomial of degree 5 is kept. */
gyro_status tables_fit(Tables *tables, int table, TableForm form, const Grid *grids,
                       const double *values);
/* Adds room for `count` values, and sets *offset to where they begin. */
gyro_status tables_extend(Tables *tables, int64_t count, int64_t *offset);
/* Copies one table of another array. */
gyro_status tables_adopt(Tables *tables, int table, TableForm form, const Tables *from, int number);
gyro_status tables_copy(Tables *copy, const Tables *tables);
/* Whether a stored array can be read as tables of these forms. */
bool tables_are_sound(const Tables *tables, int count, const TableForm *forms);

/* The declared form, with what fitting found out about the axes. */
TableForm tables_form(const Tables *tables, int table, TableForm declared);

/* Whether two splines have the same nodes, so that a point has the same stencil in both. */
bool tables_share_axes(const Tables *tables, const TableForm *declared, int a, int b);

/* `orders` are those of the derivative by each axis, or NULL. NaN outside the table. */
double table_value(const Tables *tables, int table, TableForm form, const double *point,
                   const int *orders);

/* The value of a spline, and then its slope by each axis. */
void table_gradient(const Tables *tables, int table, TableForm form, const double *point,
                    double *found);

/* For sums over many splines on one grid. Fits rows of `lines` values at each node, into four
 * rows more. */
void spline_fit_lines(Grid grid, int lines, const double *values, double *coefficients);
/* The first coefficient that reaches x, and the weights of six. Beyond an end, its cell goes on. */
int spline_stencil(Grid grid, double x, int derivative, double *weights);
/* The six B-splines that reach a cell of an uneven grid, by the powers of the place in it. */
void spline_basis(Grid grid, bool periodic, int cell, double basis[TAPS][TAPS]);
