#include "system/reader.h"

#include "base/limits.h"
#include "formula/awkward.h"
#include "formula/calculus.h"
#include "formula/evaluate.h"
#include "formula/removable.h"
#include "system/forms.h"
#include "system/scope.h"
#include "system/tables.h"

#include <math.h>
#include <string.h>

const SystemKind HAMILTONIAN_SYSTEM = {
    .name = "Hamiltonian", .partner_format = "v_%s", .has_omega = true};
const SystemKind FAST_SLOW_SYSTEM = {.name = "fast-slow",
                                     .oscillator = {(const char *[]){"q", "p"}, 2},
                                     .partner_format = "p_%s",
                                     .small_parameter = "epsilon"};
const SystemKind DISCRETE_SYSTEM = {.name = "discrete", .is_discrete = true};

enum { SYSTEM, PARAMETERS, DEFINITIONS, OBSERVABLES, START, SCALES, PERIODIC, TABLES };
static const char *SECTIONS[] = {"system", "parameters", "definitions", "observables",
                                 "start",  "scales",     "periodic",    "tables"};
enum {
  COORDINATES,
  HAMILTONIAN,
  ONE_FORM,
  MAGNETIC_FIELD,
  METRIC,
  POLAR,
  POSITIONS,
  POTENTIAL,
  COUPLING,
  MAP,
  INVARIANT,
  FAST_FREQUENCY,
  BOUNCE,
  PRECESSION,
  TIME_SCALE,
  KEY_COUNT
};
static const char *KEYS[KEY_COUNT] = {"coordinates", "hamiltonian", "one_form",  "magnetic_field",
                                      "metric",      "polar",       "positions", "potential",
                                      "coupling",    "map",         "invariant", "fast_frequency",
                                      "bounce",      "precession",  "time_scale"};

typedef struct {
  System *system;
  Ini ini;
  int *sections; /* of each entry */
  const IniEntry *keys[KEY_COUNT];
} Reader;

static gyro_status sort_entries(Reader *r) {
  Arena *arena = &r->system->arena;
  const Names sections = {SECTIONS, COUNT_OF(SECTIONS)}, keys = {KEYS, KEY_COUNT};
  r->sections = NEW(arena, int, r->ini.count);
  for (int i = 0; i < r->ini.count; i++) {
    const IniEntry *entry = &r->ini.entries[i];
    const char *section = entry->section.text, *name = entry->key.text;
    if (!*section)
      return REFUSE_AT(entry->key, "'%.64s' comes before any heading, such as [system]", name);
    r->sections[i] = names_find(sections, ini_canonical(arena, section, '_'));
    if (r->sections[i] < 0)
      return REFUSE_AT(entry->section, "unknown section [%.64s]%s", section,
                       names_hint(sections, section));
    if (r->sections[i] != SYSTEM) continue;
    const int key = names_find(keys, ini_canonical(arena, name, '_'));
    if (key < 0)
      return REFUSE_AT(entry->key, "unknown key '%.64s'%s", name, names_hint(keys, name));
    if (r->keys[key]) return REFUSE_AT(entry->key, "'%s' is given twice", name);
    r->keys[key] = entry;
  }
  return GYRO_OK;
}

typedef enum { FOREIGN, OPTIONAL, NEEDED } Role;

static Role role_of(int key, const SystemKind *kind) {
  if (key == INVARIANT) return OPTIONAL;
  if (kind->is_discrete) return key == COORDINATES || key == MAP ? NEEDED : FOREIGN;
  if (key >= FAST_FREQUENCY) return OPTIONAL;
  if (!kind->has_omega) return key >= POSITIONS && key <= COUPLING ? NEEDED : FOREIGN;
  return key == HAMILTONIAN ? NEEDED : key < POSITIONS ? OPTIONAL : FOREIGN;
}

static gyro_status check_keys(Reader *r) {
  System *s = r->system;
  const IniEntry *const *keys = r->keys;
  const int telling = keys[POSITIONS] ? POSITIONS : keys[MAP] ? MAP : COORDINATES;
  s->kind = keys[POSITIONS] ? &FAST_SLOW_SYSTEM
            : keys[MAP]     ? &DISCRETE_SYSTEM
                            : &HAMILTONIAN_SYSTEM;
  if (!keys[POSITIONS] && !keys[COORDINATES])
    return REFUSE("%s: [system] needs 'coordinates', or 'positions' for a fast-slow system",
                  s->name);
  if (keys[INVARIANT]) s->invariant = keys[INVARIANT]->value;
  if (keys[FAST_FREQUENCY]) s->fast_frequency = keys[FAST_FREQUENCY]->value;
  if (keys[BOUNCE]) s->bounce = keys[BOUNCE]->value;
  if (keys[PRECESSION]) s->precession = keys[PRECESSION]->value;
  if (keys[PRECESSION] && !keys[BOUNCE])
    return REFUSE_AT(keys[PRECESSION]->key, "a precession is taken between bounces; give 'bounce'");
  for (int key = 0; key < KEY_COUNT; key++) {
    if (keys[key] && role_of(key, s->kind) == FOREIGN)
      return REFUSE_AT(keys[key]->key, "'%s' does not go with '%s'", KEYS[key], KEYS[telling]);
    if (!keys[key] && role_of(key, s->kind) == NEEDED)
      return REFUSE("%s: [system] needs '%s'%s", s->name, KEYS[key],
                    key == HAMILTONIAN ? ", or 'map' for a discrete map" : "");
  }
  if (s->kind->has_omega && !keys[ONE_FORM] == !keys[MAGNETIC_FIELD])
    return REFUSE("%s: [system] needs either 'one_form' or 'magnetic_field'", s->name);
  return GYRO_OK;
}

static gyro_status declare_list(System *s, LocatedText list, Names *names) {
  static const char *const BETWEEN = ",; \t\n";
  int count = 0;
  for (const char *at = list.text + strspn(list.text, BETWEEN); *at; at += strspn(at, BETWEEN)) {
    const size_t length = strcspn(at, BETWEEN);
    if (++count > MAX_DIMENSION) return REFUSE_AT(list, "there are over %d names", MAX_DIMENSION);
    TRY(system_declare(s, names, located_from(list, at), arena_copy_part(&s->arena, at, length)));
    at += length;
  }
  return GYRO_OK;
}

static gyro_status declare_clock(System *s, LocatedText where) {
  s->scales_time = true;
  s->clock_index = s->state.count;
  s->dimension += s->kind->has_omega ? 2 : 1;
  s->level_index = s->clock_index + (s->kind->has_omega ? 1 : s->dimension);
  if (s->dimension > MAX_DIMENSION)
    return REFUSE_AT(where, "with a time scale, a system can have %d coordinates",
                     MAX_DIMENSION - 2);
  TRY(system_declare(s, &s->state, where, "clock_time"));
  return s->kind->has_omega ? system_declare(s, &s->state, where, "clock_energy") : GYRO_OK;
}

static gyro_status declare_state(Reader *r) {
  System *s = r->system;
  const Names oscillator = s->kind->oscillator;
  const LocatedText list = r->keys[r->keys[POSITIONS] ? POSITIONS : COORDINATES]->value;
  for (int i = 0; i < oscillator.count; i++)
    TRY(system_declare(s, &s->state, list, oscillator.items[i]));
  TRY(declare_list(s, list, &s->state));
  s->dimension = s->state.count - oscillator.count;
  if (r->keys[POLAR]) TRY(declare_list(s, r->keys[POLAR]->value, &s->polar));
  if (r->keys[POLAR] && s->polar.count != 2)
    return REFUSE_AT(r->keys[POLAR]->value,
                     "expected two names: the radius squared, and the angle");
  if (!s->dimension) return REFUSE_AT(list, "expected a list of names");
  if (s->kind->has_omega && s->dimension % 2)
    return REFUSE_AT(list,
                     "there are %d coordinates, and in an odd dimension omega is always singular",
                     s->dimension);
  s->own_dimension = s->dimension;
  s->has_time_scale = r->keys[TIME_SCALE] != NULL;
  if (s->has_time_scale && !s->keeps_time) TRY(declare_clock(s, r->keys[TIME_SCALE]->key));
  for (int i = 0; i < s->dimension && s->kind->partner_format; i++)
    TRY(system_declare(
        s, &s->state, list,
        arena_format(&s->arena, s->kind->partner_format, s->state.items[oscillator.count + i])));
  s->scales = NEW(&s->arena, LocatedText, s->dimension);
  s->periods = NEW(&s->arena, LocatedText, s->dimension);
  s->starts = NEW(&s->arena, LocatedText, s->state.count + MAX_PARAMETERS);
  if (s->scales_time)
    s->starts[s->clock_index] = s->starts[s->level_index] = (LocatedText){"0", s->name, 0, 1};
  return GYRO_OK;
}

static gyro_status note_start(System *s, const IniEntry *entry) {
  const char *name = entry->key.text;
  SCOPED_ARENA arena = {0};
  Names names = system_shown_state(&arena, s);
  names_add_all(&arena, &names, s->parameters);
  names_add(&arena, &names, system_weight_name(&arena, s));
  const int index = names_find(names, name);
  if (index < 0)
    return REFUSE_AT(entry->key, "'%.64s' is not a state variable or a parameter%s", name,
                     names_hint(names, name));
  LocatedText *start = index == names.count - 1 ? &s->weight : &s->starts[index];
  if (start->text) return REFUSE_AT(entry->key, "'%s' is given twice", name);
  *start = entry->value;
  return GYRO_OK;
}

static gyro_status note_by_coordinate(const System *s, const IniEntry *entry, LocatedText *texts) {
  const char *name = entry->key.text;
  const Names coordinates = {s->state.items + s->kind->oscillator.count, s->dimension};
  const int index = names_find(coordinates, name);
  if (index < 0 && texts == s->periods && text_equal(name, "time"))
    return REFUSE_AT(entry->key, "time takes no period; for a point in each period T of a drive, "
                                 "give --section 'sin(2*pi*time/T)'");
  if (index < 0)
    return REFUSE_AT(entry->key, "'%.64s' is not a coordinate%s", name,
                     names_hint(coordinates, name));
  if (texts == s->periods && index < s->polar.count)
    return REFUSE_AT(entry->key, "'%s' is one of a polar pair, and has no period", name);
  if (texts[index].text) return REFUSE_AT(entry->key, "'%s' is given twice", name);
  texts[index] = entry->value;
  return GYRO_OK;
}

static gyro_status declare_entry(System *s, int section, const IniEntry *entry) {
  s->has_scales |= section == SCALES;
  if (section == SCALES) return note_by_coordinate(s, entry, s->scales);
  if (section == PERIODIC) return note_by_coordinate(s, entry, s->periods);
  if (section == TABLES) return system_declare_table(s, entry);
  if (section == PARAMETERS) {
    if (s->parameters.count == MAX_PARAMETERS)
      return REFUSE_AT(entry->key, "there are over %d parameters", MAX_PARAMETERS);
    TRY(system_declare(s, &s->parameters, entry->key, entry->key.text));
    return parse_constant(entry->value, &s->defaults[s->parameters.count - 1]);
  }
  if (section == SYSTEM || section == START) return GYRO_OK;
  TRY(system_declare(s, &s->defined, entry->key, entry->key.text));
  system_set_last_definition(s, (Definition){.formula = entry->value});
  return section == OBSERVABLES ? system_add_observable(s, entry->key, entry->key) : GYRO_OK;
}

/* Formulas of [system], which may use the coordinates or positions but no other state variable. */
static gyro_status read_formula(System *s, const Formula *formula) {
  const LocatedText text = formula->text;
  const int count = formula->count;
  int found = 1;
  TRY(count == 1 ? parse_formula(&s->scope, text, formula->values)
                 : parse_formulas(&s->scope, text, count, formula->values, &found));
  if (found != count)
    return REFUSE_AT(text, "'%s' has %d entries where %d are expected", formula->name, found,
                     count);
  remove_singularities(&s->graph, count, formula->values);
  const int first = s->kind->oscillator.count;
  for (int i = 0; i < s->state.count; i++)
    if ((i < first || i >= first + s->dimension) &&
        depends_on(&s->graph, variable(&s->graph, GROUP_A, i), count, formula->values))
      return REFUSE_AT(formula_place_of(text, s->state.items[i]), "'%s' cannot depend on '%s'",
                       formula->name, s->state.items[i]);
  return GYRO_OK;
}

static gyro_status read_sizes(System *s, const char *what, const LocatedText *texts, Expr *sizes) {
  for (int i = 0; i < s->dimension; i++) {
    sizes[i] = number(0);
    if (!texts[i].text) continue;
    TRY(read_formula(s, &(Formula){what, texts[i], 1, &sizes[i]}));
    if (is_number(sizes[i]) && sizes[i].number <= 0)
      return REFUSE_AT(texts[i], "%s must be positive", what);
  }
  return GYRO_OK;
}

gyro_status system_read_scales(System *s, Expr *scales) {
  return read_sizes(s, "a scale", s->scales, scales);
}

gyro_status system_read_periods(System *s, Expr *periods) {
  TRY(read_sizes(s, "a period", s->periods, periods));
  for (int i = 0; i < s->dimension; i++)
    if (periods[i].varying)
      return REFUSE_AT(s->periods[i], "a period can depend only on parameters");
  return GYRO_OK;
}

static bool has_kink(Op op) { return op == OP_ABS || op == OP_MIN || op == OP_MAX; }

static gyro_status read_dynamics(Reader *r) {
  System *s = r->system;
  const int n = s->own_dimension;
  const int counts[KEY_COUNT] = {[HAMILTONIAN] = 1,
                                 [ONE_FORM] = n,
                                 [MAGNETIC_FIELD] = 1,
                                 [METRIC] = n * n,
                                 [POTENTIAL] = 1,
                                 [COUPLING] = 1,
                                 [MAP] = n,
                                 [TIME_SCALE] = s->scales_time};
  Expr *written = NULL;
  int written_count = 0;
  s->formulas = NEW(&s->arena, Formula, KEY_COUNT);
  s->formula_count = 0;
  for (int key = 0; key < KEY_COUNT; key++) {
    if (!r->keys[key] || !counts[key]) continue;
    Formula *formula = &s->formulas[s->formula_count++];
    *formula =
        (Formula){KEYS[key], r->keys[key]->value, counts[key], NEW(&s->arena, Expr, counts[key])};
    TRY(read_formula(s, formula));
    if (key == MAGNETIC_FIELD && reads_group(&s->graph, GROUP_TIME, 1, formula->values))
      return REFUSE_AT(
          formula_place_of(formula->text, "time"),
          "a field that changes in time induces an electric field, which it alone does "
          "not determine; give 'one_form'");
    for (int i = 0; i < formula->count; i++)
      APPEND(&s->arena, written, written_count, formula->values[i]);
  }
  lift_zeros(&s->graph, written_count, written);
  s->driven = reads_group(&s->graph, GROUP_TIME, written_count, written);
  s->may_jump = uses_operation(&s->graph, is_switch, written_count, written);
  s->may_kink = s->may_jump || uses_operation(&s->graph, has_kink, written_count, written);
  s->time_scale = s->scales_time ? s->formulas[s->formula_count - 1].values[0] : number(1);
  if (s->kind->is_discrete) {
    s->image = s->formulas[0].values;
    return GYRO_OK;
  }
  if (!s->kind->has_omega) {
    s->potential = s->formulas[0].values[0];
    s->coupling = s->formulas[1].values[0];
    return GYRO_OK;
  }
  s->hamiltonian = s->formulas[0].values[0];
  derive_omega(s, &s->formulas[1]);
  s->metric = r->keys[METRIC] ? whole_metric(s, s->formulas[2].values) : NULL;
  return GYRO_OK;
}

static gyro_status check_dynamics(const Reader *r) {
  const System *s = r->system;
  const char *needed = s->kind->small_parameter;
  if (needed && names_find(s->parameters, needed) < 0)
    return REFUSE("%s: a %s system needs '%s' under [parameters]", s->name, s->kind->name, needed);
  if (r->keys[MAGNETIC_FIELD] && s->own_dimension != 2)
    return REFUSE_AT(r->keys[MAGNETIC_FIELD]->key,
                     "'magnetic_field' is for two coordinates; with %d, give 'one_form'",
                     s->own_dimension);
  return GYRO_OK;
}

static gyro_status call_or_pass_draw(Scope *scope, int function, const Call *call, Expr *value) {
  *value = variable(scope->graph, GROUP_B, 0);
  return function < ((System *)scope)->table_names.count
             ? system_call_table(scope, function, call, value)
             : GYRO_OK;
}

static gyro_status look_up_in_start(Scope *scope, LocatedText word, bool *found, Expr *value) {
  TRY(system_lookup(scope, word, found, value));
  const System *s = (System *)scope;
  if (!*found && s->kind->has_omega && text_equal(word.text, "energy"))
    *found = true, *value = s->hamiltonian;
  return GYRO_OK;
}

/* Even those that a study replaces. */
static gyro_status check_starts(System *s) {
  const Scope plain = s->scope;
  system_allow_draws(s, call_or_pass_draw);
  s->scope.lookup = look_up_in_start;
  for (int i = 0; i < s->state.count + s->parameters.count; i++)
    if (s->starts[i].text) TRY(parse_formula(&s->scope, s->starts[i], &(Expr){0}));
  if (s->weight.text) TRY(parse_formula(&s->scope, s->weight, &(Expr){0}));
  s->scope = plain;
  return GYRO_OK;
}

static void begin_graph(System *s) {
  graph_release(&s->graph);
  s->graph = graph_new(true);
  s->graph.table_forms = s->table_forms;
  s->graph.tables = &s->tables;
  s->scope.time = number(0);
}

static gyro_status find_default_periods(System *s) {
  Expr *periods = NEW(&s->arena, Expr, s->dimension);
  TRY(system_read_periods(s, periods));
  double inputs[INPUT_PARAMETERS + MAX_PARAMETERS] = {0};
  memcpy(inputs + INPUT_PARAMETERS, s->defaults, MAX_PARAMETERS * sizeof(double));
  s->default_periods = NEW(&s->arena, double, s->dimension);
  evaluate(&s->graph, (const double *[GROUP_COUNT]){inputs}, s->dimension, periods,
           s->default_periods);
  return GYRO_OK;
}

/* A first reading finds every mistake, and which definitions the dynamics need. The graph is then
 * begun again with those alone. A definition's own dependencies are listed before any use of it. */
static gyro_status read_needed_formulas(Reader *r) {
  System *s = r->system;
  TRY(system_read_definitions(s, true));
  TRY(read_dynamics(r));
  for (int i = s->dependency_count - 1; i >= 0; i--) {
    const Dependency d = s->dependencies[i];
    s->definitions[d.used].in_dynamics |= d.user < 0 || s->definitions[d.user].in_dynamics;
  }
  TRY(system_read_scales(s, NEW(&s->arena, Expr, s->dimension)));
  TRY(find_default_periods(s));
  TRY(check_starts(s));
  for (int i = 0; i < s->defined.count; i++) s->definitions[i].progress = UNREAD;
  begin_graph(s);
  TRY(system_read_definitions(s, false));
  return read_dynamics(r);
}

gyro_status system_read(System *s, Lines *lines) {
  *s = (System){.scope = {.graph = &s->graph, .lookup = system_lookup, .call = system_call_table},
                .being_read = -1,
                .keeps_time = s->keeps_time};
  s->table_forms = NEW(&s->arena, TableForm, MAX_TABLES);
  begin_graph(s);
  s->name = arena_copy(&s->arena, lines->name);
  s->defaults = NEW(&s->arena, double, MAX_PARAMETERS);
  Reader r = {.system = s};
  TRY(ini_read(&s->arena, lines, &r.ini));
  s->text = r.ini.text;
  TRY(sort_entries(&r));
  TRY(check_keys(&r));
  TRY(declare_state(&r));
  for (int i = 0; i < r.ini.count; i++) TRY(declare_entry(s, r.sections[i], &r.ini.entries[i]));
  for (int i = 0; i < r.ini.count; i++)
    if (r.sections[i] == START) TRY(note_start(s, &r.ini.entries[i]));
  if (names_find(s->scope.known, "time") < 0) names_add(&s->arena, &s->scope.known, "time");
  TRY(check_dynamics(&r));
  return read_needed_formulas(&r);
}

gyro_status system_copy(System *copy, const System *system) {
  SCOPED_LINES lines = {0};
  lines_open_memory(&lines, system->name, system->text, strlen(system->text));
  copy->keeps_time = system->keeps_time;
  TRY(system_read(copy, &lines));
  copy->graph.tables = &system->tables;
  if (system->partner_format) system_rename_partners(copy, system->partner_format);
  return GYRO_OK;
}

void system_release(System *system) {
  tables_release(&system->tables);
  graph_release(&system->graph);
  arena_release(&system->arena);
}
