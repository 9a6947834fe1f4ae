/* The particle models: the systems that take their field from --field. Each is a template in this
 * folder, written once in the names of field/chart.h, and a description. */
#pragma once
#include "plan/plan.h"

/* The largest of each, over a sample of the ensemble and the sweep. */
typedef struct {
  double energy, speed, gyroradius, gyrofrequency;
  double wave_rate,
      drift_rate;       /* in rad/s: of any phase along an orbit, and of an electric drift */
  bool is_relativistic; /* H is not quadratic in the velocity */
  const char *fault;    /* of a start among them, or NULL */
} Motion;

typedef struct ParticleModel {
  const char *name, *summary; /* the lines that `gyromap info` prints */
  const char *template;
  const char *velocities[4]; /* the coordinates that follow the field's three, up to a NULL */
  const char *method;        /* its default */
  const char *precession;    /* or NULL, for the chart's */
  bool needs_cylindrical_chart;
  /* For collisions: three formulas, of the velocity in the frame that drifts with E x B; what such
   * a velocity makes of the model's velocities, and then of any parameter that it changes. */
  const char *plasma_velocity, *kicked_parameter;
  gyro_status (*take_velocity)(System *system, const Expr *velocity, Expr *found);
  bool step_follows_speed; /* no part of its motion is as fast when it has slowed */
  /* Before and after the study's starts are read. Either may be NULL. */
  void (*name_starts)(Plan *plan);
  gyro_status (*place)(Plan *plan);
  /* Warns where the model does not hold, and returns the longest step. */
  double (*review)(const Plan *plan, const Motion *motion);
} ParticleModel;

/* An orbit whose gyroradius is this share of the plasma drifts as fast as it streams. */
#define WIDE_ORBIT 0.3
static inline double orbit_width(const Plan *plan, const Motion *motion) {
  return motion->gyroradius / plan->field.half_width;
}

/* The radians a second that a step must resolve along the path of a guiding centre. */
static inline double streaming_rate(const Plan *plan, const Motion *motion) {
  return hypot(motion->speed * plan->field.wavenumber *
                       (1 + orbit_width(plan, motion) / WIDE_ORBIT) +
                   motion->drift_rate,
               motion->wave_rate);
}

static inline bool step_follows_speed(const Plan *plan) {
  return plan->options.paced && plan->particle->step_follows_speed;
}

static inline int count_velocities(const ParticleModel *model) {
  int count = 0;
  while (model->velocities[count]) count++;
  return count;
}

static inline bool is_given(const Plan *plan, const char *name) {
  return starts_are_given(&plan->starts, plan->study, name);
}

#define EACH_PARTICLE_MODEL(X) X(GUIDING_CENTRE) X(FULL_ORBIT)

#define DECLARE_PARTICLE_MODEL(id) extern const ParticleModel id##_MODEL;
EACH_PARTICLE_MODEL(DECLARE_PARTICLE_MODEL)
