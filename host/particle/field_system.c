#include "particle/field_system.h"

#include "field/templates.h"
#include "particle/catalogue.h"
#include "particle/field_file.h"
#include "particle/forces.h"
#include "particle/profiles.h"
#include "particle/species.h"
#include "system/edit.h"

static const FieldChart *chart_of_table(const System *s, int table, int *number) {
  return text_equal(s->table_sources[table].path.text, "field")
             ? chart_with_table(s->table_names.items[table], number)
             : NULL;
}

const FieldChart *chart_of_system(const System *s, const gyro_study *study) {
  const FieldChart *chart = NULL;
  for (int table = 0; table < s->table_names.count && !chart; table++)
    chart = chart_of_table(s, table, &(int){0});
  return !study || study_find(study, SET_FIELD) ? chart : NULL;
}

static gyro_status write_model(const ParticleModel *model, const Equilibrium *e, Text *text) {
  const FieldChart *chart = e->chart;
  if (model->needs_cylindrical_chart && !chart->is_cylindrical)
    return REFUSE("%s needs %s, because %s has no field outside the plasma, where a gyration "
                  "reaches; use --system %s",
                  model->name, TOKAMAK_CHART.files, chart->files, GUIDING_CENTRE_MODEL.name);
  text_add(text, "[system]\ncoordinates = %s", chart->coordinates);
  for (const char *const *v = model->velocities; *v; v++) text_add(text, ", %s", *v);
  text_add(text, "\none_form = %s", chart->one_form);
  for (const char *const *v = model->velocities; *v; v++) text_add(text, ", 0");
  text_add(text, "\nprecession = %s\n\n%s\n[parameters]\n",
           model->precession ? model->precession : chart->precession, e->system.data);
  Fact species[SPECIES_FACTS];
  species_facts(0, species);
  for (int i = 0; i < SPECIES_FACTS; i++) add_value(text, species[i].name, species[i].value);
  text_add(text, "\n");
  add_template(text, model->template);
  return GYRO_OK;
}

/* Of the parameters that the system has. Those that change are added to `changed`. */
static gyro_status set_facts(Arena *arena, const System *s, int count, const Fact *facts,
                             Text *text, Names *changed) {
  for (const Fact *fact = facts; fact < facts + count; fact++) {
    const int at = names_find(s->parameters, fact->name);
    if (at < 0 || s->defaults[at] == fact->value) continue;
    SCOPED_TEXT value = {0};
    text_add_number(&value, fact->value);
    TRY(system_text_set(text, "parameters", fact->name, value.data));
    names_add(arena, changed, fact->name);
  }
  return GYRO_OK;
}

/* Writes into the system what the file and the settings decide, so that the stored text is whole.
 */
static gyro_status revise(Plan *plan, const gyro_study *study, const char *name, Text *text,
                          Names *profiles) {
  SCOPED(system_release) System first = {0};
  Names changed = {0};
  TRY(system_parse(&first, name, text->data));
  TRY(set_facts(&plan->arena, &first, plan->field.fact_count, plan->field.facts, text, &changed));
  if (changed.count)
    inform(&study->notes, "%s: the values of %s are taken from --field, and not from this file",
           name, names_join(&plan->arena, changed));
  if (study_find(study, SET_SPECIES)) {
    int choice;
    Fact species[SPECIES_FACTS];
    TRY(study_choice(study, SET_SPECIES, &choice));
    species_facts(choice, species);
    TRY(set_facts(&plan->arena, &first, SPECIES_FACTS, species, text, &changed));
  }
  TRY(declare_named_parameters(study, &first, text));
  TRY(profiles_declare(plan, study, &first, text, profiles));
  return write_forces(study, plan->chart, name, text);
}

static gyro_status load_tables(Plan *plan, const gyro_study *study, Names profiles) {
  System *s = &plan->system;
  uint64_t of_field = 0, of_profiles = 0;
  int numbers[MAX_TABLES];
  for (int table = 0; table < s->table_names.count; table++) {
    const FieldChart *chart = chart_of_table(s, table, &numbers[table]);
    of_profiles |= (uint64_t)is_profile_table(study, s, table) << table;
    if (!chart) continue;
    const TableForm form = s->table_forms[table], wanted = chart->tables[numbers[table]].form;
    if (chart != plan->chart)
      return REFUSE_AT(s->table_sources[table].path, "the table '%s' comes from %s, and %s is %s",
                       s->table_names.items[table], chart->files,
                       study_value(study, SET_FIELD).text, plan->chart->files);
    if (form.axes != wanted.axes || form.periodic != wanted.periodic ||
        form.polygon != wanted.polygon)
      return REFUSE_AT(s->table_sources[table].path,
                       "the field's table '%s' has other axes; keep them as they were exported",
                       s->table_names.items[table]);
    of_field |= 1ULL << table;
  }
  TRY(system_load_tables(s, study->tables, study->table_count, of_field | of_profiles,
                         &study->notes));
  TRY(profiles_adopt(plan, study, profiles));
  for (int table = 0; table < s->table_names.count; table++)
    if (of_field >> table & 1)
      TRY(tables_adopt(&s->tables, table, s->table_forms[table], &plan->field.tables,
                       numbers[table]));
  return GYRO_OK;
}

gyro_status field_system_load(Plan *plan, const gyro_study *study) {
  Equilibrium *e = &plan->field;
  System *s = &plan->system;
  const ParticleModel *model = plan->particle;
  if (model && study->table_count) return REFUSE("%s takes its tables from --field", model->name);
  TRY(field_load(e, study));
  if (e->assumption.length)
    inform(&study->notes, "%s: %s", study_value(study, SET_FIELD).text, e->assumption.data);
  plan->chart = e->chart;
  SCOPED_TEXT text = {0};
  const char *name = model ? model->name : arena_copy(&plan->arena, s->name);
  if (model)
    TRY(write_model(model, e, &text));
  else
    text_add(&text, "%s", s->text);
  Names profiles = {0};
  TRY(revise(plan, study, name, &text, &profiles));
  system_release(s);
  *s = (System){.keeps_time = s->keeps_time};
  TRY(system_parse(s, name, text.data));
  plan->particle = particle_model_like(s, plan->chart);
  return load_tables(plan, study, profiles);
}

/* As if the last of the study's own. */
static void append(Plan *plan, SettingId id, const char *text) {
  const LocatedText value = {text, plan->system.name, 0, 1};
  gyro_study *study = &plan->completed;
  APPEND(&study->arena, study->entries, study->entry_count,
         (Entry){id, id == SET_OBSERVE ? value : (LocatedText){.text = ""}, value, NULL, NULL});
}

static bool has_all_names(Plan *plan, const char *formula) {
  for (size_t length; *formula; formula += GREATER(length, 1)) {
    length = name_length(formula);
    if (length && !system_has(&plan->system, arena_copy_part(&plan->arena, formula, length)))
      return false;
  }
  return true;
}

/* It is a result of its own under collisions, and where H holds a potential or changes. */
static bool is_to_observe(Plan *plan, const gyro_study *study, const char *name) {
  const System *s = &plan->system;
  const int potential = names_find(s->defined, "electric_potential");
  bool statistics = false;
  if (study_find_named(study, SET_OBSERVE, name) || names_find(s->defined, name) < 0) return false;
  if (study_find(study, SET_BACKGROUND)) return true;
  return study_switch(study, SET_STATISTICS, &statistics) == GYRO_OK && statistics &&
         (s->driven || (potential >= 0 && !is_zero(s->definitions[potential].value)));
}

void field_system_complete_study(Plan *plan, const gyro_study *given) {
  gyro_study *study = &plan->completed;
  const char *loss = plan->chart->loss;
  *study = *given;
  study->arena = (Arena){0};
  study->entries = NULL;
  study->entry_count = 0;
  bool has_loss = false;
  for (const Entry *e = given->entries; e < given->entries + given->entry_count; e++) {
    APPEND(&study->arena, study->entries, study->entry_count, *e);
    has_loss |= e->id == SET_STOP && text_equal(e->value.text, loss);
  }
  if (!has_all_names(plan, loss))
    WARN(&study->notes, "no particle is lost at the wall, because %s lacks a name of '%s'",
         plan->system.name, loss);
  else if (!has_loss)
    append(plan, SET_STOP, loss);
  if (is_to_observe(plan, given, "kinetic_energy_now"))
    append(plan, SET_OBSERVE, "kinetic_energy_now");
  if (study_find(given, SET_BACKGROUND) && is_to_observe(plan, given, "pitch_now"))
    append(plan, SET_OBSERVE, "pitch_now");
  if (plan->particle && !study_find(study, SET_METHOD))
    append(plan, SET_METHOD, plan->particle->method);
  plan->chooses_step = plan->particle && !plan->system.scales_time && !study_implies_step(study);
  if (plan->chooses_step) append(plan, SET_DT, "1");
  plan->study = study;
}

/* A whole part of the run's length, if there is one. Otherwise it is rounded down to two digits. */
static const char *step_text(Arena *arena, double step, double length) {
  SCOPED_TEXT text = {0};
  text_add_number(&text, length);
  if (length != 0) return arena_format(arena, "%s/%.0f", text.data, ceil(fabs(length) / step));
  const double exponent = floor(log10(step));
  const int tenths = (int)(10 * step / pow(10, exponent));
  return arena_format(arena, "%d.%de%.0f", tenths / 10, tenths % 10, exponent);
}

void field_system_set_step(Plan *plan, double longest) {
  const Times *t = &plan->times;
  const bool is_known = t->end.text.text && !t->end.is_formula && !t->start.is_formula;
  Entry *placeholder = &plan->completed.entries[plan->completed.entry_count - 1];
  placeholder->value.text =
      step_text(&plan->arena, longest, is_known ? t->end.value.number - t->start.value.number : 0);
}

void field_system_set_limit(Plan *plan, SettingId id, double value) {
  if (!study_find(plan->study, id)) append(plan, id, arena_format(&plan->arena, "%.4g", value));
}
