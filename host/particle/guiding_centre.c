#include "particle/particle.h"

/* The radians of the field's shortest scale that a step of order 8 spans. */
static const double STEP_ANGLE = 1;

static double review(const Plan *plan, const Motion *motion) {
  const double width = orbit_width(plan, motion), order = plan->model.order / 8.0;
  if (width > WIDE_ORBIT)
    WARN(&plan->study->notes,
         "the gyroradius reaches %.2g of the plasma's half width, so guiding centres do not "
         "describe these orbits%s",
         width, plan->chart->is_cylindrical ? "; --system full-orbit does" : "");
  /* With collisions, an orbit's error need only be small beside what they do to it. */
  Motion resolved = *motion;
  if (shape_collides(&plan->shape)) resolved.speed /= plan->chart->spare_resolution;
  return STEP_ANGLE * fmin(order * order, 1) / streaming_rate(plan, &resolved);
}

static gyro_status take_velocity(System *s, const Expr *velocity, Expr *found) {
  TRY(system_formula(s, "mass/(2*B)", &found[1]));
  found[0] = velocity[0];
  found[1] = multiply(&s->graph, found[1], dot(&s->graph, 2, velocity + 1, velocity + 1));
  return GYRO_OK;
}

const ParticleModel GUIDING_CENTRE_MODEL = {
    .name = "guiding-centre",
    .summary = "Guiding centres in the equilibrium that --field names\n"
               "state: R, Z, phi, vpar; or s, theta, zeta, vpar\n"
               "parameters: mass, charge, mu; or kinetic_energy, pitch for vpar and mu",
    .template = "particle/guiding-centre.ini",
    .velocities = {"vpar"},
    .method = "rk8",
    .plasma_velocity = "vpar, sqrt(2*mu*B/mass), 0",
    .kicked_parameter = "mu",
    .take_velocity = take_velocity,
    .step_follows_speed = true,
    .review = review,
};
