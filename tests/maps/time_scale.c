/* time_scale: even steps in s, where dt = g ds. */
#include "base/files.h"
#include "support/kepler.h"

SUITE(time_scale);

#define SCALED "system=systems/scaled.ini "
#define WATCHED SCALED "invariant=1/r section=y stop=r<0.0175 "

/* Writes scaled.ini: a system file, with a time scale. */
static void add_time_scale(const char *path, const char *scale) {
  SCOPED_TEXT text = {0};
  cr_assert(file_read(path, &text));
  const char *rest = strstr(text.data, "[system]\n") + strlen("[system]\n");
  write_file("scaled.ini", TEXT("[system]\ntime_scale = %s\n%s", scale, rest));
}

/* With g = r, s is the eccentric anomaly. */
Test(time_scale, steps_are_even_in_s) {
  const gyro_results *r = RUN(SCALED "method=gauss dt=0.1 steps=50 record-every=1");
  for (int step = 0; step <= 50; step++) {
    EXPECT_NEAR(cell(r, "trajectory", "time", step), 0.1 * step + 0.99 * sin(0.1 * step), 1e-6);
    EXPECT_NEAR(cell(r, "trajectory", "x", step), cos(0.1 * step) + 0.99, 1e-6);
  }
  cr_expect_eq(PARTICLE(r, "time", 0), cell(r, "trajectory", "time", 50));
  const char *columns[] = {"time", "x", "y", "px", "py", "energy_error"};
  for (int c = 0; c < COUNT_OF(columns); c++)
    cr_expect_str_eq(gyro_results_column(r, "particles", 3 + c), columns[c]);
}

/* The system is driven, omega varies in time, and so does the scale. From its start, X = cos(time).
 */
Test(time_scale, every_method_keeps_its_order_on_a_driven_system) {
  const struct {
    const char *method;
    double dt, order;
  } cases[] = {{"gauss order=4", 0.1, 4}, {"lorentz", 0.01, 2},  {"galerkin order=4", 0.1, 4},
               {"rk8", 0.4, 8},           {"midpoint", 0.01, 2}, {"rk4", 0.05, 4}};
  add_time_scale("systems/breathing.ini", "(1+0.3*sin(time))/(1+x^2)");
  for (int i = 0; i < affordable(COUNT_OF(cases), 3); i++) {
    const gyro_results *r = RUN("system=scaled.ini method=%s dt=%g,%g time=4", cases[i].method,
                                cases[i].dt, cases[i].dt / 2);
    double error[2];
    for (int k = 0; k < 2; k++) {
      cr_expect_eq(PARTICLE(r, "time", k), 4, "%s", cases[i].method);
      error[k] = hypot(PARTICLE(r, "X_end", k) - cos(4), PARTICLE(r, "P_end", k) + sin(4));
    }
    cr_expect(error[1] < 1e-4 && log2(error[0] / error[1]) > cases[i].order - 0.5, "%s: %g and %g",
              cases[i].method, error[0], error[1]);
    cr_expect_lt(PARTICLE(r, "energy_error", 1), 1e-4, "%s", cases[i].method);
  }
  EXPECT_SILENCE();
}

Test(time_scale, the_energy_of_a_symplectic_method_does_not_drift) {
  const char *methods[] = {"gauss order=4", "galerkin order=4"};
  for (int i = 0; i < COUNT_OF(methods); i++) {
    const char *study = TEXT(SCALED "method=%s dt=0.03 param=e=0.9", methods[i]);
    const double early =
        PARTICLE(RUN("%s time=%g*period", study, affordable(20, 1)), "energy_error", 0);
    cr_expect_gt(early, 1e-11);
    cr_expect_lt(PARTICLE(RUN("%s time=%g*period", study, affordable(2000, 3)), "energy_error", 0),
                 1.2 * early, "%s", methods[i]);
  }
}

/* Omega on the diagonals of a small square of four orbits, which lie on one energy surface. */
static double lagrange_bracket(const gyro_results *r, const char *table) {
  const char *pairs[][2] = {{"x", "px"}, {"y", "py"}};
  double sum = 0;
  for (int k = 0; k < COUNT_OF(pairs); k++) {
    const double *q = column_of(r, table, pairs[k][0]), *p = column_of(r, table, pairs[k][1]);
    sum += (q[3] - q[0]) * (p[2] - p[1]) - (p[3] - p[0]) * (q[2] - q[1]);
  }
  return sum;
}

static double symplectic_defect_of(const char *method) {
  const gyro_results *r =
      RUN(SCALED "method=%s dt=0.5 steps=9 start=x=grid(1.2,1.20001,2) start=y=0 "
                 "start=px=grid(0.2,0.20001,2) start=py=sqrt(2/x-1-px^2)",
          method);
  return fabs(lagrange_bracket(r, "particles") / lagrange_bracket(r, "starts") - 1);
}

Test(time_scale, a_symplectic_method_stays_symplectic_at_a_long_step) {
  cr_expect_lt(symplectic_defect_of("midpoint"), 1e-7);
  cr_expect_lt(symplectic_defect_of("gauss order=4"), 1e-7);
  cr_expect_gt(symplectic_defect_of("rk4"), 1e-4);
}

Test(time_scale, a_planar_field_keeps_its_orbit) {
  add_time_scale(TESTS "/../systems/figure-eight.ini", "1+x^2/4");
  const gyro_results *plain = RUN("system=figure-eight method=rk8 start=x=1.7 time=3 steps=100");
  EXPECT_NEAR(PARTICLE(RUN("system=scaled.ini method=galerkin start=x=1.7 time=3 dt=0.03"), "x", 0),
              PARTICLE(plain, "x", 0), 1e-11);
  EXPECT_NEAR(PARTICLE(RUN("system=scaled.ini start=x=1.7 time=3 dt=0.002"), "x", 0),
              PARTICLE(plain, "x", 0), 1e-4);
}

/* The averaged motion is in the potential V + I W, where I = 1/2 is the oscillator's action. */
Test(time_scale, the_fast_slow_map_follows_the_averaged_motion) {
  write_file("a.ini",
             "[system]\npositions = x\npotential = x^2/2\ncoupling = 3*x^2\ntime_scale = 1 + x^2\n"
             "[parameters]\nepsilon = 1e-3\n[start]\nq = 1\np = 0\nx = 1\np_x = 0\n");
  const gyro_results *r = RUN("system=a.ini hbar=0.002,0.001 time=2000");
  for (int k = 0; k < 2; k++) {
    EXPECT_NEAR(PARTICLE(r, "x", k), cos(4), 0.02 / (1 + k));
    EXPECT_NEAR(hypot(PARTICLE(r, "q", k), PARTICLE(r, "p", k)), 1, 0.02 / (1 + k));
  }
  r = RUN("system=a.ini method=gauss dt=0.1 time=30");
  const gyro_results *plain = RUN("system=a.ini step-error=1e-13 time=30");
  EXPECT_NEAR(PARTICLE(r, "q", 0), PARTICLE(plain, "q", 0), 1e-8);
  EXPECT_NEAR(PARTICLE(r, "p_x", 0), PARTICLE(plain, "p_x", 0), 1e-10);
  expect_holds(notes_given(), "time_scale is not used");
}

Test(time_scale, hits_sections_rows_and_means_are_in_time) {
  const gyro_results *r =
      RUN(WATCHED "method=gauss dt=2*pi/400 window=400 start=e=grid(0.97,0.99,2) time=14 "
                  "record-at=linspace(0,14,29)");
  const double anomaly = acos((0.0175 - 1) / 0.99);
  EXPECT_NEAR(PARTICLE(r, "stop_time", 1), anomaly + 0.99 * sin(anomaly), 1e-10);
  cr_expect_eq(cell(r, "loss", "time", 0), cell(r, "hits", "time", 0));
  for (int row = 0; row < 2; row++)
    EXPECT_NEAR(cell(r, "section", "time", row), 2 * M_PI * (1 + row), 1e-9);
  cr_assert_eq(gyro_results_rows(r, "trajectory"), 29 + 7);
  for (int row = 0; row < 29; row++) {
    cr_expect_eq(cell(r, "trajectory", "time", row), 0.5 * row);
    cr_expect_lt(distance_from_kepler(r, "trajectory", row, 0.97), 1e-9);
  }
  cr_expect_lt(distance_from_kepler(r, "particles", 0, 0.97), 1e-9);
  EXPECT_NEAR(PARTICLE(r, "invariant_mean", 0), 1, 1e-9);
}

Test(time_scale, bits_do_not_depend_on_batches_or_restarts) {
  const char *methods[] = {"gauss", "galerkin order=4 precision=single", "lorentz"};
  for (int k = 0; k < COUNT_OF(methods) && k < affordable(3, 2); k++) {
    const char *study = TEXT(
        WATCHED "method=%s dt=0.02 window=50 start=e=grid(0.5,0.99,5) record-at=1,2,3.5 force=yes",
        methods[k]);
    const gyro_results *whole = RUN("%s time=7", study);
    cr_assert_eq(SUMMARY(whole, "failed", 0), 0, "%s", methods[k]);
    RUN("%s time=0.001 batch=2 output=run.h5", study);
    expect_same_bits(resume("run.h5", "time=pi"), RUN("%s time=pi", study));
    expect_same_bits(resume("run.h5", "time=7"), whole);
  }
}

Test(time_scale, a_drive_keeps_its_phase_late_and_backward_in_single_precision) {
  add_time_scale("systems/driven.ini", "2/(2+x^2)");
  const gyro_results *r =
                         RUN("system=scaled.ini method=rk8 precision=single dt=-0.2 start-time=1e7 "
                             "time=1e7-5 section=sin(1.7*time) section-direction=both"),
                     *plain = RUN(
                         "system=systems/driven.ini method=rk8 steps=50 start-time=1e7 time=1e7-5");
  EXPECT_NEAR(PARTICLE(r, "x", 0), PARTICLE(plain, "x", 0), 1e-5);
  EXPECT_NEAR(PARTICLE(r, "work", 0), PARTICLE(plain, "work", 0), 1e-5);
  cr_assert_geq(gyro_results_rows(r, "section"), 2);
  EXPECT_NEAR(cell(r, "section", "time", 0) - cell(r, "section", "time", 1), M_PI / 1.7, 1e-7);
}

Test(time_scale, the_action_is_that_of_the_system) {
  add_time_scale(TESTS "/../systems/dipole.ini", "(x^2+y^2+z^2)^1.5");
  const gyro_results *plain = RUN("system=dipole step-error=1e-11 time=2 action=4"),
                     *r = RUN("system=scaled.ini method=rk8 dt=0.02 time=2 action=4");
  EXPECT_NEAR(PARTICLE(r, "action", 0) / PARTICLE(plain, "action", 0), 1, 1e-7);
  cr_expect_lt(PARTICLE(r, "action_uncertainty", 0),
               2 * PARTICLE(plain, "action_uncertainty", 0) + 1e-9);
}

Test(time_scale, a_scale_that_is_not_positive_is_named) {
  add_time_scale("systems/free.ini", "1-x");
  const gyro_results *r = RUN("system=scaled.ini method=rk4 dt=0.25 time=2");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_STEP_COLLAPSED);
  EXPECT_NEAR(PARTICLE(r, "time", 0), 1, 1e-9);
  expect_holds(notes_given(), "the clock has stopped");
  expect_error(GYRO_BAD_INPUT, "system=scaled.ini dt=0.1 time=2 start=x=3", "must be positive");
  expect_error(GYRO_BAD_INPUT, "system=scaled.ini time=2 steps=5", "steps do not divide the time");
}
