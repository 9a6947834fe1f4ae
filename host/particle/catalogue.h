/* Finding a particle model, and joining it to a field. */
#pragma once
#include "particle/particle.h"

extern const ParticleModel *const PARTICLE_MODELS[]; /* up to a NULL */
Names particle_model_names(Arena *arena);
/* The one that --system names, if --field is given too; or NULL. */
const ParticleModel *particle_model_of(const gyro_study *study);
/* Loads the field and the system of plan->particle. Sets plan->study to a copy that has a method, a
 * step and the stop at the wall. */
gyro_status particle_model_load(Plan *plan, const gyro_study *study);
/* The file that --field names, under any --cocos. */
gyro_status field_load(Equilibrium *e, const gyro_study *study);
