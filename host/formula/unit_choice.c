#include "formula/unit_choice.h"

#include "base/limits.h"
#include "formula/delicate.h"

#include <math.h>
#include <string.h>

/* Turns run from 0 to millions, and a float has room for this guess to be far off. */
enum { TURNS_EXPONENT = 7 };
enum { LEAST_UNIT_EXPONENT = -1000 }; /* whose inverse is still a double */

static const Expr *turn_magnitudes(Arena *arena, Graph *g, const UnitsGiven *given,
                                   const Expr *of_state) {
  Expr *magnitudes = NEW(arena, Expr, MAX_STATE);
  for (int i = 0; i < MAX_STATE; i++) magnitudes[i] = number(TURNS_EXPONENT);
  if (!given->integrals) return magnitudes;
  Magnitudes m = {
      g, given->table_address,
      .of_variables = {
          [GROUP_A] = of_state, [GROUP_B] = magnitudes, [GROUP_TIME] = &given->time_magnitude}};
  magnitudes_find(arena, &m, given->integrals, given->integral_guides);
  for (int i = 0; i < given->integrals; i++)
    magnitudes[given->first_integral + i] =
        apply(g, OP_MAX, magnitude_of(&m, given->integral_guides[i]), number(LEAST_UNIT_EXPONENT));
  return magnitudes;
}

Expr *magnitudes_of_kinds(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes) {
  Expr *found = NEW(arena, Expr, given->variables + given->guided);
  for (int i = 0; i < given->variables; i++) found[i] = call(g, OP_EXPONENT, sizes[i]);
  Magnitudes m = {g, given->table_address,
                  .of_variables = {[GROUP_A] = found,
                                   [GROUP_B] = turn_magnitudes(arena, g, given, found),
                                   [GROUP_TIME] = &given->time_magnitude}};
  magnitudes_find(arena, &m, given->guided, given->guides);
  for (int i = 0; i < given->guided; i++)
    found[given->variables + i] =
        apply(g, OP_MAX, magnitude_of(&m, given->guides[i]), number(LEAST_UNIT_EXPONENT));
  return found;
}

Unit unit_of_kind(const Rewrite *r, Kind kind) {
  // NOLINTNEXTLINE(clang-analyzer-core.NullDereference): every system has variables
  return unit_product(&r->units, r->kinds[kind.of], r->kinds[kind.by], kind.power);
}

/* Of a node that is not delicate. A table's link stands for its value alone. */
static int operands_of(const Graph *g, int index, Expr *operands) {
  const Node *node = &g->nodes[index];
  if (node->op == OP_TABLE) {
    const Lookup l = lookup_of(g, index);
    for (int axis = 0; axis < l.form.axes; axis++) operands[axis] = l.arguments[axis];
    return l.form.axes;
  }
  operands[0] = node->a, operands[1] = node->b;
  return OPERATIONS[node->op].operands;
}

static void find_needed(const Rewrite *r, Work *w) {
  const Function *f = w->function;
  const unsigned clocks = 1U << GROUP_TIME | (f->signature->takes_turns ? 1U << GROUP_B : 0);
  w->outputs = NEW(r->arena, Expr, f->count);
  for (int i = 0; i < f->count; i++) w->outputs[i] = f->outputs[i];
  wrap_table_phases(r->g, r->given->table_address, clocks, f->count, w->outputs);
  w->nodes = r->g->count;
  w->delicate =
      find_delicate(r->arena, r->g, graph_reachable(r->arena, r->g, f->count, w->outputs), clocks);
  w->needed = NEW(r->arena, bool, w->nodes);
  w->uses = NEW(r->arena, int, w->nodes);
  for (int i = 0; i < f->count; i++) w->uses[w->outputs[i].varying]++;
  for (int i = w->nodes - 1; i > 0; i--) {
    Expr operands[MOST_AXES];
    w->needed[i] = w->uses[i];
    const int count = w->needed[i] && !w->delicate[i] ? operands_of(r->g, i, operands) : 0;
    for (int k = 0; k < count; k++) w->uses[operands[k].varying]++;
  }
}

static void find_magnitudes(const Rewrite *r, Work *w) {
  const Signature *s = w->function->signature;
  const Expr *of_kinds = r->kind_magnitudes;
  w->magnitudes = (Magnitudes){.g = r->g,
                               .table_address = r->given->table_address,
                               .roughness = w->function->is_apart ? NULL : r->roughness};
  for (int array = 0; array < COUNT_OF(s->takes); array++) {
    Expr *magnitudes = NEW(r->arena, Expr, s->takes[array].count);
    for (int i = 0; i < s->takes[array].count; i++) {
      const Kind kind = s->takes[array].items[i];
      magnitudes[i] = add(r->g, of_kinds[kind.of], scale(kind.power, of_kinds[kind.by]));
    }
    w->magnitudes.of_variables[GROUP_A + array] = magnitudes;
  }
  if (s->takes_turns)
    w->magnitudes.of_variables[GROUP_B] = turn_magnitudes(r->arena, r->g, r->given, of_kinds);
  w->magnitudes.of_variables[GROUP_TIME] = &r->given->time_magnitude;
  magnitudes_find(r->arena, &w->magnitudes, w->function->count, w->outputs);
}

/* ---- Choosing the units ---- */

static Unit unit_for(Rewrite *r, const Work *w, Expr e) {
  return unit_new(&r->units, magnitude_of(&w->magnitudes, e));
}

/* A factor that is there anyway brings an operand to its own size at no cost. */
static Unit natural_unit(Rewrite *r, const Work *w, Expr e) {
  return !e.uniform && fabs(e.number) == 1 ? unit_of(w, e) : unit_for(r, w, e);
}

static Unit common_unit(Rewrite *r, const Work *w, int index) {
  const Expr a = r->g->nodes[index].a, b = r->g->nodes[index].b;
  if (is_zero(a) || is_zero(b)) return natural_unit(r, w, is_zero(a) ? b : a);
  const Roughness *roughness = w->magnitudes.roughness;
  const bool are_sure = roughness && index < roughness->count &&
                        !roughness->may_vanish[a.varying] && !roughness->may_vanish[b.varying];
  if (is_plain_term(a) && is_plain_term(b) &&
      (are_sure ? units_tie_freely : units_tie)(&r->units, unit_of(w, a), unit_of(w, b)))
    return unit_of(w, a);
  const Expr *leading = leading_term(r->g, roughness, index);
  if (leading) return unit_of(w, *leading);
  const Unit common = unit_new(&r->units, apply(r->g, OP_MAX, magnitude_of(&w->magnitudes, a),
                                                magnitude_of(&w->magnitudes, b)));
  /* A partial sum that nothing else reads can be formed in this unit at once. */
  for (const Expr *e = (Expr[]){a, b}, *end = e + 2; e < end; e++)
    if (is_plain_term(*e) && w->uses[e->varying] == 1 && r->g->nodes[e->varying].op == OP_SUM &&
        unit_is_loose(&r->units, unit_of(w, *e)))
      units_tie(&r->units, unit_of(w, *e), common);
  return common;
}

static void choose_for_root(Rewrite *r, const Work *w, int index, Choice *c) {
  const Expr square = r->g->nodes[index].a;
  if (!is_plain_term(square) || !unit_root(&r->units, unit_of(w, square), &c->own))
    c->own = unit_for(r, w, node_value(r->g, index));
  c->operands[0] = unit_product(&r->units, c->own, c->own, 1);
}

/* Any other function takes plain numbers, and gives one. */
static void choose_for_node(Rewrite *r, const Work *w, int index, Choice *c) {
  const Node node = r->g->nodes[index];
  switch (node.op) {
  case OP_VARIABLE:
    c->own = unit_of_kind(r, w->function->signature->takes[node.group - GROUP_A].items[node.index]);
    return;
  case OP_SUM:
  case OP_MIN:
  case OP_MAX:
  case OP_HYPOT: c->own = c->operands[0] = c->operands[1] = common_unit(r, w, index); return;
  case OP_GREATER:
  case OP_ATAN2:
  case OP_POLAR_ANGLE: c->operands[0] = c->operands[1] = common_unit(r, w, index); return;
  case OP_PRODUCT:
  case OP_GATE:
    c->operands[0] = node.op == OP_GATE ? (Unit){0} : natural_unit(r, w, node.a);
    c->operands[1] = is_square(&node) ? c->operands[0] : natural_unit(r, w, node.b);
    c->own = unit_product(&r->units, c->operands[0], c->operands[1], 1);
    return;
  case OP_RECIPROCAL:
  case OP_LINK:
  case OP_ABS:
    c->operands[0] = natural_unit(r, w, node.a);
    c->own = unit_product(&r->units, (Unit){0}, c->operands[0], node.op == OP_RECIPROCAL ? -1 : 1);
    return;
  case OP_SQRT: choose_for_root(r, w, index, c); return;
  case OP_TABLE: c->own = unit_for(r, w, node_value(r->g, index)); return;
  case OP_POW:
  case OP_CBRT:
    c->own = unit_for(r, w, node_value(r->g, index));
    c->operands[0] = natural_unit(r, w, node.a);
    return;
  case OP_SIGN:
  case OP_LOG:
  case OP_LOG10: c->operands[0] = natural_unit(r, w, node.a); return;
  default:
    if (is_plain_term(node.a)) units_tie(&r->units, unit_of(w, node.a), (Unit){0});
  }
}

static bool are_same_kinds(Kinds a, Kinds b) {
  for (int i = 0; i < LESSER(a.count, b.count); i++)
    if (memcmp(&a.items[i], &b.items[i], sizeof(Kind)) != 0) return false;
  return true;
}

/* An earlier function's, so that the compiler can still share what the two have in common. */
static Choice *earlier_choice(const Rewrite *r, const Work *w, int index) {
  const Signature *own = w->function->signature;
  for (const Work *other = r->works; other < w; other++) {
    const Signature *s = other->function->signature;
    bool fits = index < other->nodes && other->needed[index] && !other->delicate[index];
    for (int array = 0; fits && array < COUNT_OF(s->takes); array++)
      fits = !(r->g->nodes[index].groups & 1U << (GROUP_A + array)) ||
             (are_same_kinds(s->takes[array], own->takes[array]) &&
              (array != 1 || s->takes_turns == own->takes_turns));
    if (fits) return other->choices[index];
  }
  return NULL;
}

static void choose_units(Rewrite *r, Work *w) {
  w->choices = NEW(r->arena, Choice *, w->nodes);
  for (int i = 1; i < w->nodes; i++) {
    if (!w->needed[i]) continue;
    if (!w->delicate[i] && (w->choices[i] = earlier_choice(r, w, i))) continue;
    Choice *c = w->choices[i] = NEW(r->arena, Choice, 1);
    if (w->delicate[i]) {
      c->kind = r->kind_count;
      APPEND(r->arena, r->kinds, r->kind_count, c->own = unit_for(r, w, node_value(r->g, i)));
    } else {
      choose_for_node(r, w, i, c);
      /* Derivatives hold high powers of these, which must stay near 1. */
      if (is_power(r->g->nodes[i].op))
        unit_hold(&r->units, c->own), unit_hold(&r->units, c->operands[0]);
    }
  }
}

enum { ONE = -1 }; /* in place of a kind */
static bool are_tied(const Rewrite *r, int kind, int other) {
  return !unit_product(&r->units, r->kinds[kind], other == ONE ? (Unit){0} : r->kinds[other], -1)
              .count;
}

/* `trial` is NULL, or an earlier choice whose ties between variables are kept. */
static void choose_all(Rewrite *r, const Rewrite *trial, const Expr *sizes, int count,
                       const Function *functions) {
  r->units = (Units){.arena = r->arena, .g = r->g};
  r->kind_magnitudes = magnitudes_of_kinds(r->arena, r->g, r->given, sizes);
  r->works = NEW(r->arena, Work, count);
  for (int i = 0; i < r->given->variables + r->given->guided; i++) {
    APPEND(r->arena, r->kinds, r->kind_count, unit_new(&r->units, r->kind_magnitudes[i]));
    unit_hold(&r->units, r->kinds[i]);
    for (int j = ONE; trial && i < r->given->variables && j < i; j++)
      if (are_tied(trial, i, j))
        units_tie(&r->units, r->kinds[i], j == ONE ? (Unit){0} : r->kinds[j]);
  }
  r->units.keeps_held = r->roughness;
  for (int is_apart = 0; is_apart < 2; is_apart++) {
    for (const Function *f = functions; f < functions + count; f++) {
      if (!f->signature || f->is_apart != is_apart) continue;
      Work *w = &r->works[r->work_count++];
      w->function = f;
      find_needed(r, w);
      find_magnitudes(r, w);
      choose_units(r, w);
    }
    r->units.fixed = r->units.count;
  }
}

/* A variable must count as large as those that it is tied to, or what is made of it alone would get
 * a unit far below its own. A first choice shows which those are. */
static const Expr *sizes_as_tied(const Rewrite *trial, const Expr *sizes) {
  const int n = trial->given->variables;
  Expr *tied = NEW(trial->arena, Expr, n);
  for (int i = 0; i < n; i++) {
    const bool is_plain = are_tied(trial, i, ONE);
    tied[i] = number(is_plain);
    for (int j = 0; j < n; j++)
      if (is_plain ? j == i : are_tied(trial, i, j))
        tied[i] = is_zero(tied[i]) ? sizes[j] : apply(trial->g, OP_MAX, tied[i], sizes[j]);
  }
  return tied;
}

Rewrite choose_all_units(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes,
                         int count, const Function *functions) {
  Expr *outputs = NULL;
  int output_count = 0;
  for (const Function *f = functions; f < functions + count; f++)
    for (int i = 0; f->signature && i < f->count; i++)
      APPEND(arena, outputs, output_count, f->outputs[i]);
  Roughness *roughness = NEW(arena, Roughness, 1);
  *roughness = find_roughness(arena, g, given->zero_inputs, output_count, outputs);
  Rewrite r = {arena, g, given, .roughness = given->sizes_are_related ? roughness : NULL};
  Rewrite trial = {arena, g, .given = given};
  choose_all(&trial, NULL, sizes, count, functions);
  choose_all(&r, &trial, sizes_as_tied(&trial, sizes), count, functions);
  return r;
}
