/* Tables, as quintic B-splines on rectangular grids in one to three dimensions.
 *
 * A system's tables share one array: a header for each, then their coefficients with the last axis
 * fastest. So a kernel knows only a table's form. */
#ifndef GYROMAP_SPLINE_H
#define GYROMAP_SPLINE_H
#include "tables/polygon.h"
#include "tables/stencil.h"

/* What is left when all axes but the last are summed, by the derivatives along those. */
typedef struct {
  real of[TAPS][TAPS][ROW_PARTS * LANES];
} Lines;

/* A GPU takes a row's parts together, so that it fetches each sector once, as far as its registers
 * hold their sums. */
FUNCTION int parts_together(int order) {
#ifdef __CUDACC__
  return order < 2 ? ROW_PARTS : 2;
#else
  return (void)order, 1;
#endif
}

/* Adds one lane's term of a sum along an axis. */
FUNCTION void add_tap(const Stencil *s, int derivative, int tap, int lane, real value, real *sum) {
  const real weight = splat(LANE(s->weights[derivative][tap], lane));
  *sum = tap ? real_fma(weight, value, *sum) : weight * value;
  (void)lane;
}

/* Sums one lane's coefficients over all axes but the last. Neighbours along that lie side by side,
 * so here the vector unit takes those in place of lanes, and nothing is gathered. */
FUNCTION void sum_planes(const Stencil *s, TableForm form, int order, int lane,
                         const double *corner, Lines *lines) {
  const int axes = form.axes, planes = axes > 2 ? TAPS : 1, rows = axes > 1 ? TAPS : 1;
  const int outer = axes > 2 ? orders_up_to(order) : 1, inner = axes > 1 ? orders_up_to(order) : 1;
  const int together = parts_together(order);
  const long long row_stride = axes < 2 || is_in_strips(form) ? TAPS : s[1].stride;
  EACH_TERM (round, ROW_PARTS / together) {
    const double *edge = corner + round * together * LANES;
    real sums[ROW_PARTS][TAPS][TAPS];
    EACH_TERM (i, planes) {
      real plane[ROW_PARTS][TAPS];
      if (i) edge += s[0].stride;
#if LANES > 1
      __asm__("" : "+r"(edge)); /* or every row's offset is computed once, and spilled */
#endif
      EACH_TERM (j, rows) {
        real row[ROW_PARTS];
        read_parts(edge + j * row_stride, together, is_in_strips(form), row);
        EACH_TERM (kb, together * inner) {
          const int k = kb / inner, b = kb % inner;
          if (axes < 2)
            plane[k][b] = row[k];
          else
            add_tap(&s[1], b, j, lane, row[k], &plane[k][b]);
        }
      }
      EACH_TERM (k, together) {
        EACH_TERM (ab, outer * inner) {
          const int a = ab / inner, b = ab % inner, part = round * together + k;
          if (a + b > order) continue;
          if (axes < 3)
            sums[k][a][b] = plane[k][b];
          else
            add_tap(&s[0], a, i, lane, plane[k][b], &sums[k][a][b]);
          if (i == planes - 1) lines->of[a][b][part * LANES + lane] = sums[k][a][b];
        }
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
  real first = splat(entry_of(header, TABLE_OFFSET)), unit = splat(1);
  EACH_TERM (axis, axes) {
    const double *entries = header + TABLE_AXES + axis * AXIS_HEADER;
    const int d = MOST_AXES - axes + axis;
    const bool periodic = form.periodic >> axis & 1U, uneven = form.uneven >> axis & 1U;
    const mask inside =
        uneven ? place_uneven_stencil(&s[d], tables, entries, periodic, orders, point[axis], &first)
               : place_stencil(&s[d], entries, periodic, form.centred >> axis & 1U, orders,
                               point[axis], &first);
    unit = choose(inside, unit, splat(NOT_A_NUMBER));
    EACH_TERM (k, orders - 1) factors[d][k + 1] = factors[d][k] * s[d].per_unit;
  }
  Lines lines;
  if (axes < 2) { /* so little is done for a lane that its row can stay in registers */
    EACH_TERM (lane, LANES)
      sum_planes(s, form, order, lane, tables + (long long)LANE(first, lane), &lines);
  } else {
    EACH_LANE (lane)
      sum_planes(s, form, order, lane, tables + (long long)LANE(first, lane), &lines);
  }
  EACH_TERM (ab, outer * inner) {
    const int a = ab / inner, b = ab % inner;
    if (a + b > order) continue;
    real *line = lines.of[a][b];
    EACH_TERM (part, ROW_PARTS) transpose(line + part * LANES); /* back to a particle a lane */
    EACH_TERM (c, orders) {
      if (a + b + c > order) continue;
      // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses the loops
      real sum = s[2].weights[c][0] * line[0];
      EACH_TERM (k, TAPS - 1) sum = real_fma(s[2].weights[c][k + 1], line[k + 1], sum);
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

#endif
