/* --integral: observables that are integrals over time along the orbit. */
#include "support/harness.h"

SUITE(integrals);

/* The system is driven, and its omega varies. From its start, X = cos(time). */
Test(integrals, every_method_takes_them_to_its_order_also_within_a_step) {
  const struct {
    const char *method;
    double dt, order;
  } cases[] = {{"galerkin order=6", 0.5, 6}, {"lorentz", 0.02, 2},  {"rk8", 1, 8},
               {"gauss order=6", 0.5, 6},    {"midpoint", 0.02, 2}, {"rk4", 0.1, 4}};
  for (int i = 0; i < affordable(COUNT_OF(cases), 3); i++) {
    const gyro_results *r =
        RUN("system=systems/breathing.ini method=%s dt=%g,%g time=4 integral=I=time*X "
            "record-at=10/3",
            cases[i].method, cases[i].dt, cases[i].dt / 4);
    for (int within = 0; within < 2; within++) {
      const double t = within ? 10.0 / 3 : 4, exact = t * sin(t) + cos(t) - 1;
      double error[2];
      for (int k = 0; k < 2; k++)
        error[k] = fabs((within ? cell(r, "trajectory", "I", k) : PARTICLE(r, "I_end", k)) - exact);
      cr_expect(error[1] < 1e-3 && log2(error[0] / error[1]) / 2 > cases[i].order - 0.5,
                "%s: %g and %g", cases[i].method, error[0], error[1]);
    }
  }
}

#define ELLIPSE "system=systems/scaled.ini integral=J=px^2+py^2 section=y mean=J "
static const char *const CLOCKS[] = {"step-error=1e-12", "method=gauss dt=0.05"};

/* With a = 1, the action round an ellipse is 2 pi. */
Test(integrals, the_action_between_two_crossings_with_steps_that_differ) {
  for (int i = 0; i < COUNT_OF(CLOCKS); i++) {
    const char *study = TEXT(ELLIPSE "%s start=e=grid(0.3,0.9,3) force=yes", CLOCKS[i]);
    const gyro_results *r = RUN("%s time=14", study);
    cr_assert_eq(gyro_results_rows(r, "section"), 6);
    for (int row = 0; row < 6; row += 2)
      EXPECT_NEAR(cell(r, "section", "J", row + 1) - cell(r, "section", "J", row), 2 * M_PI, 1e-9);
    RUN("%s time=pi batch=2 output=a.h5", study);
    EXPECT_NEAR(PARTICLE(resume("a.h5", ""), "J_end", 2), M_PI, 1e-8);
    expect_same_bits(resume("a.h5", "time=14"), r);
    EXPECT_NEAR(cell(RUN("%s time=2*pi", study), "means", "J_mean", 0), M_PI, 1e-7);
  }
}

#define ROTOR "system=systems/rotor.ini method=rk8 dt=0.1 time=9 start=p=grid(3,4,3) "

/* The integral of p is the whole angle. */
Test(integrals, they_leave_the_orbit_alone_and_can_end_it) {
  const char *precisions[] = {"double", "single"};
  for (int i = 0; i < COUNT_OF(precisions); i++) {
    const gyro_results *plain = RUN(ROTOR "precision=%s stop=phi>20", precisions[i]),
                       *r = RUN(ROTOR "precision=%s integral=A=1e-60*p stop=1e60*A>20 "
                                      "section=sin(12e60*A)",
                                precisions[i]);
    for (int k = 0; k < 3; k++) {
      cr_expect_eq(PARTICLE(r, "p", k), PARTICLE(plain, "p", k));
      EXPECT_NEAR(cell(r, "hits", "time", k), cell(plain, "hits", "time", k), i ? 1e-5 : 1e-12);
      EXPECT_NEAR(PARTICLE(r, "A_error", k) / PARTICLE(r, "A_end", k), 1, 1e-6);
    }
    cr_expect_eq(gyro_results_rows(r, "section") / 3, 38);
  }
  EXPECT_SILENCE();
}

/* The flow ends just beyond the stop, so the last step fails. */
Test(integrals, a_step_that_fails_at_a_stop_has_its_share) {
  write_file("a.ini", "[system]\ncoordinates = x, p\none_form = p, 0\n"
                      "hamiltonian = p + 1e-30*sqrt(1.01 - x)\n[start]\nx = 0\np = 0\n");
  const gyro_results *r = RUN("system=a.ini method=rk4 dt=0.3 time=2 stop=x>1 integral=I=x^2");
  cr_assert_eq(PARTICLE(r, "status", 0), GYRO_STOPPED);
  EXPECT_NEAR(cell(r, "hits", "I", 0), 1.0 / 3, 1e-13);
}

/* Over many turns the oscillator's q^2 has half of q^2 + p^2 as its mean. */
Test(integrals, a_fast_variable_is_averaged_over_the_ends_of_the_steps) {
  write_file("a.ini", "[system]\npositions = x\npotential = x^2/2\ncoupling = 0\n[parameters]\n"
                      "epsilon = 1e-3\n[start]\nq = 1\np = 0\nx = 1\np_x = 0\n");
  const gyro_results *r = RUN("system=a.ini dt=10 steps=500 integral=Q=q^2 integral=X=x");
  EXPECT_NEAR(PARTICLE(r, "Q_end", 0) / 5000, 0.5, 1e-3);
  EXPECT_NEAR(PARTICLE(r, "X_end", 0), 1000 * sin(5), 0.05);
}

Test(integrals, mistakes_are_refused) {
  const char *cases[][2] = {{"integral=p=1", "'p' is used twice"},
                            {"integral=A=q", "unknown name 'q'"},
                            {"integral=A=A", "an integrand cannot depend on the integral 'A'"},
                            {"integral=A=p observe=B=2*A integral=C=B", "on the integral 'A'"},
                            {"integral=A=p invariant=p-A", "an invariant cannot depend"},
                            {"integral=A=v_p", "which the method 'rk8' does not have"}};
  for (int i = 0; i < COUNT_OF(cases); i++)
    expect_error(GYRO_BAD_INPUT, TEXT(ROTOR "%s", cases[i][0]), cases[i][1]);
}
