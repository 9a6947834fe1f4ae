/* Where no variable is tiny beside the rest, most sums can be formed in the unit of one of their
 * terms, which spares a factor and a uniform. These are the rough sums. The exceptions:
 *
 *   - Derivatives hold high powers of what is divided by, so that must be near 1 in its unit.
 *   - A term that a parameter of 0 takes away has no unit to give. */
#pragma once
#include "formula/graph.h"

typedef struct {
  int count;
  const bool *is_rough, *may_vanish; /* for each node that the graph had */
} Roughness;

/* The inputs from `first_free` on may be 0, but for `scales` of them from `first_scale`. */
typedef struct {
  int first_free, first_scale, scales;
} ZeroInputs;

Roughness find_roughness(Arena *arena, const Graph *g, ZeroInputs zeros, int count,
                         const Expr *formulas);
/* Whether its factor is a number near enough to 1 to show how the user's units relate. */
bool is_plain_term(Expr e);
/* The term whose unit a node takes, or NULL if it is no rough sum. `r` may be NULL. */
const Expr *leading_term(const Graph *g, const Roughness *r, int node);
static inline bool is_power(Op op) {
  return op == OP_RECIPROCAL || op == OP_SQRT || op == OP_POW || op == OP_CBRT;
}
