#include "ensemble/starts.h"

#include <inttypes.h>
#include <string.h>

typedef struct {
  Arena *arena;
  const gyro_study *study;
  const Model *model;
  Names variables, accepted; /* the second has the aliases too */
  int first_displaced, weight;
  Starts *starts;
} Builder;

static gyro_status table_from_arrays(const Builder *b, Names result_columns, NumberTable *table) {
  const gyro_study *study = b->study;
  StartColumn *read = NEW(b->arena, StartColumn, study->column_count);
  for (const StartColumn *c = study->columns; c < study->columns + study->column_count; c++) {
    if (names_find(b->accepted, c->name) >= 0) {
      TRY(starts_check_finite(c->name, c->values, study->column_length));
      read[table->names.count] = *c;
      names_add(b->arena, &table->names, c->name);
    } else if (study_has_own_table(study) && names_find(result_columns, c->name) >= 0) {
      names_add(b->arena, &table->passed_over, c->name);
    } else {
      return REFUSE("'%.64s' is neither a state variable nor a parameter%s", c->name,
                    names_hint(b->accepted, c->name));
    }
  }
  const int width = table->names.count;
  table->count = study->column_length;
  TRY(spool_reserve(&table->values, (size_t)(table->count * width)));
  for (int c = 0; c < width; c++)
    for (int64_t i = 0; i < table->count; i++)
      table->values.data[i * width + c] = read[c].values[i];
  return GYRO_OK;
}

/* gyromap's own tables begin with `particle`, and their results are known not to be starts. */
static void warn_about_table(const Builder *b, const char *path) {
  const NumberTable *table = &b->starts->table;
  const bool own = names_find(table->passed_over, "particle") >= 0;
  Names unread = {0};
  for (int i = 0; i < table->passed_over.count; i++)
    if (!own || names_find(b->starts->setting_columns, table->passed_over.items[i]) >= 0)
      names_add(b->arena, &unread, table->passed_over.items[i]);
  if (unread.count)
    WARN(&b->study->notes,
         "%s: nothing is read from the column%s %s; a start is a state variable or a parameter, "
         "and settings come from flags or the study file",
         path, unread.count > 1 ? "s" : "", names_join(b->arena, unread));
  if (own && b->model->system->driven && names_find(table->passed_over, "time") >= 0 &&
      !study_find(b->study, SET_START_TIME))
    WARN(&b->study->notes,
         "%s: the column time is not read, so the drive begins again at time 0; "
         "give --start-time, or continue the run with 'gyromap resume'",
         path);
  const int square =
      b->model->system->polar.count ? names_find(table->names, b->variables.items[0]) : -1;
  int64_t negative = 0;
  for (int64_t row = 0; square >= 0 && row < table->count; row++)
    negative += table->values.data[row * table->names.count + square] < 0;
  if (negative)
    WARN(&b->study->notes, "%s: '%s' cannot be negative, so %" PRId64 " of the rows are no starts",
         path, b->variables.items[0], negative);
  if (table->summary_label)
    WARN(&b->study->notes,
         "%s:%" PRId64 ": the row '%.40s' looks like a summary of the others, but is run as a "
         "particle; delete it if it is none",
         path, table->summary_line, table->summary_label);
}

/* A file's heading may differ in case from the name of the system's that it means. */
static void keep_own_weight(const Builder *b) {
  const Names read = b->starts->table.names;
  const int column = names_find(read, b->variables.items[b->weight]);
  for (int i = 0; i < b->weight && column >= 0; i++)
    if (text_equal_any_case(b->variables.items[i], read.items[column]) &&
        names_find(read, b->variables.items[i]) < 0)
      read.items[column] = b->variables.items[i];
}

static int count_named(const Builder *b, Names names) {
  int count = 0;
  for (int i = 0; i < names.count; i++)
    count += names_find(b->starts->table.names, names.items[i]) >= 0 ||
             study_find_named(b->study, SET_START, names.items[i]);
  return count;
}

/* Columns that cannot be used are passed over, as they were before they had a meaning. */
static gyro_status settle_aliases(const Builder *b) {
  Aliases *a = &b->starts->aliases;
  NumberTable *table = &b->starts->table;
  const int given = count_named(b, a->names), rivals = count_named(b, a->rivals);
  const bool is_incomplete = a->needs_all && given < a->names.count;
  const char *advice =
      arena_format(b->arena, "give either %s%s, or %s", a->needs_all ? "all of " : "",
                   names_join(b->arena, a->names), names_join(b->arena, a->rivals));
  a->in_use = given && !is_incomplete && rivals < a->rivals.count;
  if (a->in_use) return rivals ? REFUSE("as starts, %s", advice) : GYRO_OK;
  for (int i = 0; i < a->names.count; i++) {
    const Entry *entry = study_find_named(b->study, SET_START, a->names.items[i]);
    if (entry) return REFUSE_AT(entry->name, "%s", advice);
    if (names_find(table->names, a->names.items[i]) >= 0)
      names_add(b->arena, &table->passed_over, a->names.items[i]);
  }
  if (given && !rivals) WARN(&b->study->notes, "to place the starts, %s", advice);
  return GYRO_OK;
}

/* Or -1. */
static int start_named(const Starts *starts, const char *name) {
  const int alias = starts->aliases.in_use ? names_find(starts->aliases.names, name) : -1;
  return names_find(starts->variables, alias < 0 ? name : starts->aliases.targets[alias]);
}

static gyro_status read_table(const Builder *b, Names result_columns) {
  NumberTable *table = &b->starts->table;
  const Entry *file = study_find(b->study, SET_INITIAL);
  if (file && b->study->column_count)
    return REFUSE("starts are given both as arrays and by --initial");
  if (b->study->column_count) TRY(table_from_arrays(b, result_columns, table));
  SCOPED_LINES lines = {0};
  if (file) TRY(lines_open(&lines, study_input_path(b->arena, file)));
  if (file) TRY(csv_read(b->arena, &lines, b->accepted, result_columns, table));
  if (file) keep_own_weight(b);
  TRY(settle_aliases(b));
  warn_about_table(b, file ? lines.name : "the table of starts");
  for (int c = 0; c < table->names.count; c++) {
    const int start = start_named(b->starts, table->names.items[c]);
    if (start >= 0) b->starts->sources[start] = (StartSource){.given = true, .column = c};
  }
  return GYRO_OK;
}

static gyro_status read_entries(const Builder *b) {
  const int state_count = b->model->system->state.count;
  for (const Entry *e = NULL; (e = study_next(b->study, SET_START, e));) {
    const char *name = e->name.text;
    const int index = start_named(b->starts, name);
    if (index < 0)
      return REFUSE_AT(e->name, "'%.64s' is neither a state variable nor a parameter%s", name,
                       names_hint(b->accepted, name));
    StartSource *source = &b->starts->sources[index];
    if (source->given && e->folder) {
      WARN(&b->study->notes, "the study file's start of '%s' gives way to the table of starts",
           name);
      continue;
    }
    if (source->given)
      return REFUSE_AT(e->name, "'%s' is also a column of the table of starts", name);
    source->given = true;
    TRY(derived_read(&b->starts->derived, index, e->value, &source->draw));
  }
  for (const Entry *e = NULL; (e = study_next(b->study, SET_PARAM, e));) {
    const int index = names_find(b->variables, e->name.text);
    if (index < state_count || !b->starts->sources[index].given) continue;
    if (!e->folder || strpbrk(e->value.text, ","))
      return REFUSE_AT(e->name, "'%s' is set both for all particles and for each one",
                       e->name.text);
    WARN(&b->study->notes, "the study file's value of '%s' gives way to the one for each particle",
         e->name.text);
  }
  return GYRO_OK;
}

static gyro_status take_from_file(const Builder *b, int i) {
  const LocatedText text = i == b->weight ? b->model->system->weight : b->model->system->starts[i];
  DerivedStarts *derived = &b->starts->derived;
  Draw *draw = &b->starts->sources[i].draw;
  const int formulas = derived->count;
  TRY(derived_read(derived, i, text, draw));
  /* A file may have lost a column, where a program names each array that it means to give. */
  if (!study_find(b->study, SET_INITIAL)) return GYRO_OK;
  if (draw->kind != DRAW_FIXED)
    WARN(&b->study->notes, "the table of starts has no column '%s', so it is %.200s",
         b->variables.items[i], text.text);
  else if (derived->count == formulas)
    WARN(&b->study->notes, "the table of starts has no column '%s', so every particle takes %g",
         b->variables.items[i], draw->a);
  return GYRO_OK;
}

static gyro_status complete_state(const Builder *b, bool slow) {
  const Model *m = b->model;
  const System *system = m->system;
  for (int i = 0; i < m->state_count; i++) {
    const bool given = b->starts->sources[i].given, in_file = system->starts[i].text;
    const char *name = b->variables.items[i];
    const bool fast = i >= m->first_fast && i < m->first_fast + m->fast_count;
    const bool auxiliary = i >= m->flowing; /* the method adds it, and can start it */
    if (fast && slow && given)
      return REFUSE("'%s' is given, but --start-velocity slow would set it", name);
    if (auxiliary && slow && in_file)
      WARN(&b->study->notes, "'%s' under [start] gives way to --start-velocity slow", name);
    if (given || (fast && slow)) continue;
    if (!in_file && !auxiliary)
      return REFUSE("'%s' has no start value: give --start %s=VALUE, or put it under [start] in %s",
                    name, name, system->name);
    if (in_file && !(auxiliary && system->displaced.count)) TRY(take_from_file(b, i));
  }
  Names lacking = {0};
  for (int i = m->state_count; i < system->state.count; i++)
    if (b->starts->sources[i].given || system->starts[i].text)
      names_add(b->arena, &lacking, system->state.items[i]);
  const Names displaced = system->displaced;
  for (int i = 0; i < displaced.count; i++)
    if (b->starts->sources[b->first_displaced + i].given || system->starts[m->flowing + i].text)
      names_add(b->arena, &lacking, displaced.items[i]);
  if (lacking.count)
    WARN(&b->study->notes, "the start of %s does nothing, because only the Lorentz map has v",
         names_join(b->arena, lacking));
  return GYRO_OK;
}

static gyro_status complete_weight(const Builder *b) {
  const bool given = b->starts->sources[b->weight].given, in_file = b->model->system->weight.text;
  b->starts->is_weighted = given || in_file;
  return in_file && !given ? take_from_file(b, b->weight) : GYRO_OK;
}

/* A parameter that the file's other starts name is only needed if one that is in use reads it. */
static bool is_needed(const Builder *b, int start) {
  const System *s = b->model->system;
  bool named = b->starts->sources[start].is_optional ||
               (s->weight.text && formula_find(s->weight.text, b->variables.items[start]));
  for (int i = 0; i < s->state.count + s->parameters.count; i++)
    named |= s->starts[i].text && formula_find(s->starts[i].text, b->variables.items[start]);
  return !named || derived_user(&b->starts->derived, start) ||
         system_reads_parameter(s, start - s->state.count);
}

static gyro_status complete_parameters(const Builder *b) {
  const System *s = b->model->system;
  for (int i = s->state.count; i < s->state.count + s->parameters.count; i++) {
    StartSource *source = &b->starts->sources[i];
    if (source->given || !s->starts[i].text ||
        study_find_named(b->study, SET_PARAM, b->variables.items[i]) || !is_needed(b, i))
      continue;
    source->given = source->by_system = true;
    TRY(take_from_file(b, i));
    i = s->state.count - 1; /* it may need an earlier one */
  }
  return GYRO_OK;
}

static gyro_status check_formulas(const Builder *b) {
  DerivedStarts *d = &b->starts->derived;
  for (int i = 0; i < d->system.state.count; i++) {
    const StartSource *source = &b->starts->sources[i];
    const DerivedStart *user = derived_user(d, i);
    const char *name = b->variables.items[i];
    if (user && i >= b->model->state_count)
      return REFUSE_AT(formula_place_of(user->text, name),
                       "this uses '%s', which only the Lorentz map has", name);
    if (user && source->column < 0 && isnan(source->draw.a))
      return REFUSE_AT(formula_place_of(user->text, name),
                       "this uses '%s', which the method sets after the other starts", name);
  }
  return derived_sort(d);
}

/* Particles run through table rows, then grid nodes, then random draws, the last fastest. */
static gyro_status count_particles(const Builder *b) {
  Starts *starts = b->starts;
  uint64_t particles = 1, seed = 0;
  TRY(study_integer(b->study, SET_PARTICLES, 1, (uint64_t)MAX_PARTICLES, &particles));
  TRY(study_integer(b->study, SET_SEED, 0, UINT64_MAX, &seed));
  const int64_t rows = GREATER(starts->table.count, 1);
  double listed = (double)rows;
  bool random = starts->random;
  for (int i = 0; i < b->variables.count; i++) {
    const Draw *draw = &starts->sources[i].draw;
    random |= draw->kind == DRAW_UNIFORM || draw->kind == DRAW_NORMAL;
    if (draw->kind == DRAW_GRID) listed *= (double)draw->nodes;
  }
  if (!random && listed > 1 && particles > 1 && (double)particles != listed)
    return REFUSE_AT(study_value(b->study, SET_PARTICLES),
                     "the table or grid gives %.0f starts and nothing is drawn at random, so leave "
                     "'particles' out",
                     listed);
  if (!random && listed > 1) particles = 1;
  starts->random = random;
  starts->copies = random ? 1 : (int64_t)particles;
  if (listed * (double)particles > MAX_PARTICLES)
    return REFUSE("%.3g particles are more than can be stored", listed * (double)particles);
  starts->per_row = (int64_t)particles;
  starts->per_point = (int64_t)listed * (int64_t)particles;
  for (int i = b->variables.count - 1; i >= 0; i--) {
    Draw *draw = &starts->sources[i].draw;
    draw->stream = i;
    draw->seed = seed;
    draw->per_point = starts->per_point;
    draw->period = starts->per_row;
    if (draw->kind == DRAW_GRID) starts->per_row *= draw->nodes;
  }
  return GYRO_OK;
}

static gyro_status list_own_parameters(const Builder *b) {
  System *system = b->model->system;
  for (int i = 0; i < system->parameters.count; i++) {
    const char *name = system->parameters.items[i];
    if (!b->starts->sources[system->state.count + i].given) continue;
    if (geometry_fixes_parameter(system, b->model->geometry, i))
      return REFUSE("'%s' enters a constant omega of more than four coordinates; it can be swept, "
                    "but cannot differ by particle",
                    name);
    const char *small = system->kind->small_parameter;
    if (small && text_equal(name, small) && !study_find(b->study, SET_DT))
      return REFUSE("with an %s that differs by particle, give --dt and not --hbar", name);
    names_add(b->arena, &b->starts->own_parameters, name);
  }
  return GYRO_OK;
}

static gyro_status check_scales(const Builder *b) {
  const NumberTable *table = &b->starts->table;
  for (int i = b->first_displaced - b->starts->scales.count; i < b->first_displaced; i++) {
    const StartSource *source = &b->starts->sources[i];
    const Draw *draw = &source->draw;
    bool positive = source->column >= 0 || !source->given ||
                    (draw->kind != DRAW_NORMAL && draw->a > 0 && draw->b > 0);
    for (int64_t row = 0; source->column >= 0 && row < table->count; row++)
      positive &= table->values.data[row * table->names.count + source->column] > 0;
    if (!positive) return REFUSE("every '%s' must be positive", b->variables.items[i]);
  }
  return GYRO_OK;
}

static Builder builder_of(Arena *arena, const gyro_study *study, const Model *model,
                          Starts *starts) {
  const int weight = starts->variables.count - 1;
  Builder b = {arena,
               study,
               model,
               starts->variables,
               .first_displaced = weight - model->system->displaced.count,
               .weight = weight,
               .starts = starts};
  names_add_all(arena, &b.accepted, starts->variables);
  names_add_all(arena, &b.accepted, starts->aliases.names);
  return b;
}

gyro_status starts_read(Arena *arena, const gyro_study *study, const Model *model,
                        Names result_columns, Starts *starts) {
  names_add_all(arena, &starts->variables, system_shown_state(arena, model->system));
  names_add_all(arena, &starts->variables, model->system->parameters);
  names_add_all(arena, &starts->variables, starts->scales);
  names_add_all(arena, &starts->variables, model->system->displaced);
  names_add(arena, &starts->variables, system_weight_name(arena, model->system));
  const Builder b = builder_of(arena, study, model, starts);
  starts->sources = NEW(arena, StartSource, b.variables.count);
  for (int i = 0; i < b.variables.count; i++)
    starts->sources[i] = (StartSource){.column = -1, .draw = {.a = NAN}};
  TRY(derived_begin(&starts->derived, model->system, b.weight));
  TRY(read_table(&b, result_columns));
  return read_entries(&b);
}

void starts_leave_to(Starts *starts, const Placer *placer) {
  for (int i = 0; i < placer->count; i++)
    starts->sources[placer->sets[i]] =
        (StartSource){.given = true, .by_system = true, .column = -1};
}

bool starts_are_given(const Starts *starts, const gyro_study *study, const char *name) {
  const int start = start_named(starts, name);
  return start >= 0 && (study_find_named(study, SET_PARAM, starts->variables.items[start]) ||
                        (starts->sources[start].given && !starts->sources[start].by_system));
}

gyro_status starts_complete(Arena *arena, const gyro_study *study, const Model *model, bool slow,
                            Starts *starts) {
  const Builder b = builder_of(arena, study, model, starts);
  TRY(complete_state(&b, slow));
  TRY(complete_weight(&b));
  TRY(complete_parameters(&b));
  TRY(check_formulas(&b));
  TRY(check_scales(&b));
  TRY(list_own_parameters(&b));
  return count_particles(&b);
}

void starts_release(Starts *starts) {
  system_release(&starts->derived.system);
  spool_release(&starts->table.values);
}

static double typical_value(const Starts *starts, int source, double fraction) {
  const StartSource *s = &starts->sources[source];
  const NumberTable *table = &starts->table;
  if (s->column >= 0)
    return table->values
        .data[(int64_t)(fraction * (double)table->count) * table->names.count + s->column];
  return draw_value(&s->draw, (long long)(fraction * (double)starts->per_point), fraction,
                    fraction);
}

bool starts_typical(const Starts *starts, const System *system, double fraction, double time,
                    double *inputs, double *state) {
  for (int i = 0; i < system->parameters.count; i++)
    if (starts->sources[system->state.count + i].given)
      inputs[INPUT_PARAMETERS + i] = typical_value(starts, system->state.count + i, fraction);
  for (int i = 0; i < system->state.count; i++) state[i] = typical_value(starts, i, fraction);
  const bool defined =
      !derived_compute(&starts->derived, (StartValues){inputs, state, time, &(double){0},
                                                       -1 - (int64_t)(fraction * 0x1p20)});
  derived_leave_polar(&starts->derived, state);
  return defined;
}
