/* Periodic coordinates, and the directions of sections. */
#include "support/harness.h"

#include <gsl/gsl_sf_ellint.h>

SUITE(angles);

static const char *const METHODS[] = {"lorentz", "galerkin", "gauss", "rk8", "midpoint", "rk4"};

static void write_rotor(const char *path, const char *one_form, const char *hamiltonian,
                        const char *more) {
  write_file(path, TEXT("[system]\ncoordinates = phi, p\none_form = %s\nhamiltonian = %s\n"
                        "[parameters]\nn = 1\n[start]\nphi = 0\np = 3\n%s\n",
                        one_form, hamiltonian, more));
}
#define PERIODIC "[periodic]\nphi = 2*pi\n"
#define PENDULUM "p^2/2 - cos(n*phi)"

static double whole(const gyro_results *r, const char *table, int64_t row) {
  return cell(r, table, "phi", row) + 2 * M_PI * cell(r, table, "turns_phi", row);
}

/* The second one-form is not periodic. Observables and stops see the whole angle. */
Test(angles, a_period_changes_no_orbit_observable_or_stop) {
  const char *
      forms[] = {"p, 0", "0, -phi"},
     *seen =
         "[scales]\nphi = 1\np = 1\n[observables]\nangle = phi\nhalf = sin(n*phi/2) + cos(n*phi)\n";
  for (int m = 0; m < COUNT_OF(METHODS); m++) {
    write_rotor("plain.ini", forms[m == 1], PENDULUM, seen);
    write_rotor("wrapped.ini", forms[m == 1], PENDULUM, TEXT(PERIODIC "%s", seen));
    const char *study = TEXT(
        "method=%s dt=0.05 steps=400 start=phi=4 start=p=grid(-3,3,2) record-every=20 stop=phi>40",
        METHODS[m]);
    const gyro_results *plain = RUN("system=plain.ini %s", study),
                       *r = RUN("system=wrapped.ini %s", study);
    cr_assert_eq(gyro_results_rows(r, "trajectory"), gyro_results_rows(plain, "trajectory"));
    cr_expect(PARTICLE(r, "status", 0) == GYRO_FINISHED &&
              PARTICLE(r, "status", 1) == GYRO_STOPPED);
    cr_expect_eq(cell(r, "starts", "phi", 0), 4);
    for (int row = 0; row < gyro_results_rows(r, "trajectory"); row++) {
      cr_expect_leq(fabs(cell(r, "trajectory", "phi", row)), M_PI);
      EXPECT_NEAR(whole(r, "trajectory", row), cell(plain, "trajectory", "phi", row), 1e-10);
      EXPECT_NEAR(cell(r, "trajectory", "angle", row), cell(plain, "trajectory", "phi", row),
                  1e-10);
      EXPECT_NEAR(cell(r, "trajectory", "half", row), cell(plain, "trajectory", "half", row),
                  1e-10);
    }
  }
  EXPECT_SILENCE();
}

/* At 1e9 a double has only seven digits after the point. */
Test(angles, a_large_angle_keeps_its_precision) {
  write_rotor("a.ini", "p, 0", PENDULUM, PERIODIC "[observables]\nH = " PENDULUM);
  const char *methods[] = {"galerkin", "gauss", "rk8"};
  for (int m = 0; m < COUNT_OF(methods); m++) {
    const gyro_results *r = RUN("system=a.ini method=%s dt=0.02 steps=%g start=phi=1e9", methods[m],
                                affordable(1e4, 300));
    cr_expect_lt(PARTICLE(r, "energy_error", 0), 2e-13, "%s", methods[m]);
    cr_expect_lt(PARTICLE(r, "H_error", 0), 2e-13, "%s", methods[m]);
  }
}

/* With p = 3 at the bottom, a turn takes 4 K(4/9)/3. */
Test(angles, a_section_is_crossed_in_every_turn_and_either_way) {
  const double period = 4 * gsl_sf_ellint_Kcomp(2.0 / 3, GSL_PREC_DOUBLE) / 3;
  write_rotor("a.ini", "p, 0", PENDULUM, PERIODIC);
  for (int m = 0; m < COUNT_OF(METHODS); m++) {
    const double tolerance = m == 0 || m == 4 ? 2e-3 : m == 5 ? 1e-6 : 1e-11;
    const gyro_results *r =
        RUN("system=a.ini method=%s dt=0.02 time=3.2*%.17g start=p=grid(3,-3,2) "
            "section=phi section=3*pi-phi section-direction=both",
            METHODS[m], period);
    cr_assert_eq(gyro_results_rows(r, "section"), 12, "%s", METHODS[m]);
    for (int row = 0; row < 12; row++) {
      const int halves = 1 + row % 6, sense = row < 6 ? 1 : -1;
      EXPECT_NEAR(cell(r, "section", "time", row), halves * period / 2, tolerance);
      EXPECT_NEAR(whole(r, "section", row), sense * halves * M_PI, 1e-13);
      cr_expect_eq(cell(r, "section", "section", row), halves % 2);
      cr_expect_eq(cell(r, "section", "direction", row), halves % 2 ? -sense : sense);
    }
  }
  EXPECT_SILENCE();
}

/* Steps end on the sections, on the wrap too, and span up to nearly a turn. */
Test(angles, no_crossing_is_lost_or_doubled_at_the_wrap) {
  write_rotor("a.ini", "p, 0", "p", PERIODIC);
  const gyro_results *r = RUN("system=a.ini method=rk4 dt=pi,pi/2,pi/3,pi/5,pi/7,5,6.2 "
                              "time=200*pi+0.01 section=phi-pi section=phi");
  int counts[7] = {0};
  for (int row = 0; row < gyro_results_rows(r, "section"); row++)
    EXPECT_NEAR(cell(r, "section", "time", row),
                ++counts[(int)cell(r, "section", "particle", row)] * M_PI, 1e-10);
  for (int i = 0; i < 7; i++) cr_expect_geq(counts[i], 200);
  EXPECT_SILENCE();
  expect_holds(notes_of("system=a.ini method=rk4 dt=20 steps=5 section=phi-pi section=phi"),
               "lacks crossings, because the step is too long");
}

Test(angles, a_section_of_two_angles_and_a_period_that_is_a_parameter) {
  write_file(
      "torus.ini",
      "[system]\ncoordinates = a, b, I, J\none_form = I, J, 0, 0\nhamiltonian = 3*I + J\n"
      "[parameters]\nL = 1\n[periodic]\na = L\nb = L\n[start]\na = 0\nb = 0\nI = 0\nJ = 0\n");
  const gyro_results *r =
      RUN("system=torus.ini method=rk4 dt=0.07 time=3.1 param=L=1,3 section=2*a-3*b");
  cr_assert_eq(gyro_results_rows(r, "section"), 9 + 3);
  for (int row = 0; row < 12; row++)
    EXPECT_NEAR(cell(r, "section", "time", row), row < 9 ? (row + 1) / 3.0 : row - 8, 1e-14);
  expect_error(GYRO_BAD_INPUT, "system=torus.ini dt=1 steps=1 section=a-L*b",
               "a ratio of whole numbers");
  expect_error(GYRO_BAD_INPUT, "system=torus.ini dt=1 steps=1 section=1-b^2",
               "column 3: 'b' is periodic");
  expect_error(GYRO_BAD_INPUT, "system=torus.ini dt=1 steps=1 param=L=1,0",
               "a period must be positive");
}

Test(angles, restarts_and_lanes_change_no_bit) {
  write_rotor("a.ini", "0, -phi", PENDULUM " + 0.1*sin(phi - time)", PERIODIC);
  for (int m = 0; m < 2; m++) {
    const char *study = TEXT("system=a.ini method=%s dt=0.1 start=p=grid(-3,3,5) section=phi-1 "
                             "section-direction=both record-every=7",
                             METHODS[m]);
    RUN("%s steps=41 output=part.h5 force=yes batch=1", study);
    expect_same_bits(resume("part.h5", "steps=100 batch=1"), RUN("%s steps=100", study));
  }
}

Test(angles, a_wrong_period_is_refused) {
  const char *wrong[][3] = {{PENDULUM, "[periodic]\nphi = 6.283185", "a.ini:11:7: 6.28318"},
                            {PENDULUM " - 0.1*phi", PERIODIC, "changes the Hamiltonian"},
                            {"1e20 + p*sin(phi/2)", PERIODIC, "changes the flow"},
                            {PENDULUM, "[periodic]\nphi = p", "only on parameters"},
                            {PENDULUM, "[periodic]\ntime = 1", "time takes no period"}};
  for (int i = 0; i < COUNT_OF(wrong); i++) {
    write_rotor("a.ini", "p, 0", wrong[i][0], wrong[i][1]);
    expect_error(GYRO_BAD_INPUT, "system=a.ini dt=0.1 steps=1 start=p=0", wrong[i][2]);
  }
  write_rotor("a.ini", "p, 0", PENDULUM, PERIODIC);
  expect_error(GYRO_BAD_INPUT, "system=a.ini dt=0.1 steps=1 param=n=1,2,2.5,3",
               "no period of 'phi'");
}
