#include "particle/catalogue.h"

#include "field/cocos.h"
#include "field/templates.h"
#include "particle/species.h"

#define AS_ADDRESS(id) &id##_MODEL,
const ParticleModel *const PARTICLE_MODELS[] = {EACH_PARTICLE_MODEL(AS_ADDRESS) NULL};

Names particle_model_names(Arena *arena) {
  Names names = {0};
  for (int i = 0; PARTICLE_MODELS[i]; i++) names_add(arena, &names, PARTICLE_MODELS[i]->name);
  return names;
}

const ParticleModel *particle_model_of(const gyro_study *study) {
  const Entry *system = study_find(study, SET_SYSTEM);
  if (!system || system->contents || !study_find(study, SET_FIELD)) return NULL;
  int i = 0;
  while (PARTICLE_MODELS[i] && !text_equal(PARTICLE_MODELS[i]->name, system->value.text)) i++;
  return PARTICLE_MODELS[i];
}

gyro_status field_load(Equilibrium *e, const gyro_study *study) {
  SCOPED_ARENA arena = {0};
  uint64_t cocos = 0;
  TRY(study_integer(study, SET_COCOS, 1, 18, &cocos));
  if (cocos && !is_cocos((int)cocos))
    return REFUSE_AT(study_value(study, SET_COCOS), "a COCOS is from 1 to 8, or from 11 to 18");
  const char *path = study_input_path(&arena, study_find(study, SET_FIELD));
  TRY(equilibrium_load(e, path, (int)cocos, &study->notes));
  if (cocos && !e->source->takes_cocos)
    WARN(&study->notes, "--cocos does nothing, because %s is no G-EQDSK file", path);
  return GYRO_OK;
}

/* As if the last of the study's own. */
static void append(Plan *plan, SettingId id, const char *text) {
  gyro_study *study = &plan->completed;
  APPEND(&study->arena, study->entries, study->entry_count,
         (Entry){id, {.text = ""}, {text, plan->particle->name, 0, 1}, NULL, NULL});
}

static void complete_study(Plan *plan, const gyro_study *given) {
  gyro_study *study = &plan->completed;
  *study = *given;
  study->arena = (Arena){0};
  study->entries = NULL;
  study->entry_count = 0;
  bool has_loss = false;
  for (const Entry *e = given->entries; e < given->entries + given->entry_count; e++) {
    APPEND(&study->arena, study->entries, study->entry_count, *e);
    has_loss |= e->id == SET_STOP && text_equal(e->value.text, plan->field.source->loss);
  }
  if (!has_loss) append(plan, SET_STOP, plan->field.source->loss);
  if (!study_find(study, SET_METHOD)) append(plan, SET_METHOD, plan->particle->method);
  plan->chooses_step = !study_implies_step(study);
  if (plan->chooses_step) append(plan, SET_DT, "1");
  plan->study = study;
}

static void write_system(const ParticleModel *model, const Equilibrium *e, int species,
                         Text *text) {
  text_add(text, "[system]\ncoordinates = %s", e->source->coordinates);
  for (const char *const *v = model->velocities; *v; v++) text_add(text, ", %s", *v);
  text_add(text, "\none_form = %s", e->source->one_form);
  for (const char *const *v = model->velocities; *v; v++) text_add(text, ", 0");
  text_add(text, "\n\n%s", e->system.data);
  species_write(species, text);
  add_template(text, model->template);
}

gyro_status particle_model_load(Plan *plan, const gyro_study *study) {
  Equilibrium *e = &plan->field;
  int species = 0;
  if (study_find(study, SET_SPECIES)) TRY(study_choice(study, SET_SPECIES, &species));
  TRY(field_load(e, study));
  if (e->assumption.length)
    inform(&study->notes, "%s: %s", study_value(study, SET_FIELD).text, e->assumption.data);
  SCOPED_TEXT text = {0};
  write_system(plan->particle, e, species, &text);
  TRY(system_parse(&plan->system, plan->particle->name, text.data));
  plan->system.tables = e->tables;
  e->tables = (Tables){0};
  complete_study(plan, study);
  return GYRO_OK;
}
