/* The start `weight`, in every statistic of the ensemble. */
#include "support/harness.h"

SUITE(weights);

/* A free particle of speed p is stopped after 5.9/p. */
#define COASTING "system=systems/free.ini method=rk4 dt=0.5 start=x=0 stop=x>5.9 "
#define DRAWN COASTING "start=p=uniform(0,5) particles=101 "
#define BREAKING                                                                                   \
  "system=figure-eight hbar=0.2,0.23,0.26,0.3 theta0=0.3 window=100 steps=3000 on-breakdown=stop "
#define LAST(r, table, column) cell(r, table, column, gyro_results_rows(r, table) - 1)

static void expect_alike(const gyro_results *a, const gyro_results *b, const char *table,
                         const char *column, double tolerance) {
  cr_assert_eq(gyro_results_rows(a, table), gyro_results_rows(b, table), "%s", table);
  for (int64_t row = 0; row < gyro_results_rows(a, table); row++) {
    const double left = cell(a, table, column, row), right = cell(b, table, column, row);
    if (!isnan(left) || !isnan(right)) EXPECT_NEAR(left, right, tolerance);
  }
}

Test(weights, a_loss_is_the_share_of_the_weight_with_limits_for_the_effective_size) {
  write_file("a.csv", "p,weight\n1,4\n1,3\n2,0.5\n3,1.5\n4,0\n0,1\n");
  const gyro_results *r = RUN(COASTING "initial=a.csv time=3");
  const double size = 10 * 10 / (16 + 9 + 0.25 + 2.25 + 1);
  cr_assert_eq(gyro_results_rows(r, "loss"), 2);
  cr_expect(cell(r, "loss", "loss", 0) == 0.15 && cell(r, "loss", "at_risk", 0) == 5);
  cr_expect(LAST(r, "loss", "loss") == 0.2 && SUMMARY(r, "stopped_fraction", 0) == 0.2);
  cr_expect(SUMMARY(r, "stopped", 0) == 3 && SUMMARY(r, "weight", 0) == 10);
  EXPECT_NEAR(SUMMARY(r, "effective_particles", 0), size, 1e-14);
  const double high = LAST(r, "loss", "loss_high");
  EXPECT_NEAR(high - 0.2, 1.959963984540054 * sqrt(high * (1 - high) / size), 1e-14);
  cr_expect(PARTICLE(r, "weight", 2) == 0.5 && cell(r, "starts", "weight", 3) == 1.5);
}

Test(weights, a_whole_weight_is_as_many_copies) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes many steps");
  SCOPED_TEXT weighted = {0};
  SCOPED_TEXT copied = {0};
  text_add(&weighted, "x,weight\n"), text_add(&copied, "x\n");
  for (int i = 0; i < 40; i++) {
    text_add(&weighted, "%g,%d\n", 1.7 + 0.01 * i, i / 10);
    for (int k = 0; k < i / 10; k++) text_add(&copied, "%g\n", 1.7 + 0.01 * i);
  }
  write_file("weighted.csv", weighted.data), write_file("copied.csv", copied.data);
  const gyro_results *a = RUN(BREAKING "initial=weighted.csv"),
                     *b = RUN(BREAKING "initial=copied.csv");
  cr_assert_gt(gyro_results_rows(a, "survival"), 10);
  expect_alike(a, b, "survival", "survival", 0);
  const char *columns[] = {"breakdown_time_q25", "breakdown_time_q50", "longest_time"};
  for (int c = 0; c < COUNT_OF(columns); c++) expect_alike(a, b, "summary", columns[c], 0);
  cr_expect_eq(SUMMARY(a, "broke_down_fraction", 0), SUMMARY(b, "broke_down", 0) / 60);
  gyro_fit fits[2];
  cr_assert_eq(gyro_results_fit(a, "hbar", NULL, &fits[0]), GYRO_OK);
  cr_assert_eq(gyro_results_fit(b, "hbar", NULL, &fits[1]), GYRO_OK);
  EXPECT_NEAR(fits[0].power.slope, fits[1].power.slope, 1e-5);
  EXPECT_NEAR(fits[0].power.slope_low, fits[1].power.slope_low, 1e-4);
  cr_expect(fits[0].orbits == 4 * 30 && fits[1].orbits == 4 * 60);
}

Test(weights, they_change_no_orbit_and_their_unit_changes_no_share) {
  const gyro_results *plain = RUN(DRAWN "time=4"),
                     *drawn = RUN(DRAWN "time=4 start=weight=uniform(0,1)"),
                     *usual = RUN(DRAWN "time=4 start=weight=p^2");
  expect_alike(plain, drawn, "particles", "x", 0);
  const char *units[] = {"2^900", "2^-900"}, *columns[] = {"loss", "loss_low", "loss_high"};
  for (int i = 0; i < COUNT_OF(units); i++) {
    const gyro_results *scaled = RUN(DRAWN "time=4 start=weight=%s*p^2", units[i]),
                       *equal = RUN(DRAWN "time=4 start=weight=0.3*%s", units[i]);
    for (int c = 0; c < COUNT_OF(columns); c++) {
      expect_alike(usual, scaled, "loss", columns[c], 0);
      expect_alike(plain, equal, "loss", columns[c], 1e-14);
    }
  }
}

/* Its share is far below the rounding of the others' sum. */
Test(weights, a_very_light_particle_is_kept_whether_first_or_last) {
  write_file("a.csv", "p,weight\n4,1e-40\n3,0.1\n2,0.7\n1,1e-40\n0,1e-300\n");
  const gyro_results *r = RUN(COASTING "initial=a.csv time=9");
  EXPECT_NEAR(cell(r, "loss", "loss", 0) / 1e-40, 1 / 0.8, 1e-14);
  cr_assert_eq(gyro_results_rows(r, "loss"), 4);
  for (int row = 0; row < 4; row++) {
    const double loss = cell(r, "loss", "loss", row);
    cr_expect(cell(r, "loss", "loss_low", row) <= loss &&
              loss <= cell(r, "loss", "loss_high", row));
  }
  cr_expect_eq(LAST(r, "loss", "loss"), 1);
}

Test(weights, bits_do_not_depend_on_batches_or_restarts) {
  const char *steps[] = {"", "step-error=1e-9"};
  for (int i = 0; i < COUNT_OF(steps); i++) {
    const char *study = TEXT(DRAWN "start=weight=exp(normal(0,3)) force=yes %s %s", steps[i],
                             i ? "method=rk8" : "");
    const gyro_results *whole = RUN("%s time=5", study);
    RUN("%s time=2 batch=13 output=a.h5", study);
    expect_same_bits(resume("a.h5", "time=5 batch=40"), whole);
    gyro_results *read;
    cr_assert_eq(gyro_results_open("a.h5", &read), GYRO_OK, "%s", gyro_error());
    expect_same_bits(keep(read), whole);
  }
}

#define FREE "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2/2\n"
#define OF_FILE "system=a.ini method=rk4 dt=0.5 time=3 stop=x>5.9 "

Test(weights, a_system_file_may_give_them_as_a_formula_of_a_swept_parameter) {
  write_file("a.ini", FREE "[parameters]\nT = 1\n[start]\nx = 0\np = grid(1,3,3)\n"
                           "weight = exp(-energy/T)\n");
  const gyro_results *r = RUN(OF_FILE "param=T=1,4");
  for (int point = 0; point < 2; point++) {
    const double T = point ? 4 : 1, lost = exp(-2 / T) + exp(-4.5 / T);
    EXPECT_NEAR(SUMMARY(r, "stopped_fraction", point), lost / (lost + exp(-0.5 / T)), 1e-15);
  }
  EXPECT_SILENCE();
  EXPECT_NEAR(SUMMARY(RUN(OF_FILE "start=weight=1"), "stopped_fraction", 0), 2.0 / 3, 1e-15);
}

Test(weights, a_system_s_own_name_keeps_its_meaning) {
  write_file("a.ini", FREE "[parameters]\nweight = 1\n[start]\nx = 0\np = weight\n");
  const gyro_results *r = RUN(OF_FILE "start=weight=grid(-1,3,2)");
  cr_expect_eq(SUMMARY(r, "stopped_fraction", 0), 0.5);
  r = RUN(OF_FILE "start=weight=grid(-1,3,2) start=weight_=abs(p)");
  cr_expect(SUMMARY(r, "stopped_fraction", 0) == 0.75 && PARTICLE(r, "weight_", 0) == 1);
  write_file("a.ini", FREE "[parameters]\nWeight = 1\n[start]\nx = 0\np = Weight\n");
  write_file("a.csv", "weight\n1\n3\n");
  cr_expect_eq(SUMMARY(RUN(OF_FILE "initial=a.csv"), "stopped_fraction", 0), 0.5);
}

Test(weights, one_that_is_negative_or_not_finite_is_refused) {
  write_file("a.csv", "p,weight\n1,4\n2,-0.5\n");
  expect_error(GYRO_BAD_INPUT, COASTING "time=1 initial=a.csv",
               "row 2 of the table of starts has the weight -0.5");
  const char *grid = COASTING "time=1 start=p=grid(0,2,3) batch=2";
  expect_error(GYRO_BAD_INPUT, TEXT("%s start=weight=1.5-p", grid),
               "particle 2 has the weight -0.5");
  expect_error(GYRO_BAD_INPUT, TEXT("%s start=weight=1/p", grid), "particle 0 has the weight inf");
  expect_error(GYRO_BAD_INPUT, TEXT("%s start=weight=sqrt(1-p)", grid), "has the weight nan");
}

Test(weights, particles_with_no_start_and_points_with_no_weight_are_told_of) {
  const gyro_results *r = RUN("system=systems/free.ini method=rk4 dt=0.5 time=3 stop=x>5.9 "
                              "start=x=grid(-4,4,3) start=p=sqrt(x) start=weight=1+p");
  cr_expect(SUMMARY(r, "stopped_fraction", 0) == 0.75 && SUMMARY(r, "failed", 0) == 1);
  r = RUN(DRAWN "time=4 start=weight=0");
  cr_expect(isnan(SUMMARY(r, "stopped_fraction", 0)) && gyro_results_rows(r, "loss") == 0);
  expect_holds(notes_given(), "every weight is 0 at 1 of 1 sweep points");
}
