/* Finding a particle model. */
#pragma once
#include "particle/particle.h"

extern const ParticleModel *const PARTICLE_MODELS[]; /* up to a NULL */
Names particle_model_names(Arena *arena);
/* The one that --system names, if --field is given too; or NULL. */
const ParticleModel *particle_model_of(const gyro_study *study);
/* The one that has as many coordinates as a user's system on a field, if that system has the
 * chart's three first, a mass and a charge; or NULL. */
const ParticleModel *particle_model_like(const System *system, const FieldChart *chart);
