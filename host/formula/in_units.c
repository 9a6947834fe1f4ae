#include "formula/in_units.h"

#include "formula/intern.h"

#include <math.h>

/* The uniform factor is then one node, in the range of a float. */
static Expr times_power_of_two(Graph *g, Expr e, Expr exponent) {
  if (is_zero(exponent) || is_zero(e)) return e;
  const double outside = is_plain_term(number(e.number)) ? e.number : copysign(1, e.number);
  const Expr factor = apply(g, OP_SHIFTED, (Expr){e.number / outside, e.uniform, 0}, exponent);
  return (Expr){outside * factor.number, factor.uniform, e.varying};
}

/* `e` in a unit, times 2^more. */
static Expr converted(const Rewrite *r, const Work *w, Expr e, Unit unit, Expr more) {
  const Expr found = e.varying ? w->choices[e.varying]->result : number(1);
  const Expr shift = unit_exponent(&r->units, unit_product(&r->units, unit_of(w, e), unit, -1));
  return times_power_of_two(r->g, (Expr){e.number * found.number, e.uniform, found.varying},
                            add(r->g, shift, more));
}

/* As a node of its own, so that the factor is not applied at each use. */
static Expr held(Graph *g, Expr factor, Expr value) {
  return held_as_node(g, multiply(g, factor, value));
}

static Expr rewritten_lookup(const Rewrite *r, const Work *w, int index) {
  Graph *g = r->g;
  Lookup l = lookup_of(g, index);
  for (int axis = 0; axis < l.form.axes; axis++)
    l.arguments[axis] = converted(r, w, l.arguments[axis], (Unit){0},
                                  scale(-1, table_axis_exponent(&w->magnitudes, &l, axis)));
  const Expr shift = subtract(g, table_value_exponent(&w->magnitudes, &l),
                              unit_exponent(&r->units, w->choices[index]->own));
  return held(g, times_power_of_two(g, number(1), shift), lookup_build(g, &l));
}

/* These give f(2^k a) from f(a). */
static Expr with_unit_restored(const Rewrite *r, const Node *node, const Choice *c, Expr value) {
  Graph *g = r->g;
  const Expr k = unit_exponent(&r->units, c->operands[0]);
  if (node->op == OP_LOG || node->op == OP_LOG10) {
    const Expr offset = scale(node->op == OP_LOG ? M_LN2 : M_LN2 / M_LN10, k);
    return is_zero(offset) ? value : intern(g, OP_SUM, value, offset);
  }
  if (node->op != OP_POW && node->op != OP_CBRT) return value;
  const Expr exponent = subtract(g, multiply(g, node->op == OP_POW ? node->b : number(1.0 / 3), k),
                                 unit_exponent(&r->units, c->own));
  return held(g, call(g, OP_EXP, scale(M_LN2, exponent)), value);
}

static Expr rewritten_node(const Rewrite *r, const Work *w, int index) {
  Graph *g = r->g;
  const Node node = g->nodes[index];
  const Choice *c = w->choices[index];
  if (node.op == OP_VARIABLE) return node_value(g, index);
  if (node.op == OP_TABLE) return rewritten_lookup(r, w, index);
  const Expr a = converted(r, w, node.a, c->operands[0], number(0));
  if (node.op == OP_LINK) return held_as_node(g, a);
  const Expr value = intern(g, node.op, a, converted(r, w, node.b, c->operands[1], number(0)));
  if (g->nodes[value.varying].op == node.op) g->nodes[value.varying].lifts_zero = node.lifts_zero;
  return with_unit_restored(r, &node, c, value);
}

/* A variable at rest may have no size, and so a huge factor. What that multiplies is then 0. */
static Expr kept_finite(Graph *g, Expr output) {
  static const double HUGE_FACTOR = 0x1p100;
  if (!output.uniform) return output;
  const Expr below = apply(g, OP_MIN, (Expr){1, output.uniform, 0}, number(HUGE_FACTOR)),
             within = apply(g, OP_MAX, below, number(-HUGE_FACTOR));
  return (Expr){output.number * within.number, within.uniform, output.varying};
}

static FunctionInUnits rewritten_function(const Rewrite *r, const Work *w) {
  const Function *f = w->function;
  Expr *outputs = NEW(r->arena, Expr, f->count), *delicate = NULL;
  FunctionInUnits made = {.given = f, .single = *f, .delicate = *f};
  made.delicate.count = 0;
  for (int i = 1; i < w->nodes; i++) {
    if (!w->needed[i]) continue;
    if (!w->delicate[i]) {
      w->choices[i]->result = rewritten_node(r, w, i);
      continue;
    }
    if (!made.delicate.count) made.first_kind = w->choices[i]->kind;
    w->choices[i]->result =
        variable(r->g, GROUP_A, f->signature->takes[0].count + made.delicate.count);
    APPEND(r->arena, delicate, made.delicate.count, node_value(r->g, i));
  }
  for (int i = 0; i < f->count; i++)
    outputs[i] =
        kept_finite(r->g, converted(r, w, w->outputs[i],
                                    unit_of_kind(r, f->signature->gives.items[i]), number(0)));
  made.single.outputs = outputs;
  made.delicate.outputs = delicate;
  return made;
}

StepInUnits put_in_units(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes,
                         int count, const Function *functions) {
  const Rewrite r = choose_all_units(arena, g, given, sizes, count, functions);
  StepInUnits step = {NEW(arena, FunctionInUnits, r.work_count), r.work_count, r.kind_count,
                      NEW(arena, Expr, r.kind_count)};
  for (int i = 0; i < r.kind_count; i++)
    step.kind_exponents[i] = unit_exponent(&r.units, r.kinds[i]);
  g->as_written = true; /* or a node could be replaced by an equal one that rounds worse */
  for (int i = 0; i < r.work_count && !g->too_large; i++)
    step.functions[i] = rewritten_function(&r, &r.works[i]);
  g->as_written = false;
  return step;
}
