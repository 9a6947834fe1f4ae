/* The splines of spline.h, in single precision and in a table's own units. On every target the sum
 * goes over the planes, then over the even and the odd rows apart, and then over the columns. */
#ifndef GYROMAP_SINGLE_SPLINE_H
#define GYROMAP_SINGLE_SPLINE_H
#include "tables/single_reading.h"
#include "tables/stencil.h"

/* The first three B-splines of QUINTIC, times 3840, by the powers of the place from the cell's
 * middle. The others are their mirror images, so the even and the odd powers serve both. */
TABLE_DATA double CENTRED[TAPS / 2][TAPS] = {{1, -10, 40, -80, 80, -32},
                                             {237, -750, 840, -240, -240, 160},
                                             {1682, -1540, -880, 1120, 160, -320}};

/* The terms of a derivative that have an even or an odd power, the latter over the place. */
FUNCTION single half_polynomial(int tap, int derivative, int parity, single square) {
  single sum = single_splat(0);
  EACH_TERM (back, TAPS / 2) {
    const int power = derivative + parity + TAPS - 2 - 2 * back;
    if (power >= TAPS) continue;
    const single term =
        single_splat((float)(CENTRED[tap][power] * FALLING[derivative][power] / 3840));
    sum = power + 2 < TAPS ? single_fma(sum, square, term) : term;
  }
  return sum;
}

FUNCTION void single_weights(single place, int derivative, single *weights) {
  EACH_TERM (tap, TAPS / 2) {
    const single even = half_polynomial(tap, derivative, 0, place * place),
                 odd = half_polynomial(tap, derivative, 1, place * place);
    weights[tap] = single_fma(place, odd, even);
    weights[TAPS - 1 - tap] =
        derivative % 2 ? single_fms(place, odd, even) : single_fnma(place, odd, even);
  }
}

/* This share of a cell beyond a table's end is rounding. */
#define SINGLE_SLACK 0x1p-12F

typedef struct {
  single weights[MOST_AXES][TAPS][TAPS]; /* a table's axes are the last; then by derivative */
  float per_unit[MOST_AXES];
  long long plane_stride;
  offsets first; /* of the first row */
  single shift;  /* of the first tap in a row */
  single unit;   /* 1, or NaN outside the table */
} SinglePlace;

typedef struct {
  single of[TAPS][TAPS][HOLDS_A_PAIR ? ROW_PAIR : SINGLE_ROW];
} SingleLines;

/* Returns the cell, and sets the place from its middle, which is rounded only once. */
FUNCTION single find_cell(const SingleAxis *axis, bool periodic, single x, single *within) {
  const single per_unit = single_splat(READ_ONLY(axis->per_unit)),
               origin = single_splat(READ_ONLY(axis->origin)),
               cells = single_splat(READ_ONLY(axis->cells)),
               whole = single_floor(single_fma(x, per_unit, origin));
  single cell = whole;
  if (periodic) {
    const single laps = (whole + single_splat(0.5F)) * single_splat(READ_ONLY(axis->per_cells));
    cell = single_fnma(single_floor(laps), cells, whole);
  }
  cell = single_min(single_max(cell, single_splat(0)), cells - single_splat(1));
  *within = single_fma(x, per_unit, origin - ((periodic ? whole : cell) + single_splat(0.5F)));
  return cell;
}

FUNCTION void single_spline_place(const double *tables, int table, TableForm form, int order,
                                  const single *point, SinglePlace *place) {
  const int orders = orders_up_to(order);
  single first = single_splat(0);
  place->unit = single_splat(1);
  place->plane_stride = form.axes > 2 ? (int)READ_ONLY(header_of(tables, table)->axes->stride) : 0;
  EACH_TERM (axis, form.axes) {
    const SingleAxis *entries = &header_of(tables, table)->axes[axis];
    const int d = MOST_AXES - form.axes + axis;
    const bool periodic = form.periodic >> axis & 1U, centred = form.centred >> axis & 1U;
    single within, strides = find_cell(entries, periodic, point[axis], &within);
    place->per_unit[d] = READ_ONLY(entries->per_unit);
    EACH_TERM (derivative, orders)
      single_weights(within, derivative, place->weights[d][derivative]);
    const single reach = single_splat((periodic || centred ? 1.0F : 0.5F) + SINGLE_SLACK);
    place->unit = single_choose(single_at_most(single_abs(within), reach), place->unit,
                                single_splat(NOT_A_NUMBER));
    if (d == MOST_AXES - 1) {
      const single cell = strides;
      strides = single_floor((cell + single_splat(0.5F)) * single_splat(1.0F / SINGLE_CELLS));
      place->shift = single_fnma(strides, single_splat(SINGLE_CELLS), cell);
    }
    first = single_fma(strides, single_splat(READ_ONLY(entries->stride)), first);
  }
  place->first = as_offsets(first);
}

FUNCTION void add_term(bool is_first, single weight, single value, single *sum) {
  *sum = is_first ? weight * value : single_fma(weight, value, *sum);
}

/* Some parts of each of a stencil's pairs of rows, by the derivative across the planes. */
typedef struct {
  single of[TAPS / 2][SINGLE_ROW][TAPS];
} PlaneSums;

FUNCTION void sum_over_planes(const SinglePlace *place, TableForm form, int order, int lane,
                              const float *first, PlaneSums *sums) {
  const int together = floats_together(order), outer = form.axes > 2 ? orders_up_to(order) : 1;
  const int planes = form.axes > 2 ? TAPS : 1, pairs = form.axes > 1 ? TAPS / 2 : 1;
  EACH_TERM (i, planes) {
    if (i) first += place->plane_stride;
#if LANES > 1
    __asm__("" : "+r"(first)); /* or every row's offset is computed once, and spilled */
#endif
    EACH_TERM (pair, pairs) {
      single parts[SINGLE_ROW];
      read_floats(first + pair * ROW_PAIR, together, form.axes > 1, parts);
      EACH_TERM (ka, together * outer) {
        const int k = ka / outer, a = ka % outer;
        if (form.axes < 3)
          sums->of[pair][k][a] = parts[k];
        else
          add_term(i == 0, single_splat(LANE(place->weights[0][a][i], lane)), parts[k],
                   &sums->of[pair][k][a]);
      }
    }
  }
}

/* Sums one lane's parts that begin at `column` of a pair, over the planes and then the rows. */
FUNCTION void sum_over_rows(const SinglePlace *place, TableForm form, int order, int lane,
                            const float *corner, int column, SingleLines *lines) {
  const int together = floats_together(order), pairs = form.axes > 1 ? TAPS / 2 : 1;
  const int outer = form.axes > 2 ? orders_up_to(order) : 1,
            inner = form.axes > 1 ? orders_up_to(order) : 1;
  PlaneSums across;
  sum_over_planes(place, form, order, lane, corner + column, &across);
  EACH_TERM (k, together) {
    EACH_TERM (ab, outer * inner) {
      const int a = ab / inner, b = ab % inner;
      if (a + b > order) continue;
      single sum = across.of[0][k][a], *line = &lines->of[a][b][column % SINGLE_ROW + k + lane];
      EACH_TERM (pair, pairs) {
        if (form.axes > 1)
          add_term(pair == 0, weight_of_part(place->weights[1][b] + 2 * pair, column, lane),
                   across.of[pair][k][a], &sum);
      }
      *line = column < SINGLE_ROW ? sum : *line + sum;
    }
  }
}

FUNCTION void sum_one_lane(const float *strips, TableForm form, int order, const SinglePlace *place,
                           int lane, SingleLines *lines) {
  const float *corner = strips + LANE(place->first, lane);
  const int width = floats_together(order) * LANES;
  EACH_TERM (round, ROW_PAIR / width) {
    const int column = round * width;
    if (column < SINGLE_ROW || form.axes > 1)
      sum_over_rows(place, form, order, lane, corner, column, lines);
  }
}

FUNCTION single sum_columns(const single *weights, const single *line) {
  single sum;
  EACH_TERM (k, TAPS) add_term(k == 0, weights[k], line[k], &sum);
  return sum;
}

/* Sets the derivatives up to an order in all, each at its derivative_place(). */
FUNCTION void single_spline_sum(const double *tables, int table, TableForm form, int order,
                                const SinglePlace *place, single *out) {
  const SingleHeader *header = header_of(tables, table);
  const float *strips =
      (const float *)(tables + (long long)READ_ONLY(header->first_line) * CACHE_LINE);
  const int orders = orders_up_to(order), outer = form.axes > 2 ? orders : 1,
            inner = form.axes > 1 ? orders : 1;
  float factors[MOST_AXES][TAPS] = {{1}, {1}, {1}};
  EACH_TERM (axis, form.axes) {
    const int d = MOST_AXES - form.axes + axis;
    EACH_TERM (k, orders - 1) factors[d][k + 1] = factors[d][k] * place->per_unit[d];
  }
  SingleLines lines;
  if (form.axes < 2) {
    EACH_TERM (lane, LANES) sum_one_lane(strips, form, order, place, lane, &lines);
  } else {
    EACH_LANE (lane) sum_one_lane(strips, form, order, place, lane, &lines);
  }
  EACH_TERM (ab, outer * inner) {
    const int a = ab / inner, b = ab % inner;
    if (a + b > order) continue;
    single *line = lines.of[a][b];
    rows_to_columns(line, form.axes > 1);
    EACH_TERM (k, TAPS) {
      EACH_TERM (by, SINGLE_CELLS - 1)
        single_assign(single_equal(place->shift, single_splat((float)by + 1)), &line[k],
                      line[k + by + 1]);
    }
    EACH_TERM (c, orders) {
      if (a + b + c > order) continue;
      out[derivative_place(order, a, b, c)] =
          sum_columns(place->weights[2][c], line) *
          (place->unit * single_splat(factors[0][a] * factors[1][b] * factors[2][c]));
    }
  }
  out[0] += single_splat(READ_ONLY(header->mean));
}

#endif
