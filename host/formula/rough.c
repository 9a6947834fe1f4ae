#include "formula/rough.h"

#include <math.h>

bool is_plain_term(Expr e) {
  static const double MODERATE = 256;
  return !e.uniform && fabs(e.number) > 1 / MODERATE && fabs(e.number) < MODERATE;
}

/* The factors of whatever is divided by. */
static const bool *find_divisors(Arena *arena, const Graph *g, const bool *used) {
  bool *divides = NEW(arena, bool, g->count);
  for (int i = g->count - 1; i > 0; i--) {
    const Node *node = &g->nodes[i];
    const bool passes_on =
        divides[i] && (node->op == OP_PRODUCT || node->op == OP_SQRT || node->op == OP_ABS);
    if (!passes_on && !(used[i] && node->op == OP_RECIPROCAL)) continue;
    divides[node->a.uniform] = divides[node->a.varying] = true;
    divides[node->b.uniform] = divides[node->b.varying] = true;
  }
  return divides;
}

static bool *find_vanishing(Arena *arena, const Graph *g, ZeroInputs zeros, const bool *used) {
  const bool *divides = find_divisors(arena, g, used);
  bool *vanishes = NEW(arena, bool, g->count);
  for (int i = 1; i < g->count; i++) {
    const Node *node = &g->nodes[i];
    const bool a = vanishes[node->a.uniform] || vanishes[node->a.varying],
               b = vanishes[node->b.uniform] || vanishes[node->b.varying];
    const int scale = node->index - zeros.first_scale;
    if (divides[i]) continue;
    if (node->op == OP_VARIABLE)
      vanishes[i] =
          !node->groups && node->index >= zeros.first_free && (scale < 0 || scale >= zeros.scales);
    else if (node->op == OP_SUM)
      vanishes[i] = a && b;
    else
      vanishes[i] = node->op != OP_RECIPROCAL && node->op != OP_ORIENTATION && (a || b);
  }
  return vanishes;
}

Roughness find_roughness(Arena *arena, const Graph *g, ZeroInputs zeros, int count,
                         const Expr *formulas) {
  bool *rough = graph_reachable(arena, g, count, formulas);
  const bool *vanishes = find_vanishing(arena, g, zeros, rough);
  Expr *bases = NULL;
  int base_count = 0;
  for (int i = 1; i < g->count; i++)
    if (rough[i] && g->nodes[i].groups && is_power(g->nodes[i].op))
      APPEND(arena, bases, base_count, g->nodes[i].a);
  const bool *precise = graph_reachable(arena, g, base_count, bases);
  for (int i = 1; i < g->count; i++) rough[i] &= g->nodes[i].op == OP_SUM && !precise[i];
  return (Roughness){g->count, rough, vanishes};
}

const Expr *leading_term(const Graph *g, const Roughness *r, int node) {
  if (!r || node >= r->count || !r->is_rough[node]) return NULL;
  const Expr *a = &g->nodes[node].a, *b = &g->nodes[node].b;
  if (is_plain_term(*a) && !r->may_vanish[a->varying]) return a;
  return is_plain_term(*b) && !r->may_vanish[b->varying] ? b : NULL;
}
