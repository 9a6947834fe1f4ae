/* Full orbits in a G-EQDSK file, against Newton's law in the field that the file samples. */
#include "support/equilibria.h"
#include "support/harness.h"

#include <unistd.h>

SUITE(full_orbits);

#define DEUTERONS "system=full-orbit species=deuteron field=g "
static const Tokamak MODEL = {.cocos = 1};

/* Boris's rotation, in Cartesian coordinates and very short steps. */
static void follow_newton(double time, double *x, double *v) {
  enum { STEPS = 200000 };
  for (int step = 0; step < STEPS; step++) {
    double t[3], mid[3], square = 1;
    for (int i = 0; i < 3; i++) x[i] += v[i] * time / STEPS / 2;
    tokamak_field(&MODEL, x, t);
    for (int i = 0; i < 3; i++)
      t[i] *= UNIT_CHARGE / DEUTERON_MASS * time / STEPS / 2, square += t[i] * t[i];
    for (int i = 0; i < 3; i++)
      mid[i] = v[i] + v[(i + 1) % 3] * t[(i + 2) % 3] - v[(i + 2) % 3] * t[(i + 1) % 3];
    for (int i = 0; i < 3; i++) {
      v[i] += 2 / square * (mid[(i + 1) % 3] * t[(i + 2) % 3] - mid[(i + 2) % 3] * t[(i + 1) % 3]);
      x[i] += v[i] * time / STEPS / 2;
    }
  }
}

Test(full_orbits, an_orbit_obeys_the_lorentz_force) {
  write_file("g", tokamak_text(&MODEL));
  double x[] = {1.9, 0, 0.1}, v[] = {1e6, 2e6, -1.5e6};
  follow_newton(5e-7, x, v);
  const double R = hypot(x[0], x[1]);
  const char *methods[] = {"rk8", "gauss"};
  for (int m = 0; m < COUNT_OF(methods) && m < affordable(2, 1); m++) {
    const gyro_results *r =
        RUN(DEUTERONS "method=%s time=5e-7 start=R=1.9 start=Z=0.1 start=vR=1e6 "
                      "start=vphi=2e6 start=vZ=-1.5e6",
            methods[m]);
    EXPECT_NEAR(PARTICLE(r, "R", 0), R, 1e-7);
    EXPECT_NEAR(PARTICLE(r, "Z", 0), x[2], 1e-7);
    EXPECT_NEAR(PARTICLE(r, "phi", 0), atan2(x[1], x[0]), 1e-7);
    EXPECT_NEAR(PARTICLE(r, "vR", 0), (v[0] * x[0] + v[1] * x[1]) / R, 10);
    EXPECT_NEAR(PARTICLE(r, "vZ", 0), v[2], 10);
  }
  EXPECT_SILENCE();
}

#define FROM_CENTRE                                                                                \
  DEUTERONS "start=R=1.95 start=Z=0.1 start=vpar=%.17g start=mu=%.17g "                            \
            "start=gyro_phase=grid(0,5,6) "

/* The largest distance from the drift equations' orbit, after a passage of the same length. */
static double miss_of_centre(double speed) {
  const double vpar = 0.4 * speed, mu = DEUTERON_MASS * speed * speed / 4,
               time = affordable(12, 2) / speed;
  const gyro_results *r = RUN(FROM_CENTRE "time=%.17g record-at=0", vpar, mu, time);
  double centre[] = {1.95, 0.1, 0, vpar}, miss = 0;
  tokamak_orbit(&MODEL, mu, time, centre);
  for (int i = 0; i < 6; i++) {
    EXPECT_NEAR(cell(r, "trajectory", "gc_R", i), 1.95, 1e-10);
    EXPECT_NEAR(cell(r, "trajectory", "gc_Z", i), 0.1, 1e-10);
    EXPECT_NEAR(cell(r, "trajectory", "gc_vpar", i) / vpar, 1, 1e-9);
    EXPECT_NEAR(cell(r, "trajectory", "mu", i) / mu, 1, 0.05);
    miss = fmax(miss, hypot(PARTICLE(r, "gc_R_end", i) - centre[0],
                            PARTICLE(r, "gc_Z_end", i) - centre[1]));
    miss = fmax(miss, fabs(PARTICLE(r, "gc_phi_end", i) - centre[2]));
  }
  return miss;
}

Test(full_orbits, the_guiding_centre_is_right_to_the_second_order) {
  write_file("g", tokamak_text(&MODEL));
  const double wide = miss_of_centre(2e6), narrow = miss_of_centre(5e5);
  cr_expect_lt(wide, 0.02);
  EXPECT_NEAR(log(wide / narrow) / log(4), 2, 0.25);
  EXPECT_SILENCE();
}

/* With no gyration, it moves as the E x B drift carries it, which is far faster than it is. */
Test(full_orbits, a_start_takes_the_electric_drift_with_it) {
  write_file("g", tokamak_text(&MODEL));
  const gyro_results *r =
      RUN(DEUTERONS "electric-potential=1e4*Z param=kinetic_energy=1e-6 start=R=1.7 "
                    "start=Z=0 start=pitch=0 start=gyro_phase=0 time=2e-7");
  const double drift = 1e4 / (1.05 * TOKAMAK_EDGE_F / TOKAMAK_AXIS);
  EXPECT_NEAR(PARTICLE(r, "vR", 0) / drift, 1, 0.01);
  EXPECT_NEAR((PARTICLE(r, "gc_R_end", 0) - 1.7) / (2e-7 * drift), 1, 0.01);
}

Test(full_orbits, the_action_is_the_magnetic_moment_and_far_steadier) {
  write_file("g", tokamak_text(&MODEL));
  const gyro_results *r =
      RUN(DEUTERONS "invariant=mu action=4 window=%g steps=%g start=pitch=0.5 start=theta=0",
          affordable(200, 20), affordable(600, 40));
  const double moment = cell(r, "starts", "mu_start", 0);
  EXPECT_NEAR(PARTICLE(r, "action", 0) * UNIT_CHARGE / DEUTERON_MASS / moment, 1, 2e-3);
  EXPECT_NEAR(PARTICLE(r, "invariant_mean", 0) / moment, 1, 0.02);
  cr_expect_gt(PARTICLE(r, "mu_error", 0) / moment, 0.01);
  cr_expect_lt(PARTICLE(r, "action_drift", 0), 1e-6);
}

Test(full_orbits, a_gyration_that_reaches_the_wall_is_lost_and_resumes_to_the_same_bits) {
  write_file("g",
             tokamak_text(&(Tokamak){.cocos = 1,
                                     .limiter = (double[]){1, -1.1, 2.6, -1.1, 2.6, 1.1, 1, 1.1},
                                     .limiter_points = 4}));
  const char *study = DEUTERONS
      "start=R=grid(2.4,2.49,2) start=Z=0 start=pitch=0 start=gyro_phase=grid(0,1.5*pi,4) dt=2e-9";
  const gyro_results *whole = RUN("%s steps=60", study);
  RUN("%s steps=7 output=part.h5", study);
  unlink("g");
  expect_same_bits(resume("part.h5", "steps=60"), whole);
  for (int i = 0; i < 8; i++)
    cr_expect_eq(PARTICLE(whole, "status", i), i < 4 ? GYRO_FINISHED : GYRO_STOPPED);
}

Test(full_orbits, what_it_cannot_do_is_refused) {
  write_file("g", tokamak_text(&MODEL));
  expect_error(GYRO_BAD_INPUT, DEUTERONS "steps=1 start=vR=1e6", "give all of vR, vZ and vphi");
  expect_error(GYRO_BAD_INPUT, DEUTERONS "steps=1 start=mu=1e-15", "with mu, give vpar too");
  stellarator_write(&(Stellarator){0}, "g");
  expect_error(GYRO_BAD_INPUT, DEUTERONS "steps=1", "full-orbit needs a G-EQDSK file");
}
