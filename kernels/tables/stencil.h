/* Where a point lies in a table: its cell along each axis, and the weights of that cell's
 * B-splines. */
#ifndef GYROMAP_STENCIL_H
#define GYROMAP_STENCIL_H
#include "tables/reading.h"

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
  real cell;
  double stride;
  double per_unit;          /* what each derivative's weights lack of being by x itself */
  real weights[TAPS][TAPS]; /* by derivative */
} Stencil;

/* Returns where the point is in the table. */
FUNCTION mask place_stencil(Stencil *s, const double *axis, bool periodic, bool centred, int orders,
                            real x) {
  const double cells = entry_of(axis, AXIS_CELLS);
  s->stride = entry_of(axis, AXIS_STRIDE);
  s->per_unit = entry_of(axis, AXIS_PER_CELL);
  real along = (x - entry_of(axis, AXIS_FIRST)) * s->per_unit;
  if (periodic)
    along = real_fnma(real_floor(along * entry_of(axis, AXIS_PER_CELLS)), splat(cells), along);
  const real cell = real_min(real_max(real_floor(along), splat(0)), splat(cells - 1));
  EACH_TERM (derivative, orders) spline_weights(along - cell, derivative, s->weights[derivative]);
  s->cell = cell;
  return at_most(real_abs(along - cell - 0.5), splat((centred ? 1 : 0.5) + TABLE_SLACK));
}

/* Beyond an end, that end's. */
FUNCTION int uneven_cell(const double *nodes, int cells, double x) {
  int low = 0, high = cells;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    if (x < entry_of(nodes, middle))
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
    if (power >= derivative)
      sum = sum * place + entry_of(powers, power) * FALLING[derivative][power];
  }
  return sum;
}

/* As place_stencil(). */
FUNCTION mask place_uneven_stencil(Stencil *s, const double *tables, const double *axis,
                                   bool periodic, int orders, real x) {
  const int cells = (int)entry_of(axis, AXIS_CELLS);
  const double *nodes = tables + (long long)entry_of(axis, AXIS_NODES), origin = entry_of(nodes, 0),
               period = entry_of(nodes, cells) - origin;
  if (periodic) x = real_fnma(real_floor((x - origin) / period), splat(period), x);
  real places = s->cell = x;
  EACH_LANE (lane) {
    const int cell = uneven_cell(nodes, cells, LANE(x, lane));
    const double *basis = nodes + cells + 1 + (long long)cell * CELL_BASIS;
    const double low = entry_of(nodes, cell), per_cell = 1 / (entry_of(nodes, cell + 1) - low),
                 place = (LANE(x, lane) - low) * per_cell;
    double factor = 1;
    EACH_TERM (derivative, orders) {
      EACH_TERM (tap, TAPS)
        LANE(s->weights[derivative][tap], lane) =
            factor * basis_value(basis + tap * TAPS, derivative, place);
      factor *= per_cell;
    }
    LANE(places, lane) = place;
    LANE(s->cell, lane) = cell;
  }
  s->stride = entry_of(axis, AXIS_STRIDE);
  s->per_unit = 1;
  return periodic ? is_finite(places) : at_most(real_abs(places - 0.5), splat(0.5 + TABLE_SLACK));
}

/* It serves every table that has the same axes. */
typedef struct {
  Stencil along[MOST_AXES]; /* a table's axes are the last */
  real first;               /* the offset of the first row */
  real shift;               /* of the first tap within a strip's row */
  real unit;                /* 1, or NaN outside the table */
} Place;

FUNCTION void spline_place(const double *tables, int table, TableForm form, int order,
                           const real *point, Place *place) {
  const int orders = orders_up_to(order), cells = strip_cells(form);
  place->first = place->shift = splat(0), place->unit = splat(1);
  EACH_TERM (axis, form.axes) {
    const double *entries = tables + axis_header(table, axis);
    Stencil *s = &place->along[MOST_AXES - form.axes + axis];
    const bool periodic = form.periodic >> axis & 1U;
    const mask inside =
        form.uneven >> axis & 1U
            ? place_uneven_stencil(s, tables, entries, periodic, orders, point[axis])
            : place_stencil(s, entries, periodic, form.centred >> axis & 1U, orders, point[axis]);
    place->unit = choose(inside, place->unit, splat(NOT_A_NUMBER));
    real strides = s->cell;
    if (axis == form.axes - 1 && cells > 1) {
      strides = real_floor((s->cell + 0.5) * (1.0 / cells));
      place->shift = real_fnma(strides, splat(cells), s->cell);
    }
    place->first = axis ? real_fma(strides, splat(s->stride), place->first) : strides * s->stride;
  }
}

#endif
