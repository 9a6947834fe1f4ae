#include "system/scope.h"

#include "abi/job.h"
#include "base/limits.h"
#include "formula/calculus.h"
#include "formula/removable.h"

static gyro_status read_definition(System *s, int index) {
  Definition *definition = &s->definitions[index];
  if (definition->progress == READ) return GYRO_OK;
  if (definition->progress == BEING_READ)
    return REFUSE_AT(definition->formula, "'%s' is defined in terms of itself",
                     s->defined.items[index]);
  const int user = s->being_read;
  s->being_read = index;
  definition->progress = BEING_READ;
  TRY(parse_formula(&s->scope, definition->formula, &definition->value));
  remove_singularities(&s->graph, 1, &definition->value);
  definition->progress = READ;
  s->being_read = user;
  return GYRO_OK;
}

static Expr polar_value(System *s, int index) {
  Graph *g = &s->graph;
  const Expr pair[] = {variable(g, GROUP_A, 0), variable(g, GROUP_A, 1)};
  if (s->in_polar)
    return multiply(g, call(g, OP_SQRT, pair[0]), call(g, index ? OP_SIN : OP_COS, pair[1]));
  return index ? apply(g, OP_POLAR_ANGLE, pair[1], pair[0]) : dot(g, 2, pair, pair);
}

static Expr time_in_formulas(System *s) {
  const Expr time = variable(&s->graph, GROUP_TIME, 0);
  if (!s->scales_time) return time;
  return s->scope.time = add(&s->graph, time, variable(&s->graph, GROUP_A, s->clock_index));
}

gyro_status system_lookup(Scope *scope, LocatedText word, bool *found, Expr *value) {
  const char *name = word.text;
  System *s = (System *)scope;
  const int state = names_find(s->state, name), parameter = names_find(s->parameters, name);
  const int defined = names_find(s->defined, name);
  if (names_find(s->displaced, name) >= 0)
    return REFUSE_AT(word, "this uses '%s', which only the Lorentz map has", name);
  const int polar = names_find(s->polar, name);
  *found = state >= 0 || parameter >= 0 || defined >= 0 || polar >= 0;
  if (polar >= 0) *value = polar_value(s, polar);
  if (!*found && text_equal(name, "time")) *found = true, *value = time_in_formulas(s);
  if (state >= 0) *value = variable(&s->graph, GROUP_A, state);
  if (parameter >= 0) *value = variable(&s->graph, GROUP_INPUT, INPUT_PARAMETERS + parameter);
  if (defined < 0) return GYRO_OK;
  TRY(read_definition(s, defined));
  APPEND(&s->arena, s->dependencies, s->dependency_count, (Dependency){s->being_read, defined});
  *value = s->definitions[defined].value;
  return GYRO_OK;
}

gyro_status system_declare(System *s, Names *kind, LocatedText where, const char *name) {
  TRY(check_name(where, name));
  if (names_find(s->scope.known, name) >= 0)
    return REFUSE_AT(where, "the name '%s' is used twice", name);
  names_add(&s->arena, &s->scope.known, name);
  names_add(&s->arena, kind, name);
  return GYRO_OK;
}

void system_set_last_definition(System *s, Definition definition) {
  int index = s->defined.count - 1;
  APPEND(&s->arena, s->definitions, index, definition);
}

gyro_status system_add_observable(System *s, LocatedText name, LocatedText formula) {
  const bool is_defined = names_find(s->defined, name.text) >= 0 &&
                          text_equal(text_trim(arena_copy(&s->arena, formula.text)), name.text);
  if (is_defined && names_find(s->observables, name.text) >= 0) return GYRO_OK;
  if (s->observables.count == MAX_OBSERVABLES)
    return REFUSE_AT(name, "there are over %d observables", MAX_OBSERVABLES);
  if (!is_defined) {
    TRY(system_declare(s, &s->defined, name, name.text));
    system_set_last_definition(s, (Definition){.formula = formula});
  }
  names_add(&s->arena, &s->observables, name.text);
  return GYRO_OK;
}

gyro_status system_add_integral(System *s, LocatedText name, LocatedText integrand) {
  int count = s->integrals.count;
  APPEND(&s->arena, s->integrands, count, integrand);
  names_add(&s->arena, &s->integrals, name.text);
  TRY(system_declare(s, &s->defined, name, name.text));
  system_set_last_definition(s, (Definition){.formula = integrand, .progress = READ});
  return system_add_observable(s, name, name);
}

void system_define(System *s, const char *name, Expr value) {
  if (names_find(s->scope.known, name) >= 0) return;
  names_add(&s->arena, &s->scope.known, name);
  names_add(&s->arena, &s->defined, name);
  system_set_last_definition(s, (Definition){.progress = READ, .value = value});
}

gyro_status system_formula(System *s, const char *text, Expr *value) {
  return parse_formula(&s->scope, (LocatedText){text, s->name, 0, 1}, value);
}

bool system_hides(const System *s, int variable) {
  const int place = variable - s->kind->oscillator.count;
  return place >= 0 && place % s->dimension >= s->own_dimension;
}

void system_rename_partners(System *s, const char *format) {
  s->partner_format = format;
  for (int i = 0; i < s->dimension; i++) {
    const char *name = arena_format(&s->arena, format, s->state.items[i]);
    while (names_find(s->scope.known, name) >= 0) name = arena_format(&s->arena, "%s_", name);
    names_add(&s->arena, &s->scope.known, name);
    names_add(&s->arena, &s->displaced, s->state.items[s->dimension + i]);
    s->state.items[s->dimension + i] = name;
  }
}

/* In the file's order, which keeps a long chain of them from nesting. */
gyro_status system_read_definitions(System *s, bool all) {
  for (int i = 0; i < s->defined.count; i++)
    if (all || s->definitions[i].in_dynamics) TRY(read_definition(s, i));
  return GYRO_OK;
}

gyro_status system_read_rest(System *s, Expr *observables) {
  TRY(system_read_definitions(s, true));
  for (int i = 0; i < s->observables.count; i++)
    observables[i] = s->definitions[names_find(s->defined, s->observables.items[i])].value;
  return GYRO_OK;
}

Names system_shown_state(Arena *arena, const System *s) {
  Names names = {0};
  for (int i = 0; i < s->state.count; i++)
    names_add(arena, &names, (i < s->polar.count ? s->polar : s->state).items[i]);
  return names;
}

gyro_status system_enter_polar(System *s) {
  if (!s->polar.count) return GYRO_OK;
  const Names coordinates = {s->state.items, s->polar.count};
  s->state = system_shown_state(&s->arena, s);
  s->polar = coordinates;
  s->in_polar = true;
  for (int i = 0; i < s->defined.count; i++) s->definitions[i].progress = UNREAD;
  TRY(system_read_definitions(s, false));
  TRY(parse_formula(&s->scope, s->formulas[0].text, &s->hamiltonian));
  remove_singularities(&s->graph, 1, &s->hamiltonian);
  return GYRO_OK;
}

const char *system_weight_name(Arena *arena, const System *s) {
  const char *name = "weight";
  while (names_find(s->scope.known, name) >= 0 &&
         (names_find(s->defined, name) < 0 || names_find(s->observables, name) >= 0))
    name = arena_format(arena, "%s_", name);
  return name;
}

void system_allow_draws(System *s,
                        gyro_status (*call_or_draw)(Scope *, int, const Call *, Expr *)) {
  static const char *DRAWS[] = {"uniform", "normal", "grid"};
  s->scope.functions = (Names){0};
  names_add_all(&s->arena, &s->scope.functions, s->table_names);
  names_add_all(&s->arena, &s->scope.functions, (Names){DRAWS, COUNT_OF(DRAWS)});
  s->scope.call = call_or_draw;
}

bool system_reads_parameter(const System *s, int parameter) {
  const Graph *g = &s->graph;
  for (int i = 1; i < g->count; i++) {
    const Node *node = &g->nodes[i];
    if (node->op != OP_VARIABLE || node->group != GROUP_INPUT ||
        node->index != INPUT_PARAMETERS + parameter)
      continue;
    for (const Formula *f = s->formulas; f < s->formulas + s->formula_count; f++)
      if (depends_on(g, node_value(g, i), f->count, f->values)) return true;
  }
  return false;
}
