/* Formulas at points where plain arithmetic fails. The right values are closed forms, or SciPy's
 * DOP853 at a tolerance of 1e-12. */
#include "support/harness.h"

SUITE(awkward);

static void expect_end(const char *settings, const char *column, double right, double tolerance) {
  const gyro_results *r = RUN("%s", settings);
  cr_assert_eq(PARTICLE(r, "status", 0), GYRO_FINISHED, "%s: %s", settings, notes_given());
  EXPECT_NEAR(PARTICLE(r, column, 0), right, tolerance);
}

static const char *in_well(const char *potential) {
  write_file("well.ini", TEXT("[system]\ncoordinates = x, p\none_form = p, 0\n"
                              "hamiltonian = p^2/2 + V\n[definitions]\nV = %s\n",
                              potential));
  return "system=well.ini";
}

Test(awkward, an_unused_definition_changes_nothing) {
  expect_end("system=systems/unused-definition.ini dt=0.001 steps=5000", "p", 0.8398057801, 1e-6);
}

Test(awkward, a_power_at_zero) {
  expect_end("system=systems/power.ini dt=0.001 steps=1500", "x", 0.6405635875, 2e-6);
  EXPECT_SILENCE();
}

Test(awkward, a_radius_at_the_origin) {
  const char *methods[] = {"lorentz", "midpoint", "rk4"};
  for (int m = 0; m < COUNT_OF(methods); m++)
    expect_end(TEXT("system=systems/radial.ini dt=0.001 steps=3000 method=%s", methods[m]), "x",
               -0.3977074143, 5e-6);
  EXPECT_SILENCE();
}

Test(awkward, a_tail_that_overflows) {
  if (affordable(1, 0) > 0)
    expect_end("system=systems/far-tail.ini dt=0.005 steps=8e4", "x", 800.117783, 1e-3);
  /* The map's term in hbar changes a speed by up to about 1e-6 of itself. */
  expect_end("system=systems/far-tail.ini dt=0.005 steps=100", "x", -798, 2e-6);
  EXPECT_SILENCE();
}

/* Far out, the force of each is -1, or 0. */
Test(awkward, exponentials_that_overflow_on_the_way) {
  const char *start = "start=x=2000 start=p=0 dt=0.01 steps=100";
  expect_end(TEXT("%s %s", in_well("log(cosh(x))"), start), "x", 1999.5, 1e-6);
  expect_end(TEXT("%s %s", in_well("log(1 + exp(x))"), start), "x", 1999.5, 1e-6);
  expect_end(TEXT("%s %s", in_well("1/(1 + exp(x))"), start), "x", 2000, 1e-9);
  EXPECT_SILENCE();
}

Test(awkward, a_formula_that_is_undefined_is_named) {
  expect_holds(notes_of("system=systems/edge.ini dt=0.01 steps=1000"),
               "'hamiltonian' (systems/edge.ini:5) has no finite value");
  const char *start = "start=x=0 start=p=1 dt=0.01 steps=10";
  expect_holds(notes_of(TEXT("%s %s", in_well("1/x"), start)),
               "'V' (well.ini:6) has no finite value");
  expect_holds(notes_of(TEXT("%s %s", in_well("sqrt(x)"), start)),
               "'V' (well.ini:6) has no finite derivative");
}

Test(awkward, a_long_step_is_not_taken_for_a_singular_omega) {
  const gyro_results *r = RUN(
      "system=systems/weak-field.ini dt=0.3 steps=%g start=x=grid(-1,3,20) start=y=grid(-1,1,20)",
      affordable(1000, 10));
  cr_expect_eq(SUMMARY(r, "degenerate", 0), 0);
  cr_expect_gt(SUMMARY(r, "no_convergence", 0), 0);
  cr_expect_eq(PARTICLE(RUN("system=lotka-volterra dt=3 steps=100"), "status", 0),
               GYRO_NO_CONVERGENCE);
  expect_holds(notes_given(), "the step is too long; lower --dt");
}

/* Each is smooth at 0, where its slope is 0 and the leading terms of its series give the orbit. */
Test(awkward, a_removable_singularity_has_its_limit) {
  const struct {
    const char *potential;
    double curvature;
  } wells[] = {{"-erf(x)/x", 4 / (3 * sqrt(M_PI))},
               {"-sin(x)/x", 1 / 3.0},
               {"(exp(-x^2)-1)/x^2", 1},
               {"(x*cos(x)-sin(x))/x^3", 1 / 15.0}};
  for (int i = 0; i < affordable(COUNT_OF(wells), 1); i++) {
    const double frequency = sqrt(wells[i].curvature);
    expect_end(
        TEXT("%s method=rk8 dt=0.1 time=2 start=x=0 start=p=1e-7", in_well(wells[i].potential)),
        "x", 1e-7 * sin(2 * frequency) / frequency, 1e-18);
  }
  EXPECT_SILENCE();
}

Test(awkward, a_swept_power_at_rest) {
  write_file("a.ini", "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2/2 + "
                      "x^n\n[parameters]\nn = 2\n");
  const gyro_results *r =
      RUN("system=a.ini method=midpoint dt=0.01 steps=10 start=x=0 start=p=0 param=n=2,3");
  cr_expect(SUMMARY(r, "finished", 0) == 1 && SUMMARY(r, "finished", 1) == 1);
  EXPECT_SILENCE();
}

/* The squares of these overflow, or underflow. */
Test(awkward, a_solve_at_very_large_and_small_values) {
  write_file("a.ini",
             "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = x*p\n[start]\np = 0\n");
  for (int power = -250; power <= 250; power += 500) {
    const double size = pow(10, power);
    const char *study = TEXT("system=a.ini dt=0.1 steps=10 start=x=1e%d", power);
    expect_end(TEXT("%s method=gauss", study), "x", M_E * size, 1e-14 * size);
    expect_end(TEXT("%s method=midpoint", study), "x", pow(1.05 / 0.95, 10) * size, 1e-13 * size);
  }
}

/* A gyration at z = 0, where the field is 1. Omega couples all six coordinates, and varies. */
Test(awkward, a_method_without_a_metric_asks_for_none) {
  write_file(
      "a.ini",
      "[system]\ncoordinates = x, y, z, u, v, w\n"
      "one_form = u - y*(1 + z^2)/2, v + x*(1 + z^2)/2, w, 0, 0, 0\n"
      "hamiltonian = (u^2 + v^2 + w^2)/2\n[start]\nx = 0\ny = 0\nz = 0\nu = 1\nv = 0\nw = 0\n");
  const char *methods[] = {"rk8", "gauss", "rk4", "midpoint"};
  for (int m = 0; m < affordable(COUNT_OF(methods), 1); m++)
    expect_end(TEXT("system=a.ini method=%s dt=0.01 time=1", methods[m]), "v", -sin(1),
               m < 3 ? 1e-10 : 1e-5);
  expect_error(GYRO_BAD_INPUT, "system=a.ini dt=0.01 time=1",
               "--method gauss or rk8, which need none");
}
