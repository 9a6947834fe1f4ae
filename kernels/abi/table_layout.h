/* The array that holds a system's tables. It is part of the results file's format. */
#ifndef GYROMAP_TABLE_LAYOUT_H
#define GYROMAP_TABLE_LAYOUT_H
#include "abi/shared.h"

#ifndef __cplusplus
#include <stdbool.h>
#endif

/* An axis has five more coefficients than cells. A periodic one repeats its first five. */
enum { MOST_AXES = 3, TAPS = 6 };
enum { AXIS_FIRST, AXIS_PER_CELL, AXIS_CELLS, AXIS_PER_CELLS, AXIS_STRIDE, AXIS_HEADER };
enum { TABLE_OFFSET, TABLE_AXES, TABLE_HEADER = TABLE_AXES + MOST_AXES * AXIS_HEADER };
enum { TABLE_PADDING = 8 }; /* zeros at the end, for a vector that reads past the last tap */

/* On an uneven axis AXIS_PER_CELL is 0, and AXIS_NODES is the offset of its nodes. After them come
 * each cell's six B-splines, by the powers of the place in the cell. On a cell-centred axis,
 * AXIS_PER_CELLS is 0. */
enum { AXIS_NODES = AXIS_PER_CELLS, CELL_BASIS = TAPS * TAPS };

/* A polygon is a binary tree of its edges, in preorder. A leaf holds an edge's two ends, and a
 * branch the two corners of the box round its edges. A point is inside where the edges wind round
 * it POLYGON_WINDING times or more. */
enum { POLYGON_PARTS = TABLE_AXES, POLYGON_WINDING };
enum { PART_X0, PART_Y0, PART_X1, PART_Y1, PART_AFTER /* the next outside it */, PART_WIDTH };

/* What a kernel knows of a table. Each mask has a bit for each axis. */
typedef struct {
  int axes;
  unsigned periodic, uneven, centred;
  bool polygon, may_have_strips;
} TableForm;

/* A back end may copy a spline into strips, which are in no file. A strip holds the coefficients
 * that reach a few cells of the last axis, at every node of the axis before it. So a stencil's
 * plane lies together. The back end's own copy of the header gives the offset and the strides, and
 * the last axis's stride is from strip to strip.
 *
 * A GPU fetches least with one cell to a strip. On a CPU three fill a cache line, which saves
 * fetching two, and that pays for a table of three axes. */
enum { ON_A_GPU = 0 /* in place of a number of lanes */, CACHE_LINE = 8 };

/* 0 for a table that is read as it is stored. */
SHARED int cells_a_strip(TableForm form, int lanes) {
  if (!form.may_have_strips) return 0;
  if (lanes == ON_A_GPU) return 1;
  return form.axes == MOST_AXES && 2 * lanes >= CACHE_LINE ? CACHE_LINE - (TAPS - 1) : 0;
}

/* For single precision, a back end copies each even spline into strips of floats, whose rows are
 * a GPU's sector. The values are less their mean, and they and the axes count in powers of two.
 * Such headers lie before the array, with the first table's last. */
enum { SINGLE_ROW = 8, SINGLE_CELLS = SINGLE_ROW - (TAPS - 1) };

typedef struct {
  float per_unit, origin; /* x per_unit + origin counts cells */
  float cells, per_cells, stride;
} SingleAxis;

typedef struct {
  int first_line; /* of the strips, in cache lines from the array's start */
  float mean;
  SingleAxis axes[MOST_AXES];
  float unused[5];
  double whole_mean;                                /* in the table's own unit */
  double value_exponent, axis_exponents[MOST_AXES]; /* of the units */
} SingleHeader;
enum { SINGLE_HEADER = sizeof(SingleHeader) / sizeof(double) };

SHARED bool has_single_strips(TableForm form) { return form.may_have_strips && !form.uneven; }
SHARED int single_header(int table) { return -(table + 1) * SINGLE_HEADER; }

SHARED int axis_header(int table, int axis) {
  return table * TABLE_HEADER + TABLE_AXES + axis * AXIS_HEADER;
}

SHARED int orders_up_to(int order) { return order < TAPS ? order + 1 : TAPS; }

/* Of the derivative with these orders by the last three axes. */
SHARED int derivative_place(int order, int a, int b, int c) {
  return (a * orders_up_to(order) + b) * orders_up_to(order) + c;
}

#endif
