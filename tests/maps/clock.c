/* --start-time, an exact end, times that are formulas, and --record-at, with even steps. */
#include "support/harness.h"

SUITE(clock);

#define BREATHING "system=systems/breathing.ini "
#define DRIVEN "system=systems/driven.ini "
#define OSCILLATOR "system=systems/oscillator.ini method=rk8 "

/* Of driven.ini, from x = 1 at rest at some time. */
static double driven_x(double start, double time) {
  const double forced = 0.3 / (1 - 1.7 * 1.7);
  return forced * cos(1.7 * time) + (1 - forced * cos(1.7 * start)) * cos(time - start) +
         1.7 * forced * sin(1.7 * start) * sin(time - start);
}

Test(clock, every_method_begins_at_the_start_time) {
  const struct {
    const char *settings;
    double error;
  } cases[] = {{"method=lorentz steps=400", 2e-4},
               {"method=galerkin steps=40", 1e-9},
               {"method=gauss steps=40", 1e-9},
               {"method=rk8 steps=40", 1e-9},
               {"method=midpoint steps=400", 2e-4},
               {"method=rk4 steps=200", 1e-7},
               {"method=rk8 steps=40 precision=single", 2e-6},
               {"step-error=1e-11", 1e-9}};
  for (int i = 0; i < COUNT_OF(cases); i++) {
    const gyro_results *r = RUN(
        DRIVEN "start-time=100.3 time=103.1 record-at=100.3,101.2345,103.1 %s", cases[i].settings);
    cr_expect_eq(PARTICLE(r, "time", 0), 103.1);
    cr_expect_eq(PARTICLE(r, "start_time", 0), 100.3);
    cr_assert_eq(gyro_results_rows(r, "trajectory"), 3, "%s", cases[i].settings);
    cr_expect_eq(cell(r, "trajectory", "time", 1), 101.2345);
    cr_expect_eq(cell(r, "trajectory", "x", 2), PARTICLE(r, "x", 0));
    cr_expect_lt(PARTICLE(r, "energy_error", 0), cases[i].error, "%s", cases[i].settings);
    for (int row = 0; row < 3; row++) {
      EXPECT_NEAR(cell(r, "trajectory", "x", row),
                  driven_x(100.3, cell(r, "trajectory", "time", row)), cases[i].error);
      EXPECT_NEAR(cell(r, "trajectory", "energy", row) - cell(r, "trajectory", "work", row),
                  0.5 - 0.3 * cos(1.7 * 100.3), cases[i].error);
    }
  }
}

Test(clock, a_driven_run_is_continued_and_reversed) {
  const char *steps[] = {"method=gauss steps=50", "step-error=1e-13"};
  for (int i = 0; i < COUNT_OF(steps); i++) {
    const gyro_results *there = RUN(BREATHING "%s start-time=0 time=5", steps[i]);
    const char *from = TEXT(BREATHING "%s start=x=%.17g start=p=%.17g start-time=5", steps[i],
                            PARTICLE(there, "x", 0), PARTICLE(there, "p", 0));
    EXPECT_NEAR(PARTICLE(RUN("%s time=9", from), "X_end", 0), cos(9), 1e-10);
    const gyro_results *back = RUN("%s time=0", from);
    cr_expect_eq(PARTICLE(back, "time", 0), 0);
    EXPECT_NEAR(PARTICLE(back, "x", 0), 1, 1e-11);
    EXPECT_NEAR(PARTICLE(back, "work", 0), -PARTICLE(there, "work", 0), 1e-10);
  }
}

Test(clock, starts_stops_sections_and_curves_read_it) {
  const gyro_results *r =
      RUN("system=systems/free.ini method=rk4 dt=-0.25 start-time=10 time=-2 start=x=time "
          "start=p=grid(0.25,2,3) stop=x<4 section=time-6.1 section-direction=down");
  cr_expect_eq(cell(r, "starts", "x", 0), 10);
  cr_expect(PARTICLE(r, "steps", 0) == 48 && PARTICLE(r, "time", 0) == -2);
  EXPECT_NEAR(cell(r, "section", "time", 0), 6.1, 1e-14);
  EXPECT_NEAR(cell(r, "hits", "time", 0), 10 - 6 / 1.125, 1e-14);
  const double steps[] = {13, 22, 48};
  for (int row = 0; row < 3; row++)
    cr_expect(cell(r, "loss", "step", row) == steps[row] &&
              cell(r, "loss", "time", row) == 10 - 0.25 * steps[row]);
  cr_expect_eq(SUMMARY(r, "stop_time_q50", 0), 4.5);
}

Test(clock, steps_that_divide_the_time_end_exactly_at_it) {
  cr_assert_neq(49 * (1.0 / 49), 1);
  const gyro_results *r = RUN(OSCILLATOR "time=1 steps=49 record-every=7 output=a.h5");
  cr_expect(PARTICLE(r, "time", 0) == 1 && cell(r, "trajectory", "time", 7) == 1 &&
            PARTICLE(r, "steps", 0) == 49);
  EXPECT_NEAR(PARTICLE(r, "x", 0), cos(1), 1e-15);
  expect_same_bits(resume("a.h5", ""), r);
  cr_expect_eq(PARTICLE(resume("a.h5", "time=2"), "steps", 0), 98);
  r = resume("a.h5", "steps=147");
  EXPECT_NEAR(PARTICLE(r, "x", 0), cos(3), 1e-15);
  write_file("again.ini", gyro_results_attribute(r, "study"));
  cr_expect_eq(PARTICLE(RUN("again.ini system=systems/oscillator.ini"), "x", 0),
               PARTICLE(r, "x", 0));
}

Test(clock, times_are_formulas_of_the_parameters) {
  const gyro_results *r =
      RUN(OSCILLATOR "param=m=1,2,3 start-time=m time=m+m*pi steps=49 record-every=49");
  for (int i = 0; i < 3; i++) {
    EXPECT_NEAR(PARTICLE(r, "time", i), (i + 1) * (1 + M_PI), 2e-15);
    EXPECT_NEAR(PARTICLE(r, "x", i), i % 2 ? 1 : -1, 1e-12);
  }
  r = RUN(OSCILLATOR "start=m=grid(1,3,3) time=m dt=0.3 output=a.h5");
  cr_expect(PARTICLE(r, "steps", 0) == 4 && PARTICLE(r, "steps", 1) == 7 &&
            PARTICLE(r, "steps", 2) == 10);
  expect_same_bits(resume("a.h5", "time=2*m"),
                   RUN(OSCILLATOR "start=m=grid(1,3,3) time=2*m dt=0.3"));
  cr_expect_eq(cell(RUN(OSCILLATOR "param=m=1,2 dt=m/8 steps=1"), "points", "dt", 1), 0.25);
}

Test(clock, a_listed_time_on_a_step_has_that_step_s_state) {
  const char *study = "system=figure-eight hbar=0.1 start=x=grid(1.7,1.9,3) record-particles=2";
  const gyro_results *every = RUN("%s steps=30 record-every=3", study);
  RUN("%s steps=14 record-at=linspace(3,0,11) output=a.h5", study);
  expect_holds(notes_given(), "a time outside its run has no row");
  const gyro_results *listed = resume("a.h5", "steps=30");
  cr_assert_eq(gyro_results_rows(listed, "trajectory"), 22);
  for (int row = 0; row < 22; row++)
    cr_expect(cell(listed, "trajectory", "v_x", row) == cell(every, "trajectory", "v_x", row) &&
              cell(listed, "trajectory", "step", row) == cell(every, "trajectory", "step", row));
  cr_expect_null(strstr(notes_given(), "between steps"));
  expect_holds(notes_of(TEXT("%s steps=30 record-at=0.25", study)), "between steps");
}

Test(clock, bad_input_is_named) {
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=x dt=0.1", "can depend only on parameters");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=mm dt=0.1", "'mm'");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=1/(m-1) dt=0.1", "inf for some parameters");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=1 start-time=2 dt=0.1", "change the sign of dt");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=1 steps=0", "at least one step");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "time=m steps=9 start=m=grid(1,2,2)", "share their step");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "steps=9 dt=1 start-time=m start=m=grid(1,2,2)",
               "start together");
  expect_error(GYRO_BAD_INPUT, OSCILLATOR "steps=9 dt=1 record-at=1 record-every=2", "give either");
  RUN(OSCILLATOR "param=m=1,2 dt=0.1 steps=1 output=a.h5");
  gyro_results *none;
  cr_expect_eq(gyro_resume(study_of("time=m"), "a.h5", &none), GYRO_BAD_INPUT);
  expect_holds(gyro_error(), "so give a number");
}
