/* The particle models: the systems that take their field from --field. Each is a template in this
 * folder, written once in the names of field/equilibrium.h, and a description. */
#pragma once
#include "plan/plan.h"

typedef struct ParticleModel {
  const char *name, *summary; /* the lines that `gyromap info` prints */
  const char *template;
  const char *velocities[4]; /* the coordinates that follow the field's three, up to a NULL */
  const char *method;        /* its default */
  /* Checks the starts, once they are built. With plan->chooses_step, it calls particle_set_step().
   */
  gyro_status (*settle)(Plan *plan);
  void (*report)(Plan *plan, const gyro_results *results, const Notes *notes); /* or NULL */
} ParticleModel;

/* Makes a round number, no longer than `longest`, the study's --dt. */
void particle_set_step(Plan *plan, double longest);

#define EACH_PARTICLE_MODEL(X) X(GUIDING_CENTRE)

#define DECLARE_PARTICLE_MODEL(id) extern const ParticleModel id##_MODEL;
EACH_PARTICLE_MODEL(DECLARE_PARTICLE_MODEL)
