#include "formula/delicate.h"

#include "formula/awkward.h"
#include "formula/calculus.h"
#include "formula/lookup.h"

/* Whether the result is as good, for its size, as the operands are. */
static bool is_algebraic_step(Op op) {
  return op == OP_SUM || op == OP_PRODUCT || op == OP_RECIPROCAL || op == OP_SQRT || op == OP_ABS ||
         op == OP_POINT;
}

static bool lacks_single_form(const Graph *g, int index) {
  const Node *node = &g->nodes[index];
  if (node->op == OP_TABLE) return !has_single_strips(lookup_of(g, index).form);
  return node->op == OP_ELLIPK || node->op == OP_ELLIPE || node->op == OP_ELLIPK_DERIVATIVE ||
         (node->op == OP_POW && node->b.varying);
}

bool *find_delicate(Arena *arena, const Graph *g, const bool *used, unsigned clocks) {
  bool *varies = NEW(arena, bool, g->count), *delicate = NEW(arena, bool, g->count),
       *grows = NEW(arena, bool, g->count), *extreme = NEW(arena, bool, g->count);
  Range *ranges = NEW(arena, Range, g->count);
  for (int i = 1; i < g->count; i++) varies[i] = used[i] && g->nodes[i].groups;
  find_ranges(g, varies, ranges);
  for (int i = 1; i < g->count; i++) {
    const Node *node = &g->nodes[i];
    if (!varies[i]) continue;
    const int a = node->a.varying, b = node->b.varying;
    const bool of_clocks = !(node->groups & ~clocks), carries = is_algebraic_step(node->op),
               takes_growing = grows[a] || (grows[b] && node->op != OP_LINK),
               takes_extreme = extreme[a] || extreme[b];
    grows[i] =
        node->op == OP_VARIABLE ? of_clocks : takes_growing && (carries || node->op == OP_FLOOR);
    extreme[i] = ranges[i].may_grow || (takes_extreme && ranges[i].wide);
    const bool may_cancel = node->op == OP_SUM && grows[a] && grows[b];
    delicate[i] = node->op != OP_POINT &&
                  (of_clocks || may_cancel || (takes_growing && !carries) || extreme[i] ||
                   (takes_extreme && narrows(node->op)) || lacks_single_form(g, i));
  }
  return delicate;
}

typedef struct {
  Expr table_address;
  unsigned clocks;
} Wrapping;

static bool with_phases_wrapped(Graph *g, int node, void *context, Expr *replacement) {
  const Wrapping *w = context;
  if (g->nodes[node].op != OP_TABLE) return false;
  Lookup l = lookup_of(g, node);
  bool wraps = false;
  for (int axis = 0; axis < l.form.axes && has_single_strips(l.form); axis++) {
    if (!(l.form.periodic >> axis & 1U) ||
        !(g->nodes[l.arguments[axis].varying].groups & w->clocks))
      continue;
    const Expr period = divide(g, axis_entry(g, w->table_address, l.table, axis, AXIS_CELLS),
                               axis_entry(g, w->table_address, l.table, axis, AXIS_PER_CELL));
    l.arguments[axis] =
        multiply(g, period, call(g, OP_FRACTION, divide(g, l.arguments[axis], period)));
    wraps = true;
  }
  if (wraps) *replacement = lookup_build(g, &l);
  return wraps;
}

static bool is_table(Op op) { return op == OP_TABLE; }

void wrap_table_phases(Graph *g, Expr table_address, unsigned clocks, int count, Expr *formulas) {
  unsigned groups = 0;
  for (int i = 0; i < count; i++) groups |= g->nodes[formulas[i].varying].groups;
  if (!(groups & clocks) || !uses_operation(g, is_table, count, formulas)) return;
  g->as_written = true;
  rewrite(g, with_phases_wrapped, &(Wrapping){table_address, clocks}, count, formulas, formulas);
  g->as_written = false;
}
