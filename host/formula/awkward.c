#include "formula/awkward.h"

#include <stdlib.h>

typedef enum { ANY_SIGN, NOT_NEGATIVE, POSITIVE } Sign;

static Sign sign_of(const Sign *signs, Expr e) {
  return e.number > 0 ? LESSER(signs[e.uniform], signs[e.varying]) : ANY_SIGN;
}

static Sign sign_of_node(const Sign *signs, const Node *node) {
  const Sign a = sign_of(signs, node->a), b = sign_of(signs, node->b);
  switch (node->op) {
  case OP_ONE:
  case OP_COSH: return POSITIVE;
  case OP_SUM: return a && b ? GREATER(a, b) : ANY_SIGN;
  case OP_PRODUCT: return is_square(node) ? GREATER(a, NOT_NEGATIVE) : LESSER(a, b);
  case OP_SQRT: return GREATER(a, NOT_NEGATIVE);
  case OP_HYPOT: return GREATER(GREATER(a, b), NOT_NEGATIVE);
  default: return ANY_SIGN;
  }
}

/* The nodes that are divided by outside any branch, or that a condition compares with zero. */
static bool *find_exact_zeros(Arena *arena, const Graph *g, int count, const Expr *written) {
  bool *always_used = NEW(arena, bool, g->count), *exact = NEW(arena, bool, g->count);
  const bool *used = graph_reachable(arena, g, count, written);
  for (int i = 0; i < count; i++) always_used[written[i].varying] = true;
  for (int i = g->count - 1; i > 0; i--) {
    const Node *node = &g->nodes[i];
    if (used[i] && node->op == OP_GREATER && (is_zero(node->a) || is_zero(node->b)))
      exact[node->a.varying + node->b.varying] = true;
    if (!always_used[i]) continue;
    always_used[node->a.varying] = true;
    always_used[node->b.varying] |= node->op != OP_GATE;
    exact[node->a.varying] |= node->op == OP_RECIPROCAL;
  }
  return exact;
}

static bool may_vanish(const Sign *signs, const bool *exact, Expr e) {
  return sign_of(signs, e) != POSITIVE && !(e.varying && exact[e.varying]);
}

void lift_zeros(Graph *g, int count, const Expr *written) {
  SCOPED_ARENA arena = {0};
  const bool *used = graph_reachable(&arena, g, count, written),
             *exact = find_exact_zeros(&arena, g, count, written);
  Sign *signs = NEW(&arena, Sign, g->count);
  for (int i = 0; i < g->count; i++) {
    Node *node = &g->nodes[i];
    signs[i] = sign_of_node(signs, node);
    if (!used[i] || !node->groups) continue;
    const bool is_root = node->op == OP_SQRT || node->op == OP_CBRT || node->op == OP_POW;
    const bool tested = exact[i] && g->has_branches;
    node->lifts_zero = is_arctangent(node->op) ||
                       (is_root && !tested && may_vanish(signs, exact, node->a)) ||
                       (node->op == OP_HYPOT && may_vanish(signs, exact, node_value(g, i)));
  }
}

static bool is_exponential(Op op) {
  return op == OP_EXP || op == OP_EXPM1 || op == OP_SINH || op == OP_COSH || op == OP_POW;
}

/* These can turn a huge or a tiny operand into an ordinary result. */
static bool tames(Op op) {
  return op == OP_RECIPROCAL || op == OP_SQRT || op == OP_POW || narrows(op);
}

static int wide_factors(const Range *ranges, Expr e) {
  return ranges[e.uniform].wide + ranges[e.varying].wide;
}

static void pass_down(Range *ranges, Expr operand, Range need) {
  const int parts[] = {operand.uniform, operand.varying};
  const bool meet = wide_factors(ranges, operand) > 1;
  for (int i = 0; i < COUNT_OF(parts); i++) {
    ranges[parts[i]].may_grow |= need.may_grow || meet;
    ranges[parts[i]].may_fade |= need.may_fade;
  }
}

bool find_ranges(const Graph *g, const bool *used, Range *ranges) {
  for (int i = 0; i < g->count; i++) {
    const Node *node = &g->nodes[i];
    const bool carries = node->op == OP_SUM || node->op == OP_PRODUCT ||
                         node->op == OP_RECIPROCAL || node->op == OP_SQRT;
    ranges[i] =
        (Range){.wide = is_exponential(node->op) ||
                        (carries && wide_factors(ranges, node->a) + wide_factors(ranges, node->b))};
  }
  bool found = false;
  for (int i = g->count - 1; i > 0; i--) {
    const Node *node = &g->nodes[i];
    Range need = ranges[i].wide && !is_exponential(node->op) ? ranges[i] : (Range){0};
    const bool meet = node->op == OP_PRODUCT && !is_square(node) && wide_factors(ranges, node->a) &&
                      wide_factors(ranges, node->b);
    need.may_grow |= tames(node->op) || meet;
    need.may_fade |= tames(node->op);
    if (used[i]) pass_down(ranges, node->a, need), pass_down(ranges, node->b, need);
    ranges[i].may_grow &= used[i] && is_exponential(node->op);
    ranges[i].may_fade &= ranges[i].may_grow && (node->op == OP_EXP || node->op == OP_POW);
    found |= ranges[i].may_grow;
  }
  return found;
}

bool may_widen(const Graph *g, int count, const Expr *outputs) {
  SCOPED_ARENA arena = {0};
  bool *used = graph_reachable(&arena, g, count, outputs);
  for (int i = 1; i < g->count; i++) used[i] &= g->nodes[i].groups != 0;
  return find_ranges(g, used, NEW(&arena, Range, g->count));
}
