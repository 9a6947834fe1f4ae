#include "formula/lookup.h"

static int node_of(Expr bare) { return bare.uniform + bare.varying; }

Expr lookup_build(Graph *g, const Lookup *l) {
  const int axes = g->table_forms[l->table].axes;
  int code = l->table;
  for (int axis = 0; axis < MOST_AXES; axis++) {
    if (l->orders[axis] >= TAPS) return number(0);
    code = code * TAPS + l->orders[axis];
  }
  Expr value = apply(g, OP_POINT, l->arguments[0], axes > 1 ? l->arguments[1] : number(0));
  if (axes > 2) value = apply(g, OP_POINT, value, l->arguments[2]);
  value = apply(g, OP_TABLE, value, number(code));
  for (int axis = 0; axis < axes; axis++) value = apply(g, OP_LINK, value, l->arguments[axis]);
  return value;
}

Lookup lookup_of(const Graph *g, int node) {
  Lookup l = {.table = (int)g->nodes[node].b.number, .point = node_of(g->nodes[node].a)};
  for (int axis = MOST_AXES - 1; axis >= 0; axis--, l.table /= TAPS)
    l.orders[axis] = l.table % TAPS;
  l.form = tables_form(g->tables, l.table, g->table_forms[l.table]);
  const Node *point = &g->nodes[l.point];
  if (l.form.axes > 2) l.arguments[2] = point->b, point = &g->nodes[node_of(point->a)];
  l.arguments[0] = point->a;
  l.arguments[1] = point->b;
  return l;
}

int first_with_same_axes(const Graph *g, int table) {
  int first = 0;
  while (first < table && !tables_share_axes(g->tables, g->table_forms, first, table)) first++;
  return first;
}

Expr link_slope(Graph *g, int node) {
  if (g->too_large) return number(0);
  int axis = -1;
  for (; g->nodes[node].op == OP_LINK; node = node_of(g->nodes[node].a)) axis++;
  Lookup l = lookup_of(g, node);
  l.orders[axis]++;
  return lookup_build(g, &l);
}

bool is_lookup(const Graph *g, Expr formula, Lookup *lookup) {
  int node = formula.varying ? formula.varying : formula.uniform;
  while (g->nodes[node].op == OP_LINK) node = node_of(g->nodes[node].a);
  if (g->nodes[node].op == OP_TABLE) *lookup = lookup_of(g, node);
  return g->nodes[node].op == OP_TABLE;
}

bool slope_by_argument(Graph *g, Expr call, Expr argument, Expr *slope) {
  Lookup l;
  int found = 0;
  if (call.number != 1 || (call.uniform && call.varying) || !is_lookup(g, call, &l)) return false;
  for (int axis = 0; axis < l.form.axes; axis++)
    if (same_expr(l.arguments[axis], argument)) l.orders[axis]++, found++;
  *slope = lookup_build(g, &l);
  return found == 1;
}

Expr axis_entry(Graph *g, Expr table_address, int table, int axis, int entry) {
  const int index = axis_header(first_with_same_axes(g, table), axis) + entry;
  return apply(g, OP_TABLE_ENTRY, table_address, number(index));
}

Expr single_header_entry(Graph *g, Expr table_address, int table, size_t offset) {
  const int index = single_header(table) + (int)(offset / sizeof(double));
  return apply(g, OP_TABLE_ENTRY, table_address, number(index));
}

Expr lookup_rounding_in_single(Graph *g, Expr table_address, int node) {
  const Lookup l = lookup_of(g, node);
  if (!has_single_strips(l.form) || !lookup_order(&l)) return number(0);
  Lookup value = l;
  Expr per_cells = number(1);
  for (int axis = 0; axis < l.form.axes; axis++)
    for (; value.orders[axis] > 0; value.orders[axis]--)
      per_cells =
          multiply(g, per_cells, axis_entry(g, table_address, l.table, axis, AXIS_PER_CELL));
  const Expr mean =
      single_header_entry(g, table_address, l.table, offsetof(SingleHeader, whole_mean));
  return call(g, OP_ABS, multiply(g, per_cells, subtract(g, lookup_build(g, &value), mean)));
}
