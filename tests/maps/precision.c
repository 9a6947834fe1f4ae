/* --precision single, against the same study in double precision and against exact solutions. */
#include "support/harness.h"

SUITE(precision);

/* p's unit is tied to that of 1/x, which has none until x has a size. */
Test(precision, a_momentum_beside_an_inverse_gets_its_own_size) {
  write_file("a.ini",
             "[system]\ncoordinates = x, y, px, py\none_form = px, py, 0, 0\n"
             "hamiltonian = px^2/2 + (py - 1/x)^2/2\n[start]\nx = 1\ny = 0\npx = 0.1\npy = 1\n");
  const char *study = "system=a.ini method=rk4 dt=0.05 steps=100 start=py=grid(0,1,2)";
  const gyro_results *in_single = RUN("%s precision=single", study), *in_double = RUN("%s", study);
  for (int i = 0; i < 2; i++)
    EXPECT_NEAR(PARTICLE(in_single, "x", i), PARTICLE(in_double, "x", i), 1e-5);
}

#define EIGHT "system=figure-eight start=x=uniform(1.6,1.9) start=y=uniform(-0.2,0.2)"
#define ONE_DEGREE "[system]\ncoordinates = x, p\none_form = p, 0\n"

static const char *const METHODS[] = {"lorentz", "galerkin", "gauss", "rk8", "midpoint", "rk4"};

/* Every particle ends as it does in double precision, to a tolerance, but not with the same bits.
 */
static const gyro_results *expect_as_in_double(const char *study, const char *column,
                                               double tolerance) {
  const gyro_results *exact = RUN("%s", study), *r = RUN("%s precision=single", study);
  bool differs = false;
  for (int64_t i = 0; i < gyro_results_rows(r, "particles"); i++) {
    const double miss = PARTICLE(r, column, i) - PARTICLE(exact, column, i);
    cr_assert_eq(PARTICLE(r, "status", i), PARTICLE(exact, "status", i), "%s", study);
    cr_expect_leq(fabs(miss), tolerance, "%s is off by %g in %s", column, miss, study);
    differs |= miss != 0;
  }
  cr_expect(differs, "%s", study);
  return r;
}

Test(precision, every_method_follows_its_orbit_in_double) {
  for (int m = 0; m < COUNT_OF(METHODS); m++)
    expect_as_in_double(TEXT(EIGHT " method=%s dt=0.05 steps=200 particles=9", METHODS[m]), "x",
                        2e-5);
  expect_as_in_double("system=hidden-gravity dt=100 steps=100", "x1", 1e-5);
  EXPECT_SILENCE();
}

Test(precision, the_bits_depend_on_the_start_and_the_settings_alone) {
  for (int m = 0; m < 3; m++) {
    const char *study = TEXT("system=figure-eight method=%s precision=single dt=0.1 window=20 "
                             "section=y stop=x<-1.9",
                             METHODS[m]),
               *many = TEXT("%s start=x=grid(0,2.4,%d)", study, (int)affordable(37, 4));
    const gyro_results *whole = RUN("%s steps=70", many);
    expect_same_particle(RUN("%s start=x=2.4 steps=70", study), 0, whole,
                         gyro_results_rows(whole, "particles") - 1);
    RUN("%s steps=33 batch=3 output=%d.h5", many, m);
    expect_same_bits(resume(TEXT("%d.h5", m), "steps=70"), whole);
    expect_same_bits(RUN("%s steps=70 backend=cpu lanes=1", many), whole);
  }
}

/* The step is a billionth of the position, which a float could not add to it. */
Test(precision, the_state_keeps_a_doubles_digits) {
  write_file("a.ini", ONE_DEGREE "hamiltonian = p^2/2\n");
  const gyro_results *r = RUN("system=a.ini method=rk4 precision=single dt=0.001 steps=100 "
                              "start=x=1e6 start=p=1");
  EXPECT_NEAR(PARTICLE(r, "x", 0) - 1e6, 0.1, 1e-7);
}

/* p = sin(w t + c)/w, less its first value. As a float, the phase would be off by a radian. */
Test(precision, the_clock_keeps_a_doubles_digits) {
  write_file("a.ini", ONE_DEGREE "hamiltonian = -x*cos(3*time + 1e7)\n");
  const gyro_results *r = RUN("system=a.ini method=gauss precision=single dt=0.1 steps=50 "
                              "start=x=1 start=p=0");
  EXPECT_NEAR(PARTICLE(r, "p", 0), (sin(15 + 1e7) - sin(1e7)) / 3, 1e-6);
}

/* x = x0 exp(t) grows by 1e43, which no one unit of a float could hold. */
Test(precision, units_follow_an_orbit_that_outgrows_them) {
  write_file("a.ini", ONE_DEGREE "hamiltonian = a*x*p\n[parameters]\na = 1\n");
  const char *study = "system=a.ini method=gauss precision=single dt=0.5 start=x=1e-20 start=p=0";
  const gyro_results *r = RUN("%s steps=200", study);
  EXPECT_NEAR(PARTICLE(r, "x", 0) / (1e-20 * exp(100)), 1, 2e-5);
  RUN("%s steps=77 output=a.h5", study);
  expect_same_bits(resume("a.h5", "steps=200"), r);
}

/* An electron at rest, in SI units, on which a force is switched on at the time 0.2/w. */
Test(precision, variables_that_start_at_zero_have_units) {
  write_file("a.ini",
             ONE_DEGREE "hamiltonian = p^2/(2*m) + m*w^2*x^2/2 - if(time > 2e-10, f*x, 0)\n"
                        "[parameters]\nm = 9e-31\nw = 1e9\nf = 1e-17\n[start]\nx = 0\np = 0\n");
  const gyro_results *r = RUN("system=a.ini method=gauss precision=single dt=1e-10 steps=22");
  EXPECT_NEAR(PARTICLE(r, "x", 0) * 9e-31 * 1e18 / 1e-17, 1 - cos(2), 1e-6);
  EXPECT_SILENCE();
}

Test(precision, rest_zero_parameters_and_far_tails_are_no_failure) {
  cr_expect_eq(
      PARTICLE(RUN("system=figure-eight precision=single dt=0.05 steps=9 start=x=0"), "status", 0),
      GYRO_FINISHED);
  expect_as_in_double("system=systems/radial.ini method=midpoint dt=0.02 steps=50", "x", 1e-6);
  write_file("a.ini", "[system]\ncoordinates = x, y\nmagnetic_field = 1 + x^2\n"
                      "hamiltonian = (a*x^3 + b*y^3)*x + c*(x^2 + y^2) + 1/cosh(200*x)^2\n"
                      "[parameters]\na = 0\nb = 0\nc = 1\n[start]\nx = 1\ny = 0\n");
  expect_as_in_double("system=a.ini param=a=0,0.1 dt=0.02 steps=20", "y", 1e-6);
  EXPECT_SILENCE();
}

Test(precision, every_function_of_formulas_is_right_in_any_units) {
  write_file(
      "a.ini", ONE_DEGREE
      "hamiltonian = p^2/2/L^2 + X^2 + (exp(X) + log(x) + sin(X) + tan(X/2) + atan(X) + "
      "sinh(X) + tanh(X) + atan2(x, L) + x^1.3/L^1.3 + asin(X/2) + acos(X/3) + asinh(X) + "
      "acosh(2 + X) + atanh(X/2) + log1p(X) + expm1(X) + log10(x) + cbrt(x)/cbrt(L) + erf(X) + "
      "abs(x)/L + sign(x)*X + floor(X + 3)*X + min(x, 2*L)/L + max(x, L/9)/L + hypot(x, L)/L + "
      "ellipk(X/2) + 2^X + if(x > 0, sqrt(x/L), 0) - 30*X)/20\n"
      "[parameters]\nL = 1\n[definitions]\nX = x/L\n");
  const double lengths[] = {1, 1e-24};
  for (int i = 0; i < COUNT_OF(lengths); i++) {
    const double L = lengths[i];
    expect_as_in_double(
        TEXT("system=a.ini method=rk4 param=L=%g dt=%g steps=30 start=x=%g start=p=0", L,
             0.02 * L * L, 0.5 * L),
        "x", 1e-6 * L);
  }
}

Test(precision, tables_of_each_kind) {
  SCOPED_TEXT even = {0};
  text_add(&even, "x,y,f\n");
  for (int i = 0; i < 41 * 24; i++) {
    const int row = i / 24;
    const double x = 1e-9 * (row - 20) / 10, y = 2 * M_PI * (i % 24) / 24;
    text_add(&even, "%.17g,%.17g,%.17g\n", x, y, 1e-40 * (9 + 1e18 * x * x + cos(y) / 3));
  }
  write_file("f.csv", even.data);
  write_file("g.csv", "x,g\n-2,4\n-1.5,2.25\n-0.2,0.04\n0,0\n0.7,0.49\n1,1\n2,4\n");
  write_file("a.ini",
             "[system]\ncoordinates = x, y\none_form = 0, 1e-31*x\n"
             "hamiltonian = f(x, y) + 1e-41*g(1e9*x)\n[periodic]\ny = 2*pi\n"
             "[tables]\nf = f.csv, x, periodic y\ng = g.csv, x\n[observables]\nh = f(x, y)\n");
  const char *study =
      "system=a.ini method=rk8 dt=0.1 steps=80 start=x=grid(0.5e-9,1.3e-9,5) start=y=0";
  const gyro_results *r = expect_as_in_double(study, "x", 1e-14);
  cr_expect_gt(fabs(PARTICLE(r, "turns_y", 4)), 1);
  expect_as_in_double(study, "h_error", 1e-45);
  expect_same_bits(RUN("%s precision=single backend=cpu lanes=1", study), r);
}

/* The ratio of two errors shows order 8, which the rounding hides at shorter steps. */
Test(precision, rk8_has_its_order) {
  const char *earth = "system=systems/kepler.ini time=1.6e7";
  const double exact = PARTICLE(RUN("%s method=gauss dt=1e5", earth), "y", 0);
  double errors[2];
  for (int i = 0; i < 2; i++)
    errors[i] =
        fabs(PARTICLE(RUN("%s method=rk8 precision=single dt=%g", earth, 1.6e7 / (3 * (i + 1))),
                      "y", 0) -
             exact);
  cr_expect_gt(errors[0] / errors[1], 100, "%g and %g", errors[0], errors[1]);
}

/* Without the care that lorentz.c takes of the momentum, this drift is about 0.012. */
Test(precision, rounded_factors_do_not_feed_the_oscillation) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes too many steps");
  const gyro_results *r = RUN("system=figure-eight precision=single hbar=0.05 start-offset=1 "
                              "start=x=grid(1.6,1.9,16) steps=300000 record-every=300000");
  const gyro_results *exact = RUN("system=figure-eight hbar=0.05 start-offset=1 "
                                  "start=x=grid(1.6,1.9,16) steps=300000");
  double excess = 0;
  for (int i = 0; i < 16; i++)
    excess += (PARTICLE(r, "invariant_drift", i) - PARTICLE(exact, "invariant_drift", i)) *
              PARTICLE(r, "invariant_amplitude", i) / PARTICLE(r, "invariant_mean", i) / 16;
  cr_expect_lt(excess, 0.004);
}

/* In double precision none of these orbits breaks down. With --dt the oscillation is so small that
 * a float's rounding outgrows it. */
Test(precision, rounding_is_no_breakdown_and_is_warned_of) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes too many steps");
  const gyro_results *r = RUN(EIGHT " precision=single dt=0.02 particles=32 steps=300000");
  for (int i = 0; i < 32; i++) {
    cr_expect(isnan(PARTICLE(r, "breakdown_step", i)));
    cr_expect(isnan(PARTICLE(r, "weighted_drift", i)));
    cr_expect_gt(PARTICLE(r, "blurred_step", i), 0);
  }
  expect_holds(notes_given(), "grew beyond the threshold of breakdown");
  expect_holds(notes_given(), "weighted_drift is empty");
  r = RUN(EIGHT " precision=single method=gauss invariant=energy dt=0.1 particles=32 steps=100000");
  cr_expect_eq(SUMMARY(r, "broke_down", 0), 0);
}

/* In double precision this invariant changes by under a hundredth. In single it loses 40%. */
Test(precision, the_damping_of_galerkin_is_no_breakdown) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes too many steps");
  const gyro_results *r =
      RUN("system=figure-eight method=galerkin precision=single dt=0.1 start=x=1.7 "
          "start-offset=0.01 breakdown-at=0.1 window=2000 steps=60000");
  cr_expect(isnan(PARTICLE(r, "breakdown_step", 0)) && isnan(PARTICLE(r, "weighted_drift", 0)));
  cr_expect_gt(PARTICLE(r, "blurred_step", 0), 0);
}

static double breakdowns_in(const gyro_results *r) {
  double count = 0;
  for (int64_t point = 0; point < gyro_results_rows(r, "summary"); point++)
    count += SUMMARY(r, "broke_down", point);
  return count;
}

Test(precision, a_true_breakdown_is_found) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes too many steps");
  const char *study = "system=figure-eight hbar=0.2 theta0=linspace(0.3,0.7,512) start=x=1.9 "
                      "window=1000 steps=20000 on-breakdown=stop";
  const double found = breakdowns_in(RUN("%s", study));
  cr_assert_gt(found, 30);
  EXPECT_NEAR(breakdowns_in(RUN("%s precision=single", study)), found, 2 * sqrt(found));
}

Test(precision, cancellation_is_warned_of) {
  expect_holds(
      notes_of("system=systems/unused-definition.ini method=rk4 precision=single dt=0.02 steps=20"),
      "not to be trusted in single precision");
  write_file("a.ini",
             ONE_DEGREE "hamiltonian = (x^2 + p^2)/2\n[start]\nx = 1\np = 0\n"
                        "[observables]\nsmall = sqrt(1e12 + x) - 1e6\nsame = hypot(x, p)\n");
  const char *notes = notes_of("system=a.ini method=gauss precision=single dt=0.1 steps=70");
  expect_holds(notes, "rounds the observable 'small'");
  cr_expect_null(strstr(notes, "observable 'same'"));
  cr_expect_null(strstr(notes, "orbits are not to be trusted"));
}

Test(precision, it_works_with_the_slow_start_the_action_and_the_work) {
  expect_as_in_double(EIGHT " hbar=0.05 start-velocity=slow steps=1 particles=3", "v_x", 1e-3);
  const gyro_results *r = expect_as_in_double(
      EIGHT " hbar=0.05 start-offset=1 action=8 steps=20 particles=3", "action", 1e-4);
  cr_expect_gt(PARTICLE(r, "action", 0), 0.1);
  expect_as_in_double("system=systems/breathing.ini dt=0.02 steps=100", "work", 1e-6);
}

Test(precision, it_is_a_setting_of_the_study) {
  expect_error(GYRO_BAD_INPUT, EIGHT " dt=0.1 steps=1 precision=half", "double");
  RUN(EIGHT " dt=0.1 steps=1 precision=single output=a.h5");
  gyro_results *r = NULL;
  cr_expect_eq(gyro_resume(study_of("steps=2 precision=double"), "a.h5", &r), GYRO_BAD_INPUT);
}
