/* Calls of tables, in a graph whose nodes have two operands and one value. f(x, y, z) is
 *
 *   LINK(LINK(LINK(TABLE(POINT(POINT(x, y), z), code), x), y), z)
 *
 * The code says which table and which derivative of it. POINT has no value, and TABLE counts as
 * constant. LINK has its first operand's value, and brings in the derivative by its second. */
#pragma once
#include "formula/graph.h"

typedef struct {
  int table, point; /* the second is a node */
  TableForm form;
  int orders[MOST_AXES]; /* of the derivative, by axis */
  Expr arguments[MOST_AXES];
} Lookup;

Expr lookup_build(Graph *g, const Lookup *lookup);
/* Of a TABLE node. */
Lookup lookup_of(const Graph *g, int node);
static inline int lookup_order(const Lookup *l) {
  return l->orders[0] + l->orders[1] + l->orders[2];
}
/* Its header gives the same formulas for all such tables, which are so still looked up together. */
int first_with_same_axes(const Graph *g, int table);
/* Entries of a table's headers: one of an axis, such as AXIS_CELLS, and the member of its
 * SingleHeader at an offset. */
Expr axis_entry(Graph *g, Expr table_address, int table, int axis, int entry);
Expr single_header_entry(Graph *g, Expr table_address, int table, size_t offset);
/* What floats round a TABLE node by, in rounding units. A derivative is a difference of
 * coefficients over a cell, so it is rounded as those are, however small it is itself. */
Expr lookup_rounding_in_single(Graph *g, Expr table_address, int node);
/* Of a LINK node, by its second operand. */
Expr link_slope(Graph *g, int node);
/* Whether a formula is a multiple of one call of a table, and nothing more. */
bool is_lookup(const Graph *g, Expr formula, Lookup *lookup);
/* Returns false unless `call` is a table's, and `argument` just one of its arguments. */
bool slope_by_argument(Graph *g, Expr call, Expr argument, Expr *slope);
