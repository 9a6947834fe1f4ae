#include "ensemble/derived.h"

#include "abi/job.h"
#include "ensemble/sweep.h"
#include "system/tables.h"

static Expr drawn_value(Graph *g) { return variable(g, GROUP_B, 0); }

static gyro_status check_range(LocatedText place, const Draw *draw) {
  if (draw->kind == DRAW_UNIFORM && !(draw->b >= draw->a && isfinite(draw->b - draw->a)))
    return REFUSE_AT(place, "uniform(a,b) needs a <= b and a finite range");
  if (draw->kind == DRAW_NORMAL && draw->b < 0) return REFUSE_AT(place, "normal(m,s) needs s >= 0");
  return GYRO_OK;
}

/* Arguments that are no numbers stretch a draw from 0 and 1. */
static gyro_status read_call(Scope *scope, int function, const Call *call, Expr *value) {
  const int tables = ((System *)scope)->table_names.count;
  if (function < tables) return system_call_table(scope, function, call, value);
  Draw *draw = ((DerivedStarts *)scope)->draw;
  Graph *g = scope->graph;
  if (draw->kind != DRAW_FIXED)
    return REFUSE_AT(call->place, "a start holds one draw; make another the start of a parameter");
  const Expr a = call->arguments[0], b = call->arguments[1], nodes = call->arguments[2];
  const bool plain = is_number(a) && is_number(b);
  *draw = (Draw){.kind = DRAW_UNIFORM + function - tables,
                 .a = plain ? a.number : 0,
                 .b = plain ? b.number : 1,
                 .nodes = 1};
  if (draw->kind == DRAW_GRID) {
    if (!is_number(nodes)) return REFUSE_AT(call->place, "the size of a grid must be a number");
    int64_t count;
    TRY(read_node_count(call->place,
                        &(ConstantList){0, call->count, (double[]){draw->a, draw->b, nodes.number}},
                        MAX_PARTICLES, &count));
    draw->nodes = count;
  } else if (call->count != 2) {
    return REFUSE_AT(call->place, "expected two arguments, found %d", call->count);
  }
  const Expr t = drawn_value(g);
  *value = plain ? t
           : draw->kind == DRAW_NORMAL
               ? add(g, a, multiply(g, b, t))
               : dot(g, 2, (Expr[]){a, b}, (Expr[]){subtract(g, number(1), t), t});
  return check_range(call->place, draw);
}

gyro_status derived_begin(DerivedStarts *d, const System *system, int weight) {
  System *s = &d->system;
  d->weight = weight;
  TRY(system_copy(s, system));
  TRY(system_enter_polar(s));
  if (s->kind->has_omega) system_define(s, "energy", s->hamiltonian);
  system_allow_draws(s, read_call);
  return GYRO_OK;
}

static void list_uses(System *s, DerivedStart *f) {
  for (int i = 0; i < f->evaluator.count; i++) {
    const Node *node = &s->graph.nodes[f->evaluator.nodes[i]];
    if (node->op == OP_VARIABLE && node->group == GROUP_A)
      APPEND(&s->arena, f->uses, f->use_count, node->index);
    if (node->op == OP_VARIABLE && node->group == GROUP_INPUT && node->index >= INPUT_PARAMETERS &&
        node->index < INPUT_PARAMETERS + s->parameters.count)
      APPEND(&s->arena, f->uses, f->use_count, s->state.count + node->index - INPUT_PARAMETERS);
  }
}

gyro_status derived_read(DerivedStarts *d, int start, LocatedText text, Draw *draw) {
  System *s = &d->system;
  enum { LONGEST_LIST = 256 };
  Expr values[LONGEST_LIST];
  int count;
  *draw = (Draw){.kind = DRAW_FIXED, .nodes = 1};
  d->draw = draw;
  TRY(parse_formulas(&s->scope, text, LONGEST_LIST, values, &count));
  if (count > 1)
    return REFUSE_AT(text,
                     "a start is one number, uniform(a,b), normal(m,s), grid(a,b,n) or a formula");
  if (draw->kind == DRAW_FIXED && is_number(values[0])) {
    draw->a = draw->b = values[0].number;
  }
  /* A negative s gets a start's own message. */
  const bool is_square = s->in_polar && start == 0;
  if (is_square)
    values[0] = add(&s->graph, values[0],
                    apply(&s->graph, OP_MIN, number(0), call(&s->graph, OP_SQRT, values[0])));
  if (is_square && draw->kind == DRAW_FIXED && draw->a < 0)
    return REFUSE_AT(text, "this cannot be negative");
  if (!(draw->kind == DRAW_FIXED && is_number(values[0])) &&
      !same_expr(values[0], drawn_value(&s->graph))) {
    if (start >= s->state.count + s->parameters.count && start != d->weight)
      return REFUSE_AT(text,
                       "only a state variable, a parameter or the weight can start as a formula");
    DerivedStart f = {start, text, values[0],
                      .evaluator = evaluator_new(&s->arena, &s->graph, 1, values)};
    list_uses(s, &f);
    APPEND(&s->arena, d->formulas, d->count, f);
  }
  return GYRO_OK;
}

DerivedStart *derived_add_placer(DerivedStarts *d, Placer *placer, LocatedText text, Expr reads,
                                 bool reads_own) {
  System *s = &d->system;
  DerivedStart f = {placer->sets[0], text, reads, evaluator_new(&s->arena, &s->graph, 1, &reads),
                    .placer = placer};
  list_uses(s, &f);
  for (int i = 0; i < placer->count && reads_own; i++)
    APPEND(&s->arena, f.uses, f.use_count, placer->sets[i]);
  APPEND(&s->arena, d->formulas, d->count, f);
  return &d->formulas[d->count - 1];
}

const char *derived_name(const DerivedStarts *d, int start) {
  const Names state = d->system.state;
  return start < state.count ? state.items[start] : d->system.parameters.items[start - state.count];
}

static bool uses(const DerivedStart *f, int start) {
  for (int i = 0; i < f->use_count; i++)
    if (f->uses[i] == start) return true;
  return false;
}

const DerivedStart *derived_user(const DerivedStarts *d, int start) {
  for (const DerivedStart *f = d->formulas; f < d->formulas + d->count; f++)
    if (uses(f, start)) return f;
  return NULL;
}

static bool awaits(const DerivedStart *f, const DerivedStart *other) {
  if (f->placer && (f == other || f->placer->is_last)) return f != other;
  if (!other->placer) return uses(f, other->start);
  bool uses_one = false;
  for (int i = 0; i < other->placer->count; i++) uses_one |= uses(f, other->placer->sets[i]);
  return uses_one && !other->placer->is_last;
}

/* Of the formulas from `first` on, one that the given one uses, or -1. */
static int awaited(const DerivedStarts *d, int first, int formula) {
  for (int i = first; i < d->count; i++)
    if (awaits(&d->formulas[formula], &d->formulas[i])) return i;
  return -1;
}

static bool is_placed(const DerivedStarts *d, int start) {
  for (const DerivedStart *f = d->formulas; f < d->formulas + d->count; f++)
    for (int i = 0; f->placer && i < f->placer->count; i++)
      if (f->placer->sets[i] == start) return true;
  return false;
}

gyro_status derived_sort(DerivedStarts *d) {
  for (int first = 0; first < d->count; first++) {
    int ready = first;
    for (int hops = 0, next; (next = awaited(d, first, ready)) >= 0; ready = next) {
      if (hops++ < d->count) continue;
      const DerivedStart *f = &d->formulas[ready];
      if (is_placed(d, f->start) || is_placed(d, d->formulas[next].start))
        return REFUSE_AT(d->formulas[f->placer ? next : ready].text,
                         "this start cannot depend on the position, which follows from it");
      const char *name = derived_name(d, f->start),
                 *used = derived_name(d, d->formulas[next].start);
      return next == ready
                 ? REFUSE_AT(formula_place_of(f->text, name), "the start of '%s' depends on itself",
                             name)
                 : REFUSE_AT(formula_place_of(f->text, used),
                             "the starts of '%s' and '%s' depend on each other", name, used);
    }
    const DerivedStart f = d->formulas[ready];
    d->formulas[ready] = d->formulas[first];
    d->formulas[first] = f;
  }
  return GYRO_OK;
}

double *derived_place(const DerivedStarts *d, StartValues values, int start) {
  const int states = d->system.state.count;
  if (start == d->weight) return values.weight;
  return start < states ? &values.state[start] : &values.inputs[INPUT_PARAMETERS + start - states];
}

const DerivedStart *derived_compute(const DerivedStarts *d, StartValues values) {
  const DerivedStart *undefined = NULL;
  for (const DerivedStart *f = d->formulas; f < d->formulas + d->count; f++) {
    if (f->placer) {
      if (!undefined && !f->placer->place(f->placer, values)) undefined = f;
      continue;
    }
    double *place = derived_place(d, values, f->start);
    evaluator_run(&f->evaluator, (const double *[GROUP_COUNT]){values.inputs, values.state,
                                                               place, [GROUP_TIME] = &values.time});
    *place = evaluator_value(&f->evaluator, f->value);
    if (!undefined && !isfinite(*place) && f->start != d->weight) undefined = f;
  }
  return undefined;
}

void derived_leave_polar(const DerivedStarts *d, double *state) {
  if (!d->system.in_polar) return;
  const double radius = sqrt(state[0]), angle = state[1];
  state[0] = radius * cos(angle);
  state[1] = radius * sin(angle);
}
