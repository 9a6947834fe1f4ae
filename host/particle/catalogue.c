#include "particle/catalogue.h"

#include "field/cocos.h"
#include "field/templates.h"
#include "particle/species.h"

static const double LARGEST_SCALE = 1e4;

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

static gyro_status read_scale(const gyro_study *study, SettingId id, double *scale) {
  SCOPED_ARENA arena = {0};
  const LocatedText text = study_value(study, id);
  int64_t count = 1;
  double *values = &(double){1};
  if (text.text) TRY(read_sweep_values(&arena, text, &count, &values));
  if (count > 1)
    return REFUSE_AT(text,
                     "a run has one equilibrium, so this takes one number. An orbit depends on "
                     "it through its gyroradius, which a sweep of --param charge changes too");
  *scale = values[0];
  const double size = id == SET_FIELD_SCALE ? fabs(*scale) : *scale;
  return size >= 1 / LARGEST_SCALE && size <= LARGEST_SCALE
             ? GYRO_OK
             : REFUSE_AT(text, "expected a factor from %g to %g%s", 1 / LARGEST_SCALE,
                         LARGEST_SCALE,
                         id == SET_FIELD_SCALE ? ", or a negative one, which reverses B" : "");
}

gyro_status field_load(Equilibrium *e, const gyro_study *study) {
  SCOPED_ARENA arena = {0};
  uint64_t cocos = 0;
  TRY(study_integer(study, SET_COCOS, 1, 18, &cocos));
  if (cocos && !is_cocos((int)cocos))
    return REFUSE_AT(study_value(study, SET_COCOS), "a COCOS is from 1 to 8, or from 11 to 18");
  FieldOptions options = {.cocos = (int)cocos};
  TRY(read_scale(study, SET_FIELD_SCALE, &options.scales.field));
  TRY(read_scale(study, SET_SIZE_SCALE, &options.scales.size));
  return equilibrium_load(e, study_input_path(&arena, study_find(study, SET_FIELD)), options,
                          &study->notes);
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
    has_loss |= e->id == SET_STOP && text_equal(e->value.text, plan->field.chart->loss);
  }
  if (!has_loss) append(plan, SET_STOP, plan->field.chart->loss);
  if (!study_find(study, SET_METHOD)) append(plan, SET_METHOD, plan->particle->method);
  plan->chooses_step = !study_implies_step(study);
  if (plan->chooses_step) append(plan, SET_DT, "1");
  plan->study = study;
}

static void write_system(const ParticleModel *model, const Equilibrium *e, int species,
                         Text *text) {
  text_add(text, "[system]\ncoordinates = %s", e->chart->coordinates);
  for (const char *const *v = model->velocities; *v; v++) text_add(text, ", %s", *v);
  text_add(text, "\none_form = %s", e->chart->one_form);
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
