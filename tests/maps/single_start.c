/* The part of a planar solve that is in single precision changes a step by rounding alone. A
 * tolerance below round-off takes the solve that is all in double precision. */
#include "support/harness.h"

SUITE(single_start);

static const char SCALED[] =
    "[system]\ncoordinates = x, y\nmagnetic_field = B0*b\nhamiltonian = B0*L^2*b\n"
    "[parameters]\nL = 1\nB0 = 1\n[definitions]\nb = 2 + (y/L)^2 - (x/L)^2 + (x/L)^4/4\n";

static void expect_rounding_alone(const char *study, double length) {
  const gyro_results *r = RUN("%s tolerance=0,1e-30 particles=24 steps=1", study);
  const int64_t half = gyro_results_rows(r, "particles") / 2;
  for (int64_t i = 0; i < half; i++) {
    cr_assert_eq(PARTICLE(r, "status", i), GYRO_FINISHED, "%s", study);
    EXPECT_NEAR(PARTICLE(r, "x", i) / length, PARTICLE(r, "x", half + i) / length, 1e-15);
    EXPECT_NEAR(PARTICLE(r, "y", i) / length, PARTICLE(r, "y", half + i) / length, 1e-15);
  }
}

Test(single_start, in_any_units) {
  write_file("a.ini", SCALED);
  const double units[][2] = {{1, 1}, {1e-9, 1e-25}, {1e21, 1e-10}, {1e-15, 1e30}};
  for (int i = 0; i < COUNT_OF(units); i++)
    for (int scaled = 0; scaled < 2; scaled++)
      expect_rounding_alone(
          TEXT("system=a.ini %s=0.2 param=L=%g param=B0=%g start=x=L*uniform(1.6,2.2) "
               "start=y=L*uniform(-0.2,0.2)",
               scaled ? "dt" : "hbar", units[i][0], units[i][1]),
          units[i][0]);
}

/* Here its numbers overflow, or its corrections are 0. */
Test(single_start, where_it_is_of_no_use) {
  expect_rounding_alone("system=figure-eight hbar=0.1 start=x=uniform(1e-12,1e-11)", 1e-11);
  expect_rounding_alone("system=figure-eight hbar=0.1 start=x=0", 1);
}

Test(single_start, a_lane_that_needs_more_does_not_change_its_neighbours) {
  const char *study = "system=figure-eight theta0=1 steps=40 window=10";
  const gyro_results *mixed = RUN("%s hbar=0.02,0.33 start=x=grid(0,2.4,13)", study);
  expect_same_particle(RUN("%s hbar=0.02 start=x=2.4", study), 0, mixed, 12);
  expect_same_particle(RUN("%s hbar=0.33 start=x=2.4", study), 0, mixed, 25);
}
