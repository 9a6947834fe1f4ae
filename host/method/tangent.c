#include "method/tangent.h"

#include "formula/awkward.h"

Mapping mapping_in_kinds(const Model *m, const char *name, const int lengths[3], Signature kinds) {
  Graph *g = m->space.g;
  const Function *f = model_function(m, name);
  Mapping mapping = {.gives = {f->count, kinds.gives.items}};
  Binding later[2];
  for (int array = 0; array < 3; array++) {
    Expr *values = NEW(m->space.arena, Expr, kinds.takes[array].count);
    variables(g, GROUP_A, mapping.takes.count, lengths[array], values);
    if (array) later[array - 1] = (Binding){GROUP_A + array, kinds.takes[array].count, values};
    mapping.takes =
        kinds_joined(m, mapping.takes, (Kinds){lengths[array], kinds.takes[array].items});
  }
  Expr *outputs = NEW(m->space.arena, Expr, f->count);
  if (f->arguments > 1) substitute(g, later[0], later[1], f->count, f->outputs, outputs);
  mapping.outputs = f->arguments > 1 ? outputs : f->outputs;
  return mapping;
}

Mapping mapping_of(const Model *m, const char *name, const int lengths[3]) {
  return mapping_in_kinds(m, name, lengths, *model_function(m, name)->signature);
}

Mapping mapping_cut(Mapping mapping, int outputs) {
  mapping.gives.count = outputs;
  return mapping;
}

static Expr *change_of(const Model *m, Mapping f) {
  const Space inputs = {m->space.g, m->space.arena, f.takes.count};
  Expr *change = NEW(m->space.arena, Expr, f.gives.count);
  derivative_along(m->space.g,
                   (Binding){GROUP_A, inputs.n, vector_of_variables(&inputs, GROUP_B, 0)},
                   NO_BINDING, f.gives.count, f.outputs, change);
  return change;
}

static Expr *jacobian_of(const Model *m, Mapping f) {
  Expr *entries = NEW(m->space.arena, Expr, f.gives.count * f.takes.count);
  jacobian(m->space.g, f.takes.count, f.gives.count, f.outputs, entries);
  return entries;
}

void add_change(Model *m, const char *name, Mapping f) {
  model_add_apart(m, name, 2, f.gives.count, change_of(m, f));
  model_sign(m, (Signature){{f.takes, f.takes}, .gives = f.gives});
}

void add_jacobian(Model *m, const char *name, Mapping f) {
  model_add_apart(m, name, 1, f.gives.count * f.takes.count, jacobian_of(m, f));
  model_sign(m, (Signature){{f.takes}, .gives = kinds_of_jacobian(m, f.gives, f.takes)});
}

/* The derivative in two stages: what is kept of the point, and the change that follows from it. */
typedef struct {
  Kinds kept;
  const Expr *of_point, *change;
} Linearisation;

static Linearisation keeping_the_point(const Model *m, Mapping f) {
  const Space inputs = {m->space.g, m->space.arena, f.takes.count};
  return (Linearisation){f.takes, vector_of_variables(&inputs, GROUP_A, 0), change_of(m, f)};
}

static Linearisation keeping_the_jacobian(const Model *m, Mapping f) {
  const Space inputs = {m->space.g, m->space.arena, f.takes.count};
  const Kinds all = kinds_of_jacobian(m, f.gives, f.takes);
  Expr *entries = jacobian_of(m, f), *varying = NEW(inputs.arena, Expr, all.count),
       *change = NEW(inputs.arena, Expr, f.gives.count);
  Kind *kinds = NEW(inputs.arena, Kind, all.count);
  int count = 0;
  for (int i = 0; i < all.count; i++) {
    if (!entries[i].varying) continue;
    varying[count] = entries[i], kinds[count] = all.items[i];
    entries[i] = variable(inputs.g, GROUP_A, count++);
  }
  for (int i = 0; i < f.gives.count; i++)
    change[i] =
        dot(inputs.g, inputs.n, entries + i * inputs.n, vector_of_variables(&inputs, GROUP_B, 0));
  return (Linearisation){{count, kinds}, varying, change};
}

static int cost_of(const Model *m, Mapping f, Linearisation l, int uses) {
  return operation_count(m->space.g, l.kept.count, l.of_point) +
         uses * operation_count(m->space.g, f.gives.count, l.change);
}

static bool is_called(Op op) { return op == OP_TABLE || OPERATIONS[op].in_library; }

void add_linearised(Model *m, const char *name, Mapping f, int uses) {
  enum { MOST_COLUMNS = 32 }; /* beyond which the Jacobian takes too long to compile */
  Linearisation chosen = keeping_the_point(m, f);
  if (f.takes.count <= MOST_COLUMNS) {
    const Linearisation other = keeping_the_jacobian(m, f);
    const int weight = uses_operation(m->space.g, is_called, f.gives.count, f.outputs) ? 2 : 1;
    if (cost_of(m, f, other, uses) <= weight * cost_of(m, f, chosen, uses)) chosen = other;
  }
  model_add_apart(m, arena_format(m->space.arena, "%s_linearised", name), 1, chosen.kept.count,
                  chosen.of_point);
  model_sign(m, (Signature){{f.takes}, .gives = chosen.kept});
  model_add_apart(m, arena_format(m->space.arena, "%s_change", name), 2, f.gives.count,
                  chosen.change);
  model_sign(m, (Signature){{chosen.kept, f.takes}, .gives = f.gives});
}

/* One function for both shares their look-ups and calls, where it is sure to round the flow as
 * slope() does. One that falls back on wide numbers does so for all of its outputs. */
void add_varied_slope(Model *m) {
  const int n = m->flowing;
  add_change(m, "slope_change", mapping_of(m, "slope", (int[3]){n}));
  const Expr *change = m->functions[m->function_count - 1].outputs;
  Expr *both = NEW(m->space.arena, Expr, 2 * n);
  for (int i = 0; i < n; i++) both[i] = m->flow[i], both[n + i] = change[i];
  const bool joins = !m->in_single && !model_function(m, "slope")->as_written &&
                     !may_widen(m->space.g, 2 * n, both);
  model_add_constant(m, "JOINS_SLOPES", joins);
  if (joins) model_add_apart(m, "slope_and_change", 2, 2 * n, both);
}
