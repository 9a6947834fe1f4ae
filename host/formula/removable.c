#include "formula/removable.h"

#include "formula/series.h"

#include <math.h>

/* The series serves where t times its rate is below NEAR, and this many terms then reach rounding.
 */
static const double NEAR = 1.0 / 32;
enum { FEWEST_TERMS = 10, DEEPEST = 24 /* operations from t to the part that is replaced */ };

typedef struct {
  Series series;
  int depth;         /* 0 where it does not hold t */
  bool has_function; /* besides sums, products and reciprocals */
  bool has_zero;     /* a factor of it vanishes at t = 0, and is no polynomial */
} Expansion;

typedef struct {
  Graph *g;
  int count;        /* of the nodes, as it was at first */
  const bool *open; /* the nodes that are computed whatever any condition says */
  int *variable;    /* for each that has a removable singularity, the node that is its t */
  Expr *values;     /* what each node has become */
  Expansion **expansions;
} Remover;

static bool *find_open(Arena *arena, const Graph *g, int count, const Expr *formulas) {
  bool *open = NEW(arena, bool, g->count);
  for (int i = 0; i < count; i++) open[formulas[i].varying] = true;
  for (int i = g->count - 1; i > 0; i--)
    if (open[i] && g->nodes[i].op != OP_GATE)
      open[g->nodes[i].a.varying] = open[g->nodes[i].b.varying] = true;
  return open;
}

static Expr current(const Remover *r, Expr e) {
  return multiply(r->g, (Expr){e.number, e.uniform, 0}, r->values[e.varying]);
}

/* In a search, each node stands for an arbitrary number, so that the graph hardly grows. */
static Expr coefficient_of(const Remover *r, Expr e, bool searching) {
  if (!searching) return current(r, e);
  return number(e.number * (1 + 0.4 * sin(e.uniform)) * (1 + 0.4 * sin(e.varying)));
}

static Expansion operand_of(const Remover *r, Expr e, bool searching) {
  const Expansion *inner = r->expansions[e.varying];
  const Series factor =
      series_monomial(coefficient_of(r, inner ? (Expr){e.number, e.uniform, 0} : e, searching), 0);
  Expansion operand = inner ? *inner : (Expansion){0};
  operand.series = inner ? series_apply(r->g, OP_PRODUCT, &factor, &inner->series) : factor;
  return operand;
}

/* Expands the nodes up to `last` in the node t. A search marks those that it finds to be finite at
 * t = 0 though an operand is not. Returns the last one's series. */
static Series expand(const Remover *r, int t, int last, bool searching) {
  SCOPED_ARENA arena = {0};
  Graph *g = r->g;
  const Node base = g->nodes[t];
  const int square = base.op == OP_SQRT ? base.a.varying : t;
  r->expansions[square] = NEW(&arena, Expansion, 1), r->expansions[t] = NEW(&arena, Expansion, 1);
  if (square != t) {
    const Expr factor = coefficient_of(r, (Expr){base.a.number, base.a.uniform, 0}, searching);
    *r->expansions[square] =
        (Expansion){.series = series_monomial(divide(g, number(1), factor), 2), .depth = 1};
  }
  *r->expansions[t] = (Expansion){.series = series_monomial(number(1), 1), .depth = 1};
  for (int i = square + 1; i <= last; i++) {
    const Node node = g->nodes[i];
    if (i == t || !r->open[i] || !(r->expansions[node.a.varying] || r->expansions[node.b.varying]))
      continue;
    Expansion *e = r->expansions[i] = NEW(&arena, Expansion, 1);
    const Expansion a = operand_of(r, node.a, searching), b = operand_of(r, node.b, searching);
    e->depth = 1 + GREATER(a.depth, b.depth);
    if (e->depth > DEEPEST || (node.op == OP_POW && b.depth)) continue;
    e->series = series_apply(g, node.op, &a.series, &b.series);
    e->has_function = a.has_function || b.has_function || node.op > OP_RECIPROCAL;
    e->has_zero =
        a.has_zero || b.has_zero ||
        (e->has_function && node.op != OP_PRODUCT && e->series.lowest > LESSER(a.series.lowest, 0));
    if (searching && e->has_zero && e->series.count >= FEWEST_TERMS && e->series.lowest >= 0 &&
        LESSER(a.series.lowest, b.series.lowest) < 0 && !r->variable[i])
      r->variable[i] = t;
  }
  const Series found = r->expansions[last] ? r->expansions[last]->series : (Series){0};
  for (int i = square; i <= GREATER(last, t); i++) r->expansions[i] = NULL;
  return found;
}

/* The t of a divisor is that itself, a factor, anything that either is a function of, or the root
 * of such. */
static bool search(const Remover *r) {
  SCOPED_ARENA arena = {0};
  const Graph *g = r->g; /* whose nodes may move */
  int *root = NEW(&arena, int, r->count);
  bool *tried = NEW(&arena, bool, r->count), has_function = false, found = false;
  for (int i = 1; i < r->count; i++) {
    if (r->open[i] && g->nodes[i].op == OP_SQRT) root[g->nodes[i].a.varying] = i;
    has_function |= r->open[i] && g->nodes[i].op >= OP_SQRT;
  }
  int *waiting = NEW(&arena, int, r->count + 1);
  for (int i = 1; i < r->count && has_function; i++) {
    if (!r->open[i] || g->nodes[i].op != OP_RECIPROCAL) continue;
    int count = 0;
    for (waiting[count++] = g->nodes[i].a.varying; count;) {
      const int t = waiting[--count], a = g->nodes[t].a.varying, b = g->nodes[t].b.varying;
      if (!t || tried[t]) continue;
      tried[t] = true;
      expand(r, root[t] ? root[t] : t, r->count - 1, true);
      if (!a || !b || a == b || g->nodes[t].op == OP_PRODUCT)
        waiting[count++] = a, waiting[count++] = b;
    }
  }
  for (int i = 1; i < r->count; i++) found |= r->variable[i] != 0;
  return found;
}

static Expr with_series(const Remover *r, int node, Expr plain) {
  Graph *g = r->g;
  const Series series = expand(r, r->variable[node], node, false);
  if (series.count < FEWEST_TERMS || series.lowest < 0) return plain;
  const Expr t = r->values[r->variable[node]],
             near =
                 apply(g, OP_GREATER, number(NEAR), multiply(g, series.rate, call(g, OP_ABS, t)));
  return conditional(g, near, series_value(g, &series, t), plain);
}

void remove_singularities(Graph *g, int count, Expr *formulas) {
  SCOPED_ARENA arena = {0};
  Remover r = {g,
               g->count,
               find_open(&arena, g, count, formulas),
               NEW(&arena, int, g->count),
               NULL,
               NEW(&arena, Expansion *, g->count)};
  if (!search(&r)) return;
  const bool outer = g->as_written;
  g->as_written = true;
  r.values = NEW(&arena, Expr, r.count);
  r.values[0] = number(1);
  for (int i = 1; i < r.count; i++) {
    const Node node = g->nodes[i];
    if (!r.open[i]) continue;
    const bool changed =
        node.op != OP_GATE && (r.values[node.a.varying].varying != node.a.varying ||
                               r.values[node.b.varying].varying != node.b.varying);
    r.values[i] =
        changed ? apply(g, node.op, current(&r, node.a), current(&r, node.b)) : node_value(g, i);
    if (r.variable[i]) r.values[i] = with_series(&r, i, r.values[i]);
  }
  for (int i = 0; i < count; i++) formulas[i] = current(&r, formulas[i]);
  g->as_written = outer;
}
