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
  return STEP_ANGLE * fmin(order * order, 1) / streaming_rate(plan, motion);
}

const ParticleModel GUIDING_CENTRE_MODEL = {
    .name = "guiding-centre",
    .summary = "Guiding centres in the equilibrium that --field names\n"
               "state: R, Z, phi, vpar; or s, theta, zeta, vpar\n"
               "parameters: mass, charge, mu; or kinetic_energy, pitch for vpar and mu",
    .template = "particle/guiding-centre.ini",
    .velocities = {"vpar"},
    .method = "rk8",
    .review = review,
};
