/* --observe, and each observable's last value. */
#include "support/harness.h"

SUITE(observables);

#define CIRCLE "system=systems/circle.ini method=rk8 dt=0.1 observe=phase=atan2(y,x)/energy "

Test(observables, the_last_value_is_that_of_the_last_state_however_the_orbit_ends) {
  const gyro_results *r = RUN(CIRCLE "start=x=grid(0.5,3.5,4) steps=12 stop=y>1 stop=x>3");
  const double steps[] = {12, 8, 5, 0};
  for (int i = 0; i < 4; i++) {
    const double radius = 0.5 + i;
    cr_expect_eq(PARTICLE(r, "steps", i), steps[i]);
    EXPECT_NEAR(PARTICLE(r, "phase_end", i), 0.1 * steps[i] / (radius * radius / 2), 1e-11);
    EXPECT_NEAR(PARTICLE(r, "phase_error", i), PARTICLE(r, "phase_end", i), 0);
    EXPECT_NEAR(PARTICLE(r, "height_end", i), PARTICLE(r, "y", i), 0);
  }
  r = RUN("system=systems/vanishing.ini dt=0.01 steps=100 start=x=1 observe=twice=2*x");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_DEGENERATE);
  EXPECT_NEAR(PARTICLE(r, "twice_end", 0), 2 * PARTICLE(r, "x", 0), 0);
}

Test(observables, they_leave_the_orbit_s_bits_and_are_resumed) {
  const char *plain = "system=figure-eight hbar=0.1 start=x=grid(1.7,2.1,5) window=20",
             *observed = TEXT("%s observe=B=B observe=speed=hypot(v_x,v_y)", plain);
  RUN("%s steps=33 output=part.h5", observed);
  const gyro_results *r = resume("part.h5", "steps=70"), *without = RUN("%s steps=70", plain);
  expect_same_bits(r, RUN("%s steps=70", observed));
  for (int i = 0; i < 5; i++) {
    expect_same_particle(without, i, r, i);
    EXPECT_NEAR(PARTICLE(r, "speed_end", i), hypot(PARTICLE(r, "v_x", i), PARTICLE(r, "v_y", i)),
                1e-14);
    EXPECT_NEAR(PARTICLE(r, "B_error", i), PARTICLE(r, "energy_error", i), 1e-15);
  }
}

Test(observables, a_name_that_is_taken_or_a_formula_that_is_wrong_is_refused) {
  const char *cases[][2] = {{"B=2*x", "'B' is used twice"},
                            {"time=x", "time"},
                            {"a=z", "'z'"},
                            {"a=a", "in terms of itself"},
                            {"a=v_x", "the method 'rk4' does not have"},
                            {"x+y", "expected NAME=VALUE"}};
  for (int i = 0; i < COUNT_OF(cases); i++)
    expect_error(GYRO_BAD_INPUT,
                 TEXT("system=figure-eight method=rk4 dt=0.1 steps=1 observe=%s", cases[i][0]),
                 cases[i][1]);
}

Test(observables, the_error_of_one_that_is_called_relative_energy_keeps_its_column) {
  const gyro_results *r = RUN("system=figure-eight method=rk4 dt=0.1 steps=20 start=x=1.5 "
                              "observe=relative_energy=x");
  cr_expect_gt(PARTICLE(r, "relative_energy_error", 0), 0.1);
  cr_expect_eq(PARTICLE(r, "relative_energy_error_", 0), SUMMARY(r, "relative_energy_error", 0));
}
