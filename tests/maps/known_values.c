/* Values from outside gyromap. docs/numerics.md gives their sources. */
#include "cli/references.h"
#include "support/oracle.h"

OPTIMISED_SUITE(known_values);

static void check_reference(const char *name) {
  const ReferenceFile *file = embedded_references;
  while (!text_equal(file->name, name)) file++;
  ReferenceErrors errors;
  cr_assert_eq(references_check(study_of(""), file, &errors), GYRO_OK, "%s", gyro_error());
  cr_expect_geq(errors.compared, 40);
  EXPECT_NEAR(errors.position, 0, 1e-13);
  EXPECT_NEAR(errors.velocity, 0, 3e-11);
}

Test(known_values, figure_eight_steps) { check_reference("figure-eight.csv"); }
Test(known_values, quadratic_steps) { check_reference("quadratic.csv"); }
Test(known_values, lotka_volterra_steps) { check_reference("lotka-volterra.csv"); }
Test(known_values, tokamak_steps) { check_reference("tokamak.csv"); }
Test(known_values, hidden_gravity_steps) { check_reference("hidden-gravity.csv"); }

/* The largest error in the last tenth of a particle's orbit over that in the first. */
static double error_growth(const gyro_results *r, const char *quantity, int particle) {
  const int64_t rows = gyro_results_rows(r, "trajectory") / gyro_results_rows(r, "particles");
  const double *values = column_of(r, "trajectory", quantity) + particle * rows;
  double first = 0, last = 0;
  for (int64_t i = 0; i < rows / 10; i++) {
    first = fmax(first, fabs(values[i] - values[0]));
    last = fmax(last, fabs(values[rows - 1 - i] - values[0]));
  }
  return last / first;
}

Test(known_values, rk4_spirals_in_where_the_lorentz_map_holds) {
  const gyro_results *rk4 = RUN("system=quadratic hbar=0.1 tau=1000 steps=60000 method=rk4");
  EXPECT_NEAR(hypot(PARTICLE(rk4, "x", 0), PARTICLE(rk4, "y", 0)), 1.37761, 5e-6);
  EXPECT_NEAR(error_growth(RUN("system=quadratic hbar=0.1 tau=1000 steps=60000 record-every=1"),
                           "energy", 0),
              1, 1e-3);
}

Test(known_values, lotka_volterra_at_time_ten) {
  const double x = 2.576489958858641, y = 1.5388112243762107;
  const gyro_results *rk4 = RUN("system=lotka-volterra method=rk4 dt=0.001 steps=10000");
  EXPECT_NEAR(hypot(PARTICLE(rk4, "x", 0) - x, PARTICLE(rk4, "y", 0) - y), 0, 1e-10);
  EXPECT_NEAR(fabs(PARTICLE(RUN("system=lotka-volterra dt=0.01 steps=1000"), "y", 0) - y), 3.8e-4,
              5e-6);
  EXPECT_NEAR(fabs(PARTICLE(RUN("system=lotka-volterra hbar=0.01 steps=1000"), "y", 0) - y), 1.2e-2,
              5e-4);
}

static const gyro_results *tokamak_orbits(double steps, int every) {
  write_file("u.csv", "u\n0.1\n0.3375\n0.3425\n0.5\n");
  return RUN("system=tokamak dt=0.25 initial=u.csv steps=%g record-every=%d", steps, every);
}

Test(known_values, tokamak_orbits_are_trapped_or_passing) {
  const gyro_results *r = tokamak_orbits(1200, 1);
  const double *u = column_of(r, "trajectory", "u");
  for (int particle = 0; particle < 4; particle++) {
    bool reflected = false;
    for (int step = 0; step <= 1200; step++) reflected |= u[particle * 1201 + step] < 0;
    cr_expect_eq(reflected, particle < 2, "particle %d", particle);
  }
}

Test(known_values, tokamak_errors_do_not_grow) {
  const double steps = affordable(1e6, 0);
  if (steps == 0) cr_skip_test("a million steps need a real back end, or GYROMAP_TEST_EFFORT=full");
  const gyro_results *r = tokamak_orbits(steps, 7);
  cr_assert_eq(SUMMARY(r, "finished", 0), 4);
  for (int particle = 0; particle < 4; particle++) {
    const double energy = error_growth(r, "energy", particle),
                 p_phi = error_growth(r, "p_phi", particle);
    cr_log_info("particle %d: growth %g in energy, %g in p_phi", particle, energy, p_phi);
    cr_expect(energy <= 2 && p_phi <= 2, "particle %d: %g, %g", particle, energy, p_phi);
  }
}

static void expect_planets(const char *settings, const double *positions, double tolerance) {
  static const char *const NAMES[] = {"x1", "y1", "x2", "y2"};
  const gyro_results *r = RUN("system=hidden-gravity %s", settings);
  for (int i = 0; i < 4; i++) EXPECT_NEAR(PARTICLE(r, NAMES[i], 0), positions[i], tolerance);
}

Test(known_values, hidden_gravity_at_time_ten_thousand) {
  const double resolved[] = {-1.483855, -1.723890, 1.402121, -1.185916};
  expect_planets("dt=100 steps=100", resolved, 0.02);
  expect_planets("dt=100 steps=100 theta0=pi", (double[]){-0.91, -2.57, -0.16, 0.73}, 0.01);
  expect_planets("dt=100 steps=100 method=midpoint", (double[]){-1.84, -0.77, 1.04, -2.81}, 0.01);
  if (affordable(1, 0) > 0) expect_planets("dt=0.005 steps=2e6 method=rk4", resolved, 1e-6);
}
