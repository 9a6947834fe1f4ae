/* Starts that are formulas. */
#include "support/harness.h"

SUITE(derived_starts);

#define WELL "system=well.ini dt=0.1 steps=3 "
#define START(results, column, row) cell(results, "starts", column, row)

static void write_well(const char *starts) {
  write_file("well.ini",
             TEXT("[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2/2 + V\n"
                  "[definitions]\nV = k*x^4\n[parameters]\nk = 1\nE = 2\nangle = 0\n[start]\n%s\n",
                  starts));
}

Test(derived_starts, an_ensemble_lies_on_the_energy_surface_of_each_sweep_point) {
  write_well("p = sqrt(2*(E - V))");
  const char *methods[] = {"lorentz", "galerkin", "rk4"};
  for (int m = 0; m < COUNT_OF(methods); m++) {
    const gyro_results *r = RUN(
        "system=well.ini dt=0.01 steps=3 method=%s particles=5 start=x=uniform(-1,1) param=E=2,3",
        methods[m]);
    for (int i = 0; i < 10; i++) {
      const double x = START(r, "x", i), p = START(r, "p", i);
      EXPECT_NEAR(p * p / 2 + pow(x, 4), i < 5 ? 2 : 3, 2e-15);
      cr_expect_eq(x, START(r, "x", i % 5));
      cr_expect_neq(x, START(r, "x", (i + 1) % 5));
    }
  }
  EXPECT_SILENCE();
}

Test(derived_starts, they_are_computed_in_the_order_of_their_needs_from_any_source) {
  write_well("");
  write_file("starts.csv", "angle\n0.5\n2\n");
  const gyro_results *r =
      RUN(WELL "method=rk4 initial=starts.csv start=E=energy start=p=x*tan(angle) "
               "start=k=1+p^2 start=x=0.1*cos(angle)");
  for (int i = 0; i < 2; i++) {
    const double angle = i ? 2 : 0.5, x = 0.1 * cos(angle), p = 0.1 * sin(angle);
    EXPECT_NEAR(START(r, "p", i), p, 1e-16);
    EXPECT_NEAR(START(r, "E", i), p * p / 2 + (1 + p * p) * pow(x, 4), 1e-17);
  }
}

Test(derived_starts, a_draw_may_stand_in_a_formula_and_take_formulas) {
  write_well("");
  const gyro_results
      *plain = RUN(WELL "particles=3 start=x=grid(0,1,3) start=p=normal(0,1) start=k=uniform(0,1)"),
      *r = RUN(WELL
               "particles=3 start=x=grid(-E/7,E/3,3) start=p=normal(x,E) start=k=uniform(0,1)^2");
  cr_assert_eq(gyro_results_rows(r, "starts"), 9);
  for (int i = 0; i < 9; i++) {
    EXPECT_NEAR(START(r, "x", i), -2.0 / 7 + START(plain, "x", i) * (2.0 / 3 + 2.0 / 7), 2e-16);
    EXPECT_NEAR(START(r, "p", i), START(r, "x", i) + 2 * START(plain, "p", i), 1e-15);
    cr_expect_eq(START(r, "k", i), pow(START(plain, "k", i), 2));
  }
}

Test(derived_starts, batches_and_restarts_change_no_bit) {
  write_well("p = sqrt(2*(E - V))");
  const char *study = "system=well.ini dt=0.05 particles=7 start=x=normal(0,1) param=E=0.3,3";
  RUN("%s steps=4 output=part.h5 batch=3", study);
  expect_same_bits(resume("part.h5", "steps=9"), RUN("%s steps=9", study));
}

Test(derived_starts, an_undefined_start_is_named_and_takes_no_step) {
  write_well("x = 0\np = 0");
  const char *names[] = {"p", "v_x", "angle"};
  for (int i = 0; i < COUNT_OF(names); i++) {
    const char *study = TEXT(WELL "start=x=grid(0,3,4) start=%s=sqrt(E-x^2) stop=x>2.5", names[i]);
    const char *notes = notes_of(study);
    expect_holds(notes, TEXT("the start of '%s', sqrt(E-x^2), is undefined for 2 of 4 particles, "
                             "such as particle 2, with x = 2, E = 2",
                             names[i]));
    cr_expect_null(strstr(notes, "singular"));
    const gyro_results *r = RUN("%s", study);
    for (int row = 0; row < 4; row++) {
      cr_expect_eq(PARTICLE(r, "status", row), row < 2 ? GYRO_FINISHED : GYRO_NON_FINITE);
      cr_expect_eq(isnan(START(r, names[i], row)) != 0, row >= 2);
      cr_expect_eq(START(r, "x", row), row);
    }
  }
  expect_error(GYRO_BAD_INPUT, WELL "start=p=sqrt(x-E)",
               "the start of 'p' is undefined for particle 0");
}

Test(derived_starts, mistakes_are_refused) {
  write_well("x = 0\np = 0");
  const char *wrong[][2] = {
      {"start=x=1+x", "column 5: the start of 'x' depends on itself"},
      {"start=E=x start=x=p start=p=sqrt(V)", "depend on each other"},
      {"start=p=2*F", "column 5: unknown name 'F'"},
      {"start=p=v_x", "'v_x', which the method sets"},
      {"start=p=v_x method=rk4", "'v_x', which only the Lorentz map has"},
      {"start=p=uniform(0,1)+normal(0,1)", "column 16: a start holds one draw"},
      {"start=p=grid(0,1,E)", "must be a number"},
      {"start=p=uniform(0,05)", "mark decimals"},
      {"start=p=1,2", "a start is one number"},
      {"start=scale_x=E", "only a state variable, a parameter or the weight"}};
  for (int i = 0; i < COUNT_OF(wrong); i++)
    expect_error(GYRO_BAD_INPUT, TEXT(WELL "%s", wrong[i][0]), wrong[i][1]);
  write_well("x = 0\np = sqrt(2*F)");
  expect_error(GYRO_BAD_INPUT, WELL "start=p=1", "well.ini:13:12: unknown name 'F'");
}

Test(derived_starts, a_system_file_can_draw_its_parameters_and_use_a_polar_pair) {
  write_file("a.ini", "[system]\ncoordinates = x, y\npolar = s, theta\none_form = -y/2, x/2\n"
                      "hamiltonian = k*s/2\n[parameters]\nk = 0\n"
                      "[start]\nk = uniform(1, 2)\ns = 0.25*k\ntheta = 1\n");
  const gyro_results *r = RUN("system=a.ini method=rk8 dt=0.05 steps=20 particles=3");
  cr_expect_neq(cell(r, "starts", "k", 0), cell(r, "starts", "k", 1));
  for (int i = 0; i < 3; i++) {
    const double k = cell(r, "starts", "k", i);
    EXPECT_NEAR(PARTICLE(r, "s", i), 0.25 * k, 1e-12);
    EXPECT_NEAR(PARTICLE(r, "theta", i), 1 + k, 1e-12);
    EXPECT_NEAR(PARTICLE(r, "y", i), sqrt(0.25 * k) * sin(1 + k), 1e-12);
  }
}
