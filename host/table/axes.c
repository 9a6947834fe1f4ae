#include "table/axes.h"

#include "table/digits.h"

#include <math.h>
#include <string.h>

/* In cells: what arithmetic in doubles does to an even axis, what leaves no doubt that its rounding
 * is to blame, and the most that rounding is taken to do. */
static const double EXACTLY_EVEN = 0x1p-32, NEARLY_EVEN = 0.01, COARSEST_ROUNDING = 0.25;
/* Of the largest value: how far two values may differ and be equal, or be mirror images. */
static const double MISMATCH = 1e-6, ASYMMETRY = 1e-4;
/* Ratios of roughness: one that decides between two readings, and one that shows a jump. */
static const double SMOOTHER = 4, JUMP = 100;
/* A rounded period is within this share of the true one. That may divide a known one, as a field
 * period divides 2 pi. */
static const double ROUNDED_PERIOD = 2e-3;
enum { MOST_FIELD_PERIODS = 24 };

/* One axis of the values, which are [outer][nodes][inner]. */
typedef struct {
  const char *table, *name;
  Grid grid;
  const double *values;
  size_t outer, inner;
  double largest;  /* of the values */
  double rounding; /* of the nodes, where they show any */
} Axis;

static double span_of(Grid grid) { return grid.last - grid.first; }
static double mean_cell(Grid grid) { return span_of(grid) / (grid.nodes - 1); }

static double value_at(const Axis *a, size_t line, int node) {
  return a->values[(line / a->inner * a->grid.nodes + node) * a->inner + line % a->inner];
}

static double largest_difference(const Axis *a, int node, int other) {
  double largest = 0;
  for (size_t line = 0; line < a->outer * a->inner; line++)
    largest = fmax(largest, fabs(value_at(a, line, node) - value_at(a, line, other)));
  return largest;
}

/* The largest fifth divided difference among six nodes that begin from `first` to `last`, scaled to
 * the size of a value. From `wrap` on, the nodes are those of the next period. */
static double roughness(const Axis *a, Grid grid, int first, int last, int wrap, double period) {
  double largest = 0;
  for (int begin = first; begin <= last; begin++) {
    double x[TAPS], weights[TAPS], norm = 0;
    for (int k = 0; k < TAPS; k++)
      x[k] = grid_place(grid, (begin + k) % wrap) + (begin + k >= wrap ? period : 0);
    for (int k = 0; k < TAPS; k++) {
      weights[k] = 1;
      for (int j = 0; j < TAPS; j++) weights[k] *= j == k ? 1 : (x[1] - x[0]) / (x[k] - x[j]);
      norm += fabs(weights[k]);
    }
    for (size_t line = 0; line < a->outer * a->inner; line++) {
      double sum = 0;
      for (int k = 0; k < TAPS; k++) sum += weights[k] * value_at(a, line, (begin + k) % wrap);
      largest = fmax(largest, fabs(sum) / norm);
    }
  }
  return largest;
}

static double roughness_within(const Axis *a, Grid grid) {
  return roughness(a, grid, 0, grid.nodes - TAPS, grid.nodes, 0);
}

/* Across the end of the period, with a gap after the last node, or none. */
static double roughness_of_seam(const Axis *a, double gap) {
  const int wrap = a->grid.nodes - (gap == 0);
  return roughness(a, a->grid, wrap - TAPS + 1, wrap - 1, wrap, span_of(a->grid) + gap);
}

/* Where rounding could explain uneven nodes, the values tell whether they were computed before it.
 */
static void settle_spacing(Axis *a) {
  const Grid given = a->grid, even = even_grid(given.first, given.last, given.nodes);
  const double cell = mean_cell(even);
  double misplaced = 0;
  for (int i = 0; i < given.nodes; i++)
    misplaced = fmax(misplaced, fabs(given.places[i] - grid_place(even, i)));
  if (misplaced <= EXACTLY_EVEN * cell + 0x1p-50 * fmax(-given.first, given.last)) {
    a->grid = even;
    return;
  }
  a->rounding = rounding_of(given.nodes, given.places);
  if (misplaced > fmin(a->rounding, COARSEST_ROUNDING * cell)) return;
  const double benefit = misplaced <= NEARLY_EVEN * cell ? SMOOTHER : 1;
  if (roughness_within(a, even) <= benefit * roughness_within(a, given)) a->grid = even;
}

/* The cells' outer edges are then rounder numbers than their centres, or one is 0. */
static bool is_cell_centred(const Axis *a) {
  const Grid g = a->grid;
  const double half = mean_cell(g) / 2, slack = a->rounding + EXACTLY_EVEN * half;
  const double edges[] = {g.first - half, g.last + half}, centres[] = {g.first, g.last};
  return !g.places && slack < NEARLY_EVEN * half &&
         (fmin(fabs(edges[0]), fabs(edges[1])) <= 2 * slack ||
          roundness(2, edges, 2 * slack) > roundness(2, centres, 2 * slack));
}

/* A period of the system, or 2 pi, or a whole part of one, that lies in a range. Otherwise 0. */
static double known_period(const Axis *a, const AxisHints *hints, double least, double most) {
  const double slack =
      fmin(fmin(a->rounding, ROUNDED_PERIOD * least), COARSEST_ROUNDING * mean_cell(a->grid)) +
      EXACTLY_EVEN * least;
  for (int parts = 1; parts <= MOST_FIELD_PERIODS; parts++)
    for (int i = 0; i <= hints->period_count; i++) {
      const double period = (i < hints->period_count ? hints->periods[i] : 2 * M_PI) / parts;
      if (period > 0 && period >= least - slack && period <= most + slack) return period;
    }
  return 0;
}

/* The known period that the axis would have if it lacked its closing node, or 0. */
static double known_open_period(const Axis *a, const AxisHints *hints) {
  const Grid g = a->grid;
  const double span = span_of(g);
  if (!g.places) return known_period(a, hints, span + mean_cell(g), span + mean_cell(g));
  double narrowest = INFINITY, widest = 0;
  for (int i = 1; i < g.nodes; i++)
    narrowest = fmin(narrowest, g.places[i] - g.places[i - 1]),
    widest = fmax(widest, g.places[i] - g.places[i - 1]);
  return known_period(a, hints, span + narrowest / 8, span + 2 * widest);
}

/* For ends that have equal values, as the two nodes beside a plane of symmetry have too. */
static bool lacks_closing_node(const Axis *a, const AxisHints *hints, double known_open) {
  const Grid g = a->grid;
  const double span = span_of(g), gap = known_open > 0 ? known_open - span : mean_cell(g);
  if (known_open > 0 && !g.places) return true;
  if (largest_difference(a, 1, g.nodes - 2) > ASYMMETRY * a->largest) return false;
  if (g.places && known_open == 0) return false;
  const double open = roughness_of_seam(a, gap), closed = roughness_of_seam(a, 0);
  if (fmax(open, closed) > fmax(MISMATCH * a->largest, SMOOTHER * fmin(open, closed)))
    return open < closed;
  if (known_open > 0) return true;
  const double slack = a->rounding + EXACTLY_EVEN * gap, longer = span + gap;
  if (roundness(1, &span, slack) <= roundness(1, &longer, slack))
    WARN(hints->notes,
         "%s: the period of '%s' is taken as %.9g; if the axis lacks its closing node, so that it "
         "is %.9g, add that node. A period under [periodic] settles it.",
         a->table, a->name, span, longer);
  return false;
}

/* Sets the period, and whether the axis lacks the node that closes it. */
static gyro_status settle_period(const Axis *a, const AxisHints *hints, double *period,
                                 bool *open) {
  const Grid g = a->grid;
  const double span = span_of(g), known_closed = known_period(a, hints, span, span),
               known_open = known_open_period(a, hints);
  const bool ends_differ = largest_difference(a, 0, g.nodes - 1) > MISMATCH * a->largest;
  *open = ends_differ || (known_closed == 0 && lacks_closing_node(a, hints, known_open));
  *period = *open ? known_open : known_closed;
  if (*period == 0) *period = span + (*open ? mean_cell(g) : 0);
  if (!*open) return GYRO_OK;
  const bool jumps = roughness_of_seam(a, *period - span) >
                     JUMP * fmax(roughness_within(a, g), MISMATCH * a->largest);
  if (g.places ? known_closed > 0 || known_open == 0
               : known_open == 0 && (known_closed > 0 || jumps))
    return REFUSE("%s: '%s' is periodic, but the values at %.9g and %.9g differ, and do not show "
                  "what the period is; give both ends of the period, with equal values",
                  a->table, a->name, g.first, g.last);
  if (jumps)
    WARN(hints->notes, "%s: the values jump where the period of '%s', %.9g, begins again", a->table,
         a->name, *period);
  else
    inform(hints->notes, "%s: '%s' has no closing node, and its period is taken as %.9g", a->table,
           a->name, *period);
  return GYRO_OK;
}

/* Gives the axis its period, and if it is open a last node with the values of the first. */
static gyro_status close_period(Arena *arena, Axis *a, double period, bool open, Spool *closed) {
  const Grid g = a->grid;
  if (!open && fabs(period - span_of(g)) <= 0x1p-50 * period) return GYRO_OK;
  a->grid = even_grid(g.first, g.first + period, g.nodes + open);
  if (g.places) {
    double *places = memcpy(NEW(arena, double, g.nodes + 1), g.places, g.nodes * sizeof(double));
    places[g.nodes + open - 1] = g.first + period;
    a->grid.places = places;
  }
  if (!open) return GYRO_OK;
  const size_t row = g.nodes * a->inner;
  SCOPED_SPOOL longer = {0};
  TRY(spool_reserve(&longer, a->outer * (row + a->inner)));
  for (size_t o = 0; o < a->outer; o++) {
    double *to = longer.data + o * (row + a->inner);
    memcpy(to, a->values + o * row, row * sizeof(double));
    memcpy(to + row, to, a->inner * sizeof(double));
  }
  const Spool earlier = *closed;
  *closed = longer, longer = earlier;
  a->values = closed->data;
  return GYRO_OK;
}

gyro_status table_fit_given(Tables *tables, int table, TableForm form, Names columns,
                            const GivenTable *given, const AxisHints *hints) {
  SCOPED_ARENA arena = {0};
  SCOPED_SPOOL closed = {0};
  Grid grids[MOST_AXES];
  Axis a = {.table = given->name, .values = given->values, .outer = 1, .inner = 1};
  for (int axis = 0; axis < form.axes; axis++) a.inner *= given->grids[axis].nodes;
  for (size_t i = 0; i < a.inner; i++) a.largest = fmax(a.largest, fabs(a.values[i]));
  for (int axis = 0; axis < form.axes; a.outer *= a.grid.nodes, axis++) {
    a.name = columns.items[axis], a.grid = given->grids[axis], a.rounding = 0;
    a.inner /= a.grid.nodes;
    settle_spacing(&a);
    if (axis_is_periodic(form, axis)) {
      double period;
      bool open;
      TRY(settle_period(&a, hints, &period, &open));
      TRY(close_period(&arena, &a, period, open, &closed));
    } else {
      a.grid.centred = is_cell_centred(&a);
    }
    grids[axis] = a.grid;
  }
  return tables_fit(tables, table, form, grids, a.values);
}
