#include "formula/magnitude.h"

#include <math.h>
#include <stddef.h>

/* A number this near to 1 is left out, so that more terms are seen to be of one size. */
static const double NEAR_ONE = 16;
enum { NO_SIZE = -1000 }; /* as special_exponent() gives for a zero */

static double exponent_of_number(double value) {
  if (!isnormal(value)) return NO_SIZE;
  return fabs(value) > 1 / NEAR_ONE && fabs(value) < NEAR_ONE ? 0 : logb(value);
}

Expr magnitude_of(const Magnitudes *m, Expr e) {
  const Expr of_uniform = call(m->g, OP_EXPONENT, (Expr){1, e.uniform, 0});
  return add(m->g, add(m->g, of_uniform, number(exponent_of_number(e.number))),
             m->of_nodes[e.varying]);
}

Expr table_axis_exponent(const Magnitudes *m, const Lookup *l, int axis) {
  return single_header_entry(m->g, m->table_address, first_with_same_axes(m->g, l->table),
                             offsetof(SingleHeader, axis_exponents) +
                                 (size_t)axis * sizeof(double));
}

Expr table_value_exponent(const Magnitudes *m, const Lookup *l) {
  Expr exponent =
      single_header_entry(m->g, m->table_address, l->table, offsetof(SingleHeader, value_exponent));
  for (int axis = 0; axis < l->form.axes; axis++)
    exponent = add(m->g, exponent, scale(-l->orders[axis], table_axis_exponent(m, l, axis)));
  return exponent;
}

static Expr larger(Graph *g, Expr a, Expr b) {
  return same_expr(a, b) ? a : apply(g, OP_MAX, a, b);
}
static Expr times(Graph *g, Expr factor, Expr exponent) {
  return call(g, OP_FLOOR, multiply(g, factor, exponent));
}

/* A polygon gives a distance in its own plane. */
static Expr magnitude_of_table(const Magnitudes *m, int node) {
  const Lookup l = lookup_of(m->g, node);
  if (!l.form.polygon) return table_value_exponent(m, &l);
  return scale(1 - lookup_order(&l),
               larger(m->g, magnitude_of(m, l.arguments[0]), magnitude_of(m, l.arguments[1])));
}

static Expr magnitude_of_node(const Magnitudes *m, int index) {
  Graph *g = m->g;
  const Node node = g->nodes[index];
  const Expr *leading = leading_term(g, m->roughness, index);
  if (leading) return magnitude_of(m, *leading);
  switch (node.op) {
  case OP_VARIABLE: return m->of_variables[node.group][node.index];
  case OP_TABLE: return magnitude_of_table(m, index);
  case OP_SUM:
  case OP_MIN:
  case OP_MAX:
  case OP_HYPOT: return larger(g, magnitude_of(m, node.a), magnitude_of(m, node.b));
  case OP_PRODUCT: return add(g, magnitude_of(m, node.a), magnitude_of(m, node.b));
  case OP_RECIPROCAL: return scale(-1, magnitude_of(m, node.a));
  case OP_LINK:
  case OP_ABS: return magnitude_of(m, node.a);
  case OP_GATE: return magnitude_of(m, node.b);
  case OP_SQRT: return times(g, number(0.5), magnitude_of(m, node.a));
  case OP_CBRT: return times(g, number(1.0 / 3), magnitude_of(m, node.a));
  case OP_POW: return node.b.varying ? number(0) : times(g, node.b, magnitude_of(m, node.a));
  case OP_SIN:
  case OP_TAN:
  case OP_ATAN:
  case OP_ASIN:
  case OP_SINH:
  case OP_TANH:
  case OP_EXPM1:
  case OP_LOG1P: return apply(g, OP_MIN, magnitude_of(m, node.a), number(0));
  case OP_FLOOR: return larger(g, magnitude_of(m, node.a), number(0));
  default: return number(0);
  }
}

void magnitudes_find(Arena *arena, Magnitudes *m, int count, const Expr *formulas) {
  const int nodes = m->g->count;
  const bool *used = graph_reachable(arena, m->g, count, formulas);
  m->of_nodes = NEW(arena, Expr, nodes);
  for (int i = 1; i < nodes; i++)
    if (used[i] && m->g->nodes[i].groups) m->of_nodes[i] = magnitude_of_node(m, i);
}
