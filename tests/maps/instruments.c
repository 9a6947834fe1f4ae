/* The weighted drift, the fast angle and the slow frequency. */
#include "support/harness.h"

#include <gsl/gsl_sf_ellint.h>

SUITE(instruments);

static const char *const MAPS[] = {
    "system=figure-eight start=x=1.9 hbar=0.1",
    "system=lotka-volterra method=galerkin order=4 dt=0.1 start-offset=1e-3",
    "system=hidden-gravity dt=20", "system=hidden-gravity method=rk4 dt=0.2"};

static double weight_of(int step, int window) {
  const double s = ((step - 1) % window + 0.5) / window;
  return pow(s * (1 - s), 8);
}

Test(instruments, the_weighted_drift_matches_a_recomputation) {
  for (int m = 0; m < COUNT_OF(MAPS); m++) {
    const gyro_results *r = RUN("%s window=30 steps=140 record-every=1", MAPS[m]);
    double means[4] = {0}, drift = 0;
    for (int step = 1; step <= 120; step++)
      means[(step - 1) / 30] += weight_of(step, 30) * cell(r, "trajectory", "invariant", step);
    for (int i = 1; i < 4; i++) drift = fmax(drift, fabs(means[i] / means[0] - 1));
    EXPECT_NEAR(PARTICLE(r, "weighted_drift", 0), drift, 1e-14);
    cr_expect(
        isnan(PARTICLE(RUN("%s window=30 steps=59 record-every=1", MAPS[m]), "weighted_drift", 0)));
  }
}

Test(instruments, a_regular_orbit_does_not_drift) {
  const gyro_results *r = RUN("%s window=20000 steps=%g", MAPS[0], affordable(2e5, 4e4));
  cr_expect_lt(PARTICLE(r, "weighted_drift", 0), 1e-9);
  cr_expect_gt(PARTICLE(r, "invariant_drift", 0), 1e-5);
}

Test(instruments, what_cannot_be_measured_is_empty) {
  const gyro_results *r = RUN("system=figure-eight start=x=sqrt(2) hbar=0.1 window=500 steps=1000");
  cr_expect(isnan(PARTICLE(r, "weighted_drift", 0)) && isnan(PARTICLE(r, "fast_angle", 0)));
  r = RUN("%s start-velocity=slow hbar=0.02 window=1500 steps=1500", MAPS[0]);
  cr_expect(isnan(PARTICLE(r, "fast_angle", 0)) && PARTICLE(r, "slow_frequency", 0) > 1);
  r = RUN("%s window=150 steps=150", MAPS[0]); /* three slow turns */
  cr_expect(PARTICLE(r, "fast_angle", 0) > 2 && isnan(PARTICLE(r, "slow_frequency", 0)));
}

/* The strongest line of a recorded column within `reach` of an angle a step. */
static double spectral_line(const gyro_results *r, const char *column, double near, double reach) {
  const double *values = column_of(r, "trajectory", column);
  const int steps = (int)gyro_results_rows(r, "trajectory") - 1;
  double best = near;
  for (int zoom = 0; zoom < 3; zoom++, near = best, reach /= 50) {
    double highest = 0;
    for (int i = -100; i <= 100; i++) {
      const double angle = near + reach * i / 100;
      double along = 0, across = 0;
      for (int step = 1; step <= steps; step++) {
        along += weight_of(step, steps) * values[step] * cos(angle * step);
        across += weight_of(step, steps) * values[step] * sin(angle * step);
      }
      if (hypot(along, across) > highest) highest = hypot(along, across), best = angle;
    }
  }
  return best;
}

Test(instruments, the_frequencies_are_lines_of_the_spectrum) {
  const struct {
    const char *study, *fast, *slow;
    double theta0;
  } cases[] = {{MAPS[0], "v_x", "x", 2},
               {MAPS[0], "v_y", "x", -2},
               {MAPS[0], "v_x", "y", 1 + 2 * M_PI},
               {MAPS[1], "rho_x", "x", 1.6}};
  for (int i = 0; i < COUNT_OF(cases); i++) {
    const gyro_results *r = RUN("%s theta0=%.17g window=1000 steps=1000 record-every=1",
                                cases[i].study, cases[i].theta0);
    EXPECT_NEAR(PARTICLE(r, "fast_angle", 0),
                spectral_line(r, cases[i].fast, cases[i].theta0, 0.12), 2e-3);
    EXPECT_NEAR(PARTICLE(r, "slow_frequency", 0), spectral_line(r, cases[i].slow, 0.13, 0.05) / 0.1,
                2e-3);
  }
}

/* Without coupling the oscillator turns by theta0, and the rest is a pendulum. */
Test(instruments, a_pendulum_that_swings_and_one_that_goes_round) {
  write_file("a.ini", "[system]\npositions = x\npotential = -cos(x)\ncoupling = 0\n[parameters]\n"
                      "epsilon = 0.01\n[periodic]\nx = 2*pi\n[start]\nq = 1\np = 0\nx = 0\n");
  const gyro_results *r =
      RUN("system=a.ini dt=4,-4 theta0=pi,4 start=p_x=grid(1,3,2) window=3000 steps=3000");
  const double periods[] = {4 * gsl_sf_ellint_Kcomp(0.5, GSL_PREC_DOUBLE),
                            4 * gsl_sf_ellint_Kcomp(2.0 / 3, GSL_PREC_DOUBLE) / 3};
  for (int i = 0; i < 8; i++) {
    EXPECT_NEAR(PARTICLE(r, "fast_angle", i), PARTICLE(r, "theta0", i), 1e-3);
    EXPECT_NEAR(PARTICLE(r, "slow_frequency", i), 0.01 * 2 * M_PI / periods[i % 2], 2e-5);
  }
}

Test(instruments, an_angle_that_goes_round_has_a_signed_frequency) {
  write_file("a.ini", "[system]\npositions = x\npotential = 0\ncoupling = 0\n[parameters]\n"
                      "epsilon = 0.01\n[periodic]\nx = 2*pi\n[start]\nq = 1\np = 0\nx = 0\n");
  const gyro_results *r = RUN("system=a.ini dt=4,-4 start=p_x=grid(-3,3,2) window=1000 steps=1000");
  for (int i = 0; i < 4; i++)
    EXPECT_NEAR(PARTICLE(r, "slow_frequency", i), i % 2 ? 0.03 : -0.03, 2e-5);
}

Test(instruments, restarts_and_neighbours_change_no_bit) {
  for (int m = 0; m < 2; m++) {
    const char *study = TEXT("%s start=y=grid(0.9,1,5) theta0=1.6 window=400", MAPS[m]);
    RUN("%s steps=150 output=part.h5 force=yes batch=2", study);
    resume("part.h5", "steps=555");
    expect_same_bits(resume("part.h5", "steps=800"), RUN("%s steps=800", study));
  }
}
