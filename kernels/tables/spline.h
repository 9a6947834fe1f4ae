/* Tables, as quintic B-splines on rectangular grids in one to three dimensions.
 *
 * A system's tables share one array: a header for each, then their coefficients with the last axis
 * fastest. So a kernel knows only a table's form. */
#ifndef GYROMAP_SPLINE_H
#define GYROMAP_SPLINE_H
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
 * so here the vector unit takes those in place of lanes, and nothing is gathered. The next
 * lane's lie `ahead` of them. */
FUNCTION void sum_planes(const Stencil *s, TableForm form, int order, int lane,
                         const double *corner, long long ahead, Lines *lines) {
  const int axes = form.axes, planes = axes > 2 ? TAPS : 1, rows = axes > 1 ? TAPS : 1;
  const int outer = axes > 2 ? orders_up_to(order) : 1, inner = axes > 1 ? orders_up_to(order) : 1;
  const int together = parts_together(order), cells = strip_cells(form);
  const long long row_stride = cells || axes < 2 ? TAPS - 1 + cells : (long long)s[1].stride;
  EACH_TERM (round, ROW_PARTS / together) {
    const double *edge = corner + round * together * LANES;
    real sums[ROW_PARTS][TAPS][TAPS];
    EACH_TERM (i, planes) {
      real plane[ROW_PARTS][TAPS];
      if (i) edge += (long long)s[0].stride;
#if LANES > 1
      __asm__("" : "+r"(edge)); /* or every row's offset is computed once, and spilled */
#endif
      EACH_TERM (j, rows) {
        real row[ROW_PARTS];
        read_parts(edge + j * row_stride, together, cells > 0, row);
        if (cells > 1 && round == 0) prefetch(edge + ahead + j * row_stride);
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

FUNCTION void sum_lanes(const double *coefficients, TableForm form, int order, const Place *place,
                        Lines *lines) {
  if (form.axes < 2) { /* so little is done for a lane that its row can stay in registers */
    EACH_TERM (lane, LANES)
      sum_planes(place->along, form, order, lane,
                 coefficients + (long long)LANE(place->first, lane), 0, lines);
    return;
  }
  EACH_LANE (lane) {
    const long long own = (long long)LANE(place->first, lane),
                    next = (long long)LANE(place->first, (lane + 1) % LANES);
    sum_planes(place->along, form, order, lane, coefficients + own, next - own, lines);
  }
}

/* Turns the lanes' rows into the six taps, with a particle in each lane again. */
FUNCTION void regain_lanes(TableForm form, real shift, real *line) {
  EACH_TERM (part, ROW_PARTS) transpose(line + part * LANES);
  EACH_TERM (k, TAPS) {
    EACH_TERM (by, strip_cells(form) - 1)
      assign(equal(shift, splat(by + 1)), &line[k], line[k + by + 1]);
  }
}

/* Sets the derivatives up to an order in all, each at its derivative_place(). */
FUNCTION void spline_sum(const double *tables, int table, TableForm form, int order,
                         const Place *place, real *out) {
  const int orders = orders_up_to(order), outer = form.axes > 2 ? orders : 1,
            inner = form.axes > 1 ? orders : 1;
  const Stencil *s = place->along;
  double factors[MOST_AXES][TAPS] = {{1}, {1}, {1}};
  EACH_TERM (axis, form.axes) {
    const int d = MOST_AXES - form.axes + axis;
    EACH_TERM (k, orders - 1) factors[d][k + 1] = factors[d][k] * s[d].per_unit;
  }
  Lines lines;
  sum_lanes(tables + (long long)entry_of(tables, table * TABLE_HEADER + TABLE_OFFSET), form, order,
            place, &lines);
  EACH_TERM (ab, outer * inner) {
    const int a = ab / inner, b = ab % inner;
    if (a + b > order) continue;
    real *line = lines.of[a][b];
    regain_lanes(form, place->shift, line);
    EACH_TERM (c, orders) {
      if (a + b + c > order) continue;
      // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses the loops
      real sum = s[2].weights[c][0] * line[0];
      EACH_TERM (k, TAPS - 1) sum = real_fma(s[2].weights[c][k + 1], line[k + 1], sum);
      out[derivative_place(order, a, b, c)] =
          sum * (place->unit * (factors[0][a] * factors[1][b] * factors[2][c]));
    }
  }
}

FUNCTION void spline_evaluate(const double *tables, int table, TableForm form, int order,
                              const real *point, real *out) {
  Place place;
  spline_place(tables, table, form, order, point, &place);
  spline_sum(tables, table, form, order, &place, out);
}

#endif
