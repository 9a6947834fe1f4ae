#include "formula/calculus.h"

#include "formula/lookup.h"

#include <math.h>
#include <stdlib.h>

enum { HIGHEST_DEGREE = 1000 };

/* One pass over the nodes that some roots need, with a result for each. */
typedef struct {
  int count;
  bool *used;
  Expr *results;
} Traversal;

static Traversal traversal_new(Arena *arena, const Graph *g, int count, const Expr *roots) {
  return (Traversal){g->count, graph_reachable(arena, g, count, roots), NEW(arena, Expr, g->count)};
}

static bool visits(const Graph *g, const Traversal *walk, int node) {
  return walk->used[node] && g->nodes[node].groups;
}

/* `e` with its varying node replaced. */
static Expr with_varying(Graph *g, Expr e, Expr replacement) {
  return multiply(g, (Expr){e.number, e.uniform, 0}, replacement);
}

static Expr sum_of_squares(Graph *g, Expr a, Expr b) {
  return dot(g, 2, (Expr[]){a, b}, (Expr[]){a, b});
}

/* As a product, which keeps its digits near 1. */
static Expr one_less_square(Graph *g, Expr a) {
  const bool outer = g->as_written;
  g->as_written = true;
  const Expr below = subtract(g, number(1), a), product = multiply(g, below, add(g, number(1), a));
  g->as_written = outer;
  return product;
}

static Expr inverse_root(Graph *g, Expr a) { return divide(g, number(1), call(g, OP_SQRT, a)); }

#define UNARY_RULE(id, name, by_a)                                                                 \
  if (node.op == OP_##id) return by_a;
#define BINARY_RULE(id, name, by_a, by_b)                                                          \
  if (node.op == OP_##id && second) return by_b;                                                   \
  UNARY_RULE(id, name, by_a)

/* The derivative of a node by its first or its second operand. A square's is all in the first. */
static Expr partial(Graph *g, int index, bool second) {
  const Node node = g->nodes[index];
  const Expr f = node_value(g, index), a = node.a, b = node.b, zero = number(0), one = number(1);
  Expr (*const alike)(Graph *, Op, Expr, Expr) = node.lifts_zero ? apply_lifted : apply;
  HIDDEN_FUNCTIONS(UNARY_RULE, BINARY_RULE)
  SPECIAL_FUNCTIONS(UNARY_RULE, BINARY_RULE)
  LIBRARY_FUNCTIONS(UNARY_RULE, BINARY_RULE)
  switch (node.op) {
  case OP_PRODUCT: return is_square(&node) ? scale(second ? 0 : 2, a) : second ? a : b;
  case OP_RECIPROCAL: return scale(-1, multiply(g, f, f));
  case OP_SQRT: return divide(g, number(0.5), f);
  case OP_POINT:
  case OP_TABLE: return zero;
  case OP_LINK: return second ? link_slope(g, index) : one;
  default: return one;
  }
}

/* What a change in one operand does to a node. */
static Expr chain(Graph *g, int node, bool second, Expr change) {
  if (is_zero(change)) return change;
  const Expr slope = partial(g, node, second);
  return apply(g, g->nodes[node].op == OP_GATE ? OP_GATE : OP_PRODUCT, slope, change);
}

static bool binds(Binding binding, const Node *node) {
  return binding.values && node->group == binding.group && node->index < binding.count;
}

static Expr chain_forward(Graph *g, const Traversal *walk, int node, bool second) {
  const Expr operand = second ? g->nodes[node].b : g->nodes[node].a;
  return chain(g, node, second, with_varying(g, operand, walk->results[operand.varying]));
}

void derivative_along(Graph *g, Binding first, Binding second, int count, const Expr *in,
                      Expr *out) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  for (int i = 1; i < walk.count; i++) {
    if (!visits(g, &walk, i)) continue;
    const Node node = g->nodes[i];
    if (node.op != OP_VARIABLE) {
      const Expr by_a = chain_forward(g, &walk, i, false);
      walk.results[i] = add(g, by_a, chain_forward(g, &walk, i, true));
    } else if (binds(first, &node)) {
      walk.results[i] = first.values[node.index];
    } else if (binds(second, &node)) {
      walk.results[i] = second.values[node.index];
    }
  }
  for (int i = 0; i < count; i++) out[i] = with_varying(g, in[i], walk.results[in[i].varying]);
}

static Expr change_of(Graph *g, const Traversal *walk, Expr e) {
  const Expr by_uniform = multiply(g, (Expr){e.number, 0, e.varying}, walk->results[e.uniform]);
  return add(g, by_uniform, with_varying(g, e, walk->results[e.varying]));
}

Expr derivative_by(Graph *g, Expr in, Expr variable) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, 1, &in);
  for (int i = 1; i < walk.count; i++) {
    if (!walk.used[i]) continue;
    const Node node = g->nodes[i];
    const Expr by_a = chain(g, i, false, change_of(g, &walk, node.a));
    walk.results[i] = node.op == OP_VARIABLE
                          ? number(i == variable.uniform + variable.varying)
                          : add(g, by_a, chain(g, i, true, change_of(g, &walk, node.b)));
  }
  return change_of(g, &walk, in);
}

void jacobian(Graph *g, int n, int count, const Expr *in, Expr *out) {
  SCOPED_ARENA arena = {0};
  Expr *column = NEW(&arena, Expr, count), *direction = NEW(&arena, Expr, n);
  for (int j = 0; j < n; j++) {
    for (int k = 0; k < n; k++) direction[k] = number(k == j);
    derivative_along(g, (Binding){GROUP_A, n, direction}, NO_BINDING, count, in, column);
    for (int i = 0; i < count; i++) out[i * n + j] = column[i];
  }
}

static void add_adjoint(Graph *g, Traversal *walk, Expr operand, Expr adjoint) {
  Expr *total = &walk->results[operand.varying];
  *total = add(g, *total, with_varying(g, operand, adjoint));
}

/* Where a change in an operand of a node can reach the result. */
static Expr reach_through(Graph *g, const Expr *reach, int node, bool second) {
  const Op op = g->nodes[node].op;
  if (is_switch(op) || (op == OP_GATE && !second)) return number(0);
  return op == OP_GATE ? apply(g, OP_GATE, reach[node], g->nodes[node].a) : reach[node];
}

static Expr either_of(Graph *g, Expr a, Expr b) {
  if (is_zero(a) || same_expr(b, number(1))) return b;
  return is_zero(b) || same_expr(a, number(1)) || same_expr(a, b) ? a : apply(g, OP_MAX, a, b);
}

/* For each node, the condition under which it reaches the result. Elsewhere its adjoint may have no
 * value, and 0 times that is none either. So an adjoint is gated where it leaves a branch. */
static Expr *find_reach(Arena *arena, Graph *g, const Traversal *walk, int count, const Expr *in) {
  Expr *reach = NEW(arena, Expr, walk->count);
  for (int i = 0; i < count; i++) reach[in[i].varying] = number(1);
  for (int i = walk->count - 1; i > 0; i--) {
    if (g->nodes[i].op == OP_VARIABLE) reach[i] = number(1);
    for (int second = 0; second < 2 && !is_zero(reach[i]); second++) {
      const int operand = (second ? g->nodes[i].b : g->nodes[i].a).varying;
      if (operand)
        reach[operand] = either_of(g, reach[operand], reach_through(g, reach, i, second));
    }
  }
  return reach;
}

void weighted_gradient(Graph *g, int count, const Expr *in, const Expr *weights, Group group, int n,
                       Expr *out) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  const Expr *reach = find_reach(&scratch, g, &walk, count, in);
  for (int i = 0; i < count; i++)
    if (in[i].varying) add_adjoint(g, &walk, in[i], weights[i]);
  for (int j = 0; j < n; j++) out[j] = number(0);
  for (int i = walk.count - 1; i > 0; i--) {
    const Node node = g->nodes[i];
    const Expr adjoint = walk.results[i];
    if (is_zero(adjoint)) continue;
    if (node.op == OP_VARIABLE && node.group == group && node.index < n) out[node.index] = adjoint;
    for (int second = 0; second < 2; second++) {
      const Expr operand = second ? node.b : node.a;
      if (!(g->nodes[operand.varying].groups & (1U << group))) continue;
      const Expr through = reach_through(g, reach, i, second);
      if (is_zero(through)) continue;
      Expr passed = node.op == OP_GATE ? adjoint : multiply(g, adjoint, partial(g, i, second));
      passed = with_varying(g, operand, passed);
      if (!same_expr(through, reach[operand.varying])) passed = apply(g, OP_GATE, through, passed);
      walk.results[operand.varying] = add(g, walk.results[operand.varying], passed);
    }
  }
}

void gradient(Graph *g, Expr scalar, Group group, int n, Expr *out) {
  weighted_gradient(g, 1, &scalar, (Expr[]){number(1)}, group, n, out);
}

void rewrite(Graph *g, Replacer *replace, void *context, int count, const Expr *in, Expr *out) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  walk.results[0] = number(1);
  for (int i = 1; i < walk.count; i++) {
    if (!visits(g, &walk, i) || replace(g, i, context, &walk.results[i])) continue;
    const Node node = g->nodes[i];
    if (node.op == OP_VARIABLE) {
      walk.results[i] = node_value(g, i);
    } else {
      const Expr a = with_varying(g, node.a, walk.results[node.a.varying]);
      walk.results[i] = (node.lifts_zero ? apply_lifted : apply)(
          g, node.op, a, with_varying(g, node.b, walk.results[node.b.varying]));
    }
  }
  for (int i = 0; i < count; i++) out[i] = with_varying(g, in[i], walk.results[in[i].varying]);
}

static bool replace_bound(Graph *g, int index, void *bindings, Expr *replacement) {
  const Node *node = &g->nodes[index];
  for (const Binding *b = bindings; b < (const Binding *)bindings + 2; b++)
    if (node->op == OP_VARIABLE && binds(*b, node))
      return *replacement = b->values[node->index], true;
  return false;
}

void substitute(Graph *g, Binding first, Binding second, int count, const Expr *in, Expr *out) {
  rewrite(g, replace_bound, (Binding[]){first, second}, count, in, out);
}

bool antiderivative(Graph *g, Expr in, int index, Expr *out) {
  enum { SUM_OF_POWERS = -1, OTHER = -2 };
  SCOPED_ARENA scratch = {0};
  const Expr x = variable(g, GROUP_A, index);
  Traversal walk = traversal_new(&scratch, g, 1, &in);
  int *powers = NEW(&scratch, int, walk.count);
  walk.results[0] = x;
  for (int i = 1; i < walk.count; i++) {
    if (!visits(g, &walk, i)) continue;
    const Node node = g->nodes[i];
    const int a = powers[node.a.varying], b = powers[node.b.varying];
    const bool product = node.op == OP_PRODUCT;
    if (i == x.varying)
      powers[i] = 1;
    else if ((!a && !b) || (product && a >= 0 && b >= 0 && a + b <= HIGHEST_DEGREE))
      powers[i] = a + b;
    else
      powers[i] = a != OTHER && b != OTHER && (node.op == OP_SUM || (product && (!a || !b)))
                      ? SUM_OF_POWERS
                      : OTHER;
    if (powers[i] >= 0)
      walk.results[i] = scale(1.0 / (powers[i] + 1), multiply(g, node_value(g, i), x));
    if (powers[i] != SUM_OF_POWERS) continue;
    const Expr first = with_varying(g, node.a, walk.results[node.a.varying]),
               second = with_varying(g, node.b, walk.results[node.b.varying]);
    walk.results[i] = !product ? add(g, first, second)
                      : a      ? multiply(g, first, node.b)
                               : multiply(g, node.a, second);
  }
  *out = with_varying(g, in, walk.results[in.varying]);
  return powers[in.varying] != OTHER;
}

static Expr size_of(Graph *g, Expr e) { return call(g, OP_ABS, e); }

static Expr operand_error(Graph *g, const Traversal *walk, int node, bool second) {
  const Expr operand = second ? g->nodes[node].b : g->nodes[node].a;
  if (!operand.varying) return number(0);
  const Expr factor = {operand.number, operand.uniform, 0};
  if (g->nodes[node].op == OP_GATE)
    return chain(g, node, second, multiply(g, size_of(g, factor), walk->results[operand.varying]));
  const Expr slope = multiply(g, partial(g, node, second), factor);
  return multiply(g, size_of(g, slope), walk->results[operand.varying]);
}

void rounding_bounds(Graph *g, bool of_variables, Expr single_tables, int count, const Expr *in,
                     Expr *out) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  for (int i = 1; i < walk.count; i++) {
    if (of_variables && visits(g, &walk, i)) walk.results[i] = size_of(g, node_value(g, i));
    if (!visits(g, &walk, i) || g->nodes[i].op == OP_VARIABLE) continue;
    const Expr own = size_of(g, node_value(g, i)), by_a = operand_error(g, &walk, i, false);
    walk.results[i] = add(g, own, add(g, by_a, operand_error(g, &walk, i, true)));
    if (g->nodes[i].op == OP_TABLE && !is_zero(single_tables))
      walk.results[i] = add(g, walk.results[i], lookup_rounding_in_single(g, single_tables, i));
  }
  for (int k = 0; k < count; k++)
    out[k] = multiply(g, size_of(g, (Expr){in[k].number, in[k].uniform, 0}),
                      walk.results[in[k].varying]);
}

Expr rounding_size(Graph *g, Expr scalar) {
  Expr bound;
  rounding_bounds(g, false, number(0), 1, &scalar, &bound);
  return bound;
}

int polynomial_degree(const Graph *g, int count, const Expr *in) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  double highest = 0;
  for (int i = 1; i < walk.count; i++) {
    if (!visits(g, &walk, i)) continue;
    const Node *node = &g->nodes[i];
    const double a = walk.results[node->a.varying].number, b = walk.results[node->b.varying].number;
    if (node->op != OP_VARIABLE && node->op != OP_SUM && node->op != OP_PRODUCT) return -1;
    walk.results[i].number = node->op == OP_VARIABLE ? 1
                             : node->op == OP_SUM    ? GREATER(a, b)
                                                     : a + b;
    highest = GREATER(highest, walk.results[i].number);
  }
  return highest > HIGHEST_DEGREE ? -1 : (int)highest;
}

bool depends_on(const Graph *g, Expr variable, int count, const Expr *in) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  return walk.used[variable.uniform + variable.varying];
}

bool reads_group(const Graph *g, Group group, int count, const Expr *in) {
  for (int i = 0; i < count; i++)
    if (g->nodes[in[i].varying].groups & 1U << group) return true;
  return false;
}

bool uses_operation(const Graph *g, bool (*matches)(Op), int count, const Expr *in) {
  SCOPED_ARENA scratch = {0};
  Traversal walk = traversal_new(&scratch, g, count, in);
  for (int i = 1; i < walk.count; i++)
    if (visits(g, &walk, i) && matches(g->nodes[i].op)) return true;
  return false;
}
