/* The kernels' own splines, on one lane. */
#include "table/plane.h"
#include "table/tables.h"

#include <math.h>
#include <string.h>

#define LANES 1
#define SLEEF(name) name
#include "simd/lanes.h"
/* Here the loops' lengths are not known, and unrolled they would take minutes to compile. */
#undef ALWAYS_UNROLL
#define ALWAYS_UNROLL NO_UNROLL
#include "tables/polygon.h"
#include "tables/spline.h"

TableForm tables_form(const Tables *tables, int table, TableForm form) {
  if (!tables || !tables->count || form.polygon) return form;
  double coefficients = 1;
  for (int axis = 0; axis < form.axes; axis++) {
    const double *entries = tables->values.data + axis_header(table, axis);
    form.uneven |= (unsigned)(entries[AXIS_PER_CELL] == 0) << axis;
    form.centred |= (unsigned)(entries[AXIS_PER_CELLS] == 0) << axis;
    coefficients *= entries[AXIS_CELLS] + TAPS - 1;
  }
  form.may_have_strips = coefficients <= MOST_IN_STRIPS;
  return form;
}

bool tables_share_axes(const Tables *tables, const TableForm *declared, int a, int b) {
  if (!tables || !tables->count || declared[a].polygon || declared[b].polygon ||
      declared[a].axes != declared[b].axes || declared[a].periodic != declared[b].periodic)
    return false;
  const double *data = tables->values.data;
  for (int axis = 0; axis < declared[a].axes; axis++) {
    const double *first = data + axis_header(a, axis), *second = data + axis_header(b, axis);
    const bool uneven = first[AXIS_PER_CELL] == 0;
    for (int i = 0; i < AXIS_HEADER; i++)
      if (first[i] != second[i] && !(uneven && i == AXIS_NODES)) return false;
    for (int node = 0; uneven && node <= first[AXIS_CELLS]; node++)
      if (data[(int64_t)first[AXIS_NODES] + node] != data[(int64_t)second[AXIS_NODES] + node])
        return false;
  }
  return true;
}

double table_value(const Tables *tables, int table, TableForm form, const double *point,
                   const int *orders) {
  if (!tables || !tables->count) return NAN;
  int by[MOST_AXES] = {0}, total = 0;
  for (int axis = 0; axis < form.axes && orders; axis++)
    total += by[MOST_AXES - form.axes + axis] = orders[axis];
  double found[TAPS * TAPS * TAPS];
  form = tables_form(tables, table, form);
  const bool is_plane =
      form.axes == 2 && !form.polygon && !(form.periodic | form.uneven | form.centred);
  if (is_plane && total <= 2)
    plane_evaluate(tables->values.data, table, total, point, found);
  else if (form.polygon)
    polygon_evaluate(tables->values.data, table, total, point, found);
  else
    spline_evaluate(tables->values.data, table, form, total, point, found);
  return found[derivative_place(total, by[0], by[1], by[2])];
}

void table_gradient(const Tables *tables, int table, TableForm form, const double *point,
                    double *found) {
  double all[TAPS * TAPS * TAPS];
  spline_evaluate(tables->values.data, table, tables_form(tables, table, form), 1, point, all);
  found[0] = all[0];
  for (int axis = MOST_AXES - form.axes; axis < MOST_AXES; axis++)
    *++found = all[derivative_place(1, axis == 0, axis == 1, axis == 2)];
}

/* Beyond the ends, the knots go on round the period, or else as the end's cell does. */
static double knot_at(Grid grid, bool periodic, int node) {
  const int cells = grid.nodes - 1;
  const double *x = grid.places;
  if (node >= 0 && node <= cells) return x[node];
  if (periodic)
    return node < 0 ? x[node + cells] - (x[cells] - x[0]) : x[node - cells] + (x[cells] - x[0]);
  return node < 0 ? x[0] + node * (x[1] - x[0])
                  : x[cells] + (node - cells) * (x[cells] - x[cells - 1]);
}

/* The recurrence of Cox and de Boor, on polynomials. */
void spline_basis(Grid grid, bool periodic, int cell, double basis[TAPS][TAPS]) {
  const double from = grid.places[cell], width = grid.places[cell + 1] - from;
  memset(basis, 0, CELL_BASIS * sizeof(double));
  basis[0][0] = 1;
  for (int degree = 1; degree < TAPS; degree++)
    for (int tap = degree - 1; tap >= 0; tap--) {
      const double low = (knot_at(grid, periodic, cell + tap + 1 - degree) - from) / width,
                   high = (knot_at(grid, periodic, cell + tap + 1) - from) / width;
      for (int power = degree; power >= 0; power--) {
        const double own = basis[tap][power], raised = power ? basis[tap][power - 1] : 0;
        basis[tap + 1][power] += (raised - low * own) / (high - low);
        basis[tap][power] = (high * own - raised) / (high - low);
      }
    }
}

static int uneven_stencil(Grid grid, double x, int derivative, double *weights) {
  const int cell = uneven_cell(grid.places, grid.nodes - 1, x);
  const double width = grid.places[cell + 1] - grid.places[cell];
  double basis[TAPS][TAPS];
  spline_basis(grid, false, cell, basis);
  for (int tap = 0; tap < TAPS; tap++)
    weights[tap] = basis_value(basis[tap], derivative, (x - grid.places[cell]) / width) /
                   pow(width, derivative);
  return cell;
}

int spline_stencil(Grid grid, double x, int derivative, double *weights) {
  if (grid.places) return uneven_stencil(grid, x, derivative, weights);
  const double per_cell = (grid.nodes - 1) / (grid.last - grid.first),
               along = (x - grid.first) * per_cell;
  const double cell = fmin(fmax(floor(along), 0), grid.nodes - 2);
  spline_weights(along - cell, derivative, weights);
  for (int tap = 0; tap < TAPS; tap++) weights[tap] *= pow(per_cell, derivative);
  return (int)cell;
}
