/* Tables, as quintic B-splines on rectangular grids in one to three dimensions.
 *
 * A system's tables share one array: a header for each, then their coefficients with the last axis
 * fastest. So a kernel knows only a table's form. */
#ifndef GYROMAP_SPLINE_H
#define GYROMAP_SPLINE_H
#include "tables/polygon.h"

/* The six B-splines that reach a cell, times 120, by the powers of the place in it. */
TABLE_DATA double QUINTIC[TAPS][TAPS] = {{1, -5, 10, -10, 5, -1},  {26, -50, 20, 20, -20, 5},
                                         {66, 0, -60, 0, 30, -10}, {26, 50, 20, -20, -20, 10},
                                         {1, 5, 10, 10, 5, -5},    {0, 0, 0, 0, 0, 1}};
/* This share of a cell beyond a table's end is rounding. Farther out it has no value. */
#define TABLE_SLACK 0x1p-30

/* What each derivative brings down from each power. */
TABLE_DATA double FALLING[TAPS][TAPS] = {{1, 1, 1, 1, 1, 1},    {0, 1, 2, 3, 4, 5},
                                         {0, 0, 2, 6, 12, 20},  {0, 0, 0, 6, 24, 60},
                                         {0, 0, 0, 0, 24, 120}, {0, 0, 0, 0, 0, 120}};

/* No loop's length here depends on an outer loop, or GCC would not fold it. */
FUNCTION void spline_weights(real place, int derivative, real *weights) {
  EACH_TERM (tap, TAPS) {
    real sum = splat(QUINTIC[tap][TAPS - 1] * FALLING[derivative][TAPS - 1] / 120);
    EACH_TERM (back, TAPS - 1) {
      const int power = TAPS - 2 - back;
      if (power >= derivative)
        sum = real_fma(sum, place, splat(QUINTIC[tap][power] * FALLING[derivative][power] / 120));
    }
    weights[tap] = sum;
  }
}

typedef struct {
  long long stride;
  real weights[TAPS][TAPS]; /* by derivative */
} Stencil;

/* Adds the cell's offset to *first. Returns where the point is in the table. */
FUNCTION mask place_stencil(Stencil *s, const double *axis, bool periodic, bool centred, int orders,
                            real x, real *first) {
  real along = (x - axis[AXIS_FIRST]) * axis[AXIS_PER_CELL];
  if (periodic)
    along = real_fnma(real_floor(along * axis[AXIS_PER_CELLS]), splat(axis[AXIS_CELLS]), along);
  const real cell = real_min(real_max(real_floor(along), splat(0)), splat(axis[AXIS_CELLS] - 1));
  EACH_TERM (derivative, orders) spline_weights(along - cell, derivative, s->weights[derivative]);
  *first = real_fma(cell, splat(axis[AXIS_STRIDE]), *first);
  s->stride = (long long)axis[AXIS_STRIDE];
  return at_most(real_abs(along - cell - 0.5), splat((centred ? 1 : 0.5) + TABLE_SLACK));
}

/* Beyond an end, that end's. */
FUNCTION int uneven_cell(const double *nodes, int cells, double x) {
  int low = 0, high = cells;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (x < nodes[middle])
      high = middle;
    else
      low = middle;
  }
  return low;
}

/* A derivative of one of a cell's B-splines, by the place in the cell. */
FUNCTION double basis_value(const double *powers, int derivative, double place) {
  double sum = 0;
  EACH_TERM (back, TAPS) {
    const int power = TAPS - 1 - back;
    if (power >= derivative) sum = sum * place + powers[power] * FALLING[derivative][power];
  }
  return sum;
}

/* As place_stencil(), but the weights are those of derivatives by x itself. */
FUNCTION mask place_uneven_stencil(Stencil *s, const double *tables, const double *axis,
                                   bool periodic, int orders, real x, real *first) {
  const int cells = (int)axis[AXIS_CELLS];
  const double *nodes = tables + (long long)axis[AXIS_NODES], period = nodes[cells] - nodes[0];
  if (periodic) x = real_fnma(real_floor((x - nodes[0]) / period), splat(period), x);
  real places = x;
  EACH_LANE (lane) {
    const int cell = uneven_cell(nodes, cells, LANE(x, lane));
    const double *basis = nodes + cells + 1 + (long long)cell * CELL_BASIS;
    const double per_cell = 1 / (nodes[cell + 1] - nodes[cell]),
                 place = (LANE(x, lane) - nodes[cell]) * per_cell;
    double factor = 1;
    EACH_TERM (derivative, orders) {
      EACH_TERM (tap, TAPS)
        LANE(s->weights[derivative][tap], lane) =
            factor * basis_value(basis + tap * TAPS, derivative, place);
      factor *= per_cell;
    }
    LANE(places, lane) = place;
    LANE(*first, lane) += cell * axis[AXIS_STRIDE];
  }
  s->stride = (long long)axis[AXIS_STRIDE];
  return periodic ? is_finite(places) : at_most(real_abs(places - 0.5), splat(0.5 + TABLE_SLACK));
}

#if LANES == 1
typedef real Neighbours;
#else
typedef real Neighbours __attribute__((aligned(8), may_alias));
#endif

/* Adds one lane's term of a sum along an axis. */
FUNCTION void add_tap(const Stencil *s, int derivative, int tap, int lane, real value, real *sum) {
  const real weight = splat(LANE(s->weights[derivative][tap], lane));
  *sum = tap ? real_fma(weight, value, *sum) : weight * value;
  (void)lane;
}

/* Sums one lane's coefficients over all axes but the last. Neighbours along that lie side by side,
 * so here the vector unit takes those in place of lanes, and nothing is gathered. */
FUNCTION void sum_planes(const Stencil *s, int axes, int order, int lane, const double *corner,
                         real lines[TAPS][TAPS][TAPS]) {
  const int planes = axes > 2 ? TAPS : 1, rows = axes > 1 ? TAPS : 1;
  const int outer = axes > 2 ? orders_up_to(order) : 1, inner = axes > 1 ? orders_up_to(order) : 1;
  EACH_TERM (part, (TAPS + LANES - 1) / LANES) {
    real sums[TAPS][TAPS];
    const double *edge = corner + part * LANES;
    EACH_TERM (i, planes) {
      real plane[TAPS];
      if (i) edge += s[0].stride;
#if LANES > 1
      __asm__("" : "+r"(edge)); /* or every row's offset is computed once, and spilled */
#endif
      EACH_TERM (j, rows) {
        const real row = *(const Neighbours *)(edge + (j ? j * s[1].stride : 0));
        EACH_TERM (b, inner) {
          if (axes < 2)
            plane[b] = row;
          else
            add_tap(&s[1], b, j, lane, row, &plane[b]);
        }
      }
      EACH_TERM (ab, outer * inner) {
        const int a = ab / inner, b = ab % inner;
        if (axes < 3)
          sums[a][b] = plane[b];
        else if (a + b <= order)
          add_tap(&s[0], a, i, lane, plane[b], &sums[a][b]);
      }
    }
    EACH_TERM (ab, outer * inner) {
      const int a = ab / inner, b = ab % inner;
      EACH_TERM (k, LANES) {
        if (a + b <= order && part * LANES + k < TAPS)
          LANE(lines[a][b][part * LANES + k], lane) = LANE(sums[a][b], k);
      }
    }
  }
}

FUNCTION void spline_evaluate(const double *tables, int table, TableForm form, int order,
                              const real *point, real *out) {
  const double *header = tables + table * TABLE_HEADER;
  const int axes = form.axes;
  const int orders = orders_up_to(order), outer = axes > 2 ? orders : 1,
            inner = axes > 1 ? orders : 1;
  Stencil s[MOST_AXES]; /* the table's axes are the last */
  double factors[MOST_AXES][TAPS] = {{1}, {1}, {1}};
  real first = splat(header[TABLE_OFFSET]), unit = splat(1), lines[TAPS][TAPS][TAPS];
  EACH_TERM (axis, axes) {
    const double *entries = header + TABLE_AXES + axis * AXIS_HEADER;
    const int d = MOST_AXES - axes + axis;
    const bool periodic = form.periodic >> axis & 1U, uneven = form.uneven >> axis & 1U;
    const mask inside =
        uneven ? place_uneven_stencil(&s[d], tables, entries, periodic, orders, point[axis], &first)
               : place_stencil(&s[d], entries, periodic, form.centred >> axis & 1U, orders,
                               point[axis], &first);
    unit = choose(inside, unit, splat(NOT_A_NUMBER));
    EACH_TERM (k, orders - 1)
      factors[d][k + 1] = uneven ? 1 : factors[d][k] * entries[AXIS_PER_CELL];
  }
  EACH_LANE (lane) sum_planes(s, axes, order, lane, tables + (long long)LANE(first, lane), lines);
  EACH_TERM (ab, outer * inner) {
    const int a = ab / inner, b = ab % inner;
    EACH_TERM (c, orders) {
      if (a + b + c > order) continue;
      // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses the loops
      real sum = s[2].weights[c][0] * lines[a][b][0];
      EACH_TERM (k, TAPS - 1) sum = real_fma(s[2].weights[c][k + 1], lines[a][b][k + 1], sum);
      out[derivative_place(order, a, b, c)] =
          sum * (unit * (factors[0][a] * factors[1][b] * factors[2][c]));
    }
  }
}

/* Sets the derivatives up to an order in all, each at its derivative_place(). */
FUNCTION void table_evaluate(const double *tables, int table, TableForm form, int order,
                             const real *point, real *out) {
  if (form.polygon)
    polygon_evaluate(tables, table, order, point, out);
  else
    spline_evaluate(tables, table, form, order, point, out);
}

/* The tables' address reaches formulas as a uniform. A double holds it exactly. */
FUNCTION const double *tables_at(real address) {
  return (const double *)(long long)LANE(address, 0); // NOLINT(performance-no-int-to-ptr)
}

#endif
