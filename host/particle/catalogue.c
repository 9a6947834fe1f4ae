#include "particle/catalogue.h"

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

const ParticleModel *particle_model_like(const System *s, const FieldChart *chart) {
  SCOPED_ARENA arena = {0};
  if (!s->kind->has_omega || s->own_dimension < PLACES || names_find(s->parameters, "mass") < 0 ||
      names_find(s->parameters, "charge") < 0 ||
      !text_equal(names_join(&arena, (Names){s->state.items, PLACES}), chart->coordinates))
    return NULL;
  for (const ParticleModel *const *model = PARTICLE_MODELS; *model; model++) {
    if (PLACES + count_velocities(*model) == s->own_dimension &&
        (chart->is_cylindrical || !(*model)->needs_cylindrical_chart))
      return *model;
  }
  return NULL;
}
