/* Means, variances and histograms of the ensemble. */
#include "support/harness.h"

SUITE(sums);

#define MEANS(r, column, row) cell(r, "means", column, row)
#define BIN(r, column, row) cell(r, "histogram", column, row)
#define SUMMED "mean=x histogram=x=linspace(-1,3,5);p=-9,0,1,9 stop=x>5.9 "
#define COASTING "system=systems/free.ini method=rk4 dt=0.5 " SUMMED
#define DRAWN "start=x=normal(0,1) start=p=uniform(-1,3) start=weight=exp(3*p) particles=45 "

/* Free particles are at x + p t, until that is over 5.9. */
static void expect_sums_at(const gyro_results *r, int row, double time) {
  const double *x = column_of(r, "starts", "x"), *p = column_of(r, "starts", "p"),
               *w = column_of(r, "starts", "weight");
  long double sum[4] = {0}, bins[13] = {0};
  int count = 0;
  for (int i = 0; i < gyro_results_rows(r, "starts"); i++) {
    const long double at = x[i] + (long double)p[i] * time;
    if (at > 5.9) continue;
    count++, sum[0] += w[i], sum[1] += w[i] * at, sum[2] += w[i] * at * at, sum[3] += w[i] * w[i];
    bins[at < -1 || at > 3 ? 12 : 3 * (int)(at + 1) + (p[i] >= 0) + (p[i] >= 1)] += w[i];
  }
  const double mean = (double)(sum[1] / sum[0]), all = (double)sum[0];
  cr_expect(MEANS(r, "time", row) == time && MEANS(r, "particles", row) == count);
  EXPECT_NEAR(MEANS(r, "weight", row), all, 1e-15 * all);
  EXPECT_NEAR(MEANS(r, "x_mean", row), mean, 1e-14);
  EXPECT_NEAR(MEANS(r, "x_variance", row), (double)(sum[2] / sum[0] - mean * mean), 1e-13);
  EXPECT_NEAR(MEANS(r, "effective_particles", row), (double)(all * all / sum[3]), 1e-13);
  for (int bin = 0; bin < 13; bin++)
    EXPECT_NEAR(bin < 12 ? BIN(r, "weight", 12 * row + bin) : BIN(r, "outside", 12 * row),
                (double)bins[bin], 1e-15 * (double)bins[bin]);
}

Test(sums, they_are_those_of_the_particles_that_are_still_running) {
  const gyro_results *r = RUN(COASTING DRAWN "time=3 sample-at=3,0,2.2,2.3,1");
  const double times[] = {0, 1, 2.2, 2.3, 3};
  for (int row = 0; row < COUNT_OF(times); row++) expect_sums_at(r, row, times[row]);
  cr_expect_lt(MEANS(r, "particles", 4), MEANS(r, "particles", 2));
  cr_expect(BIN(r, "x", 5) == 0.5 && BIN(r, "p", 5) == 5 && BIN(r, "p_width", 5) == 8);
  expect_holds(notes_given(), "outside the histogram's bins");
  EXPECT_SILENCE();
  r = RUN(COASTING DRAWN "dt=-0.5 time=-3 sample-at=-3,-0.7,1");
  expect_sums_at(r, 0, -3), expect_sums_at(r, 1, -0.7);
  cr_expect(MEANS(r, "particles", 2) == 0 && isnan(MEANS(r, "x_mean", 2)));
  expect_holds(notes_given(), "a time outside its run");
}

Test(sums, a_variance_survives_a_large_mean_in_any_units) {
  const int exponents[] = {0, -520, 470};
  for (int i = 0; i < COUNT_OF(exponents); i++) {
    const double unit = ldexp(1, exponents[i]);
    const gyro_results *r =
        RUN(COASTING "steps=0 sample-at=0,0.1 start=x=grid(-(2^52+6)*2^%d,-2^52*2^%d,4) "
                     "start=weight=0.3*2^%d",
            exponents[i], exponents[i], 2 * exponents[i]);
    cr_expect_eq(MEANS(r, "x_mean", 0), -(0x1p52 + 3) * unit);
    cr_expect_eq(MEANS(r, "x_variance", 0), 5 * unit * unit);
  }
}

Test(sums, over_the_run_they_hold_the_time_that_is_spent_until_a_stop) {
  const gyro_results *r = RUN(COASTING "dt=1/16 time=4 start=x=-1.01 start=p=grid(0.5,2,2) "
                                       "start=weight=p");
  const double stop = 6.91 / 2, all = 0.5 * 4 + 2 * stop;
  cr_expect(isnan(MEANS(r, "time", 0)));
  EXPECT_NEAR(MEANS(r, "weight", 0), all, 1e-13);
  EXPECT_NEAR(MEANS(r, "x_mean", 0), (2 * -0.01 + 2 * stop * (5.9 - 1.01) / 2) / all, 1e-13);
  double sum = BIN(r, "outside", 0);
  for (int bin = 0; bin < 12; bin++) sum += BIN(r, "weight", bin);
  EXPECT_NEAR(sum, all, 1e-13);
  EXPECT_NEAR(BIN(r, "weight", 3 + 1), 0.5 * 2, 0.5 / 16);
  EXPECT_NEAR(BIN(r, "weight", 3 + 2), 2 * 0.5, 2.0 / 16);
}

#define ELLIPSE "system=systems/scaled.ini mean=r histogram=r=0,1,2 "
static const char *const CLOCKS[] = {"step-error=1e-11", "method=gauss dt=0.1"};

/* Over time, r has the mean 1 + e^2/2 and the variance e^2/2 - e^4/4. It is under 1 for a share
 * 1/2 - e/pi of the period. */
Test(sums, over_steps_that_differ_they_are_over_time) {
  for (int i = 0; i < COUNT_OF(CLOCKS); i++) {
    const gyro_results *r = RUN(ELLIPSE "%s param=e=0.9 time=3*period", CLOCKS[i]);
    EXPECT_NEAR(MEANS(r, "weight", 0), 6 * M_PI, 1e-12);
    EXPECT_NEAR(MEANS(r, "r_mean", 0), 1.405, 1e-5);
    EXPECT_NEAR(MEANS(r, "r_variance", 0), 0.405 - 0.405 * 0.405, 1e-5);
    EXPECT_NEAR(BIN(r, "weight", 0) / (6 * M_PI), 0.5 - 0.9 / M_PI, 0.01);
  }
}

Test(sums, bits_do_not_depend_on_threads_batches_or_restarts) {
  const char *studies[] = {
      COASTING DRAWN "dt=0.5,0.25 sample-at=linspace(0,3,11)", COASTING DRAWN,
      TEXT(ELLIPSE "%s start=e=grid(0.1,0.9,5)", CLOCKS[0]),
      TEXT(ELLIPSE "%s start=e=grid(0.1,0.9,5)", CLOCKS[1]),
      TEXT(ELLIPSE "%s start=e=grid(0.1,0.9,5) sample-at=0,0.001,0.99,1,3", CLOCKS[1])};
  for (int i = 0; i < COUNT_OF(studies); i++) {
    const gyro_results *whole = RUN("%s time=3 threads=1", studies[i]);
    RUN("%s time=0.001 batch=4 output=a.h5 force=yes", studies[i]);
    expect_same_bits(resume("a.h5", "time=1 threads=3"), RUN("%s time=1", studies[i]));
    expect_same_bits(resume("a.h5", "time=3 batch=17"), whole);
    gyro_results *read;
    cr_assert_eq(gyro_results_open("a.h5", &read), GYRO_OK, "%s", gyro_error());
    expect_same_bits(keep(read), whole);
  }
}

/* With so many bins and threads, the threads share one set of sums. */
Test(sums, threads_that_share_them_lose_nothing) {
  if (affordable(1, 0) == 0) cr_skip_test("it is about a CPU's threads");
  const char *study =
      COASTING DRAWN "particles=9000 time=9 histogram=x=linspace(-9,9,20001);p=-9,9";
  const gyro_results *shared = RUN("%s threads=128", study), *own = RUN("%s threads=1", study);
  cr_expect_eq(MEANS(shared, "x_variance", 0), MEANS(own, "x_variance", 0));
  const double *left = column_of(shared, "histogram", "weight"),
               *right = column_of(own, "histogram", "weight");
  int differing = 0;
  for (int bin = 0; bin < 20000; bin++) differing += left[bin] != right[bin];
  cr_expect_eq(differing, 0);
}

Test(sums, an_angle_is_whole_in_a_mean_and_is_folded_into_a_histogram) {
  const char *study = "system=systems/rotor.ini method=rk4 dt=0.1 time=5 sample-at=5 "
                      "precision=single start=p=grid(-4,4,2) observe=root=sqrt(p) mean=phi,root";
  const gyro_results *r = RUN("%s histogram=phi=linspace(0,2*pi,7)", study);
  double mean = 0;
  for (int i = 0; i < 2; i++) {
    const double angle = PARTICLE(r, "phi", i);
    mean += (angle + 2 * M_PI * PARTICLE(r, "turns_phi", i)) / 2;
    cr_expect_geq(BIN(r, "weight", (int)(fmod(angle + 2 * M_PI, 2 * M_PI) * 3 / M_PI)), 1);
  }
  EXPECT_NEAR(MEANS(r, "phi_mean", 0), mean, 1e-14);
  cr_expect(MEANS(r, "phi_variance", 0) > 200 && isnan(MEANS(r, "root_mean", 0)));
  expect_holds(notes_given(), "'root' had no finite value for some particles");
  cr_expect_eq(BIN(RUN("%s histogram=phi=-7,0,7", study), "outside", 0), 2);
}

Test(sums, mistakes_are_refused) {
  const char *cases[][2] = {
      {"mean=q", "unknown name 'q'"},
      {"mean=x+p", "--observe NAME=FORMULA"},
      {"mean=x", "'x' is given twice"},
      {"histogram=x", "expected NAME=EDGES"},
      {"histogram=x=20", "expected the edges"},
      {"histogram=x=0,2,1", "the edges must rise"},
      {"histogram=x=0,1;p=0,1;time=0,1;energy=0,1;v_x=0,1", "at most 4 axes"},
      {"histogram=x=linspace(0,1,2050);p=linspace(0,1,2049)", "the most is 4194304"},
      {"histogram=x=0,1 sample-at=linspace(0,1,1e6)", "the most is 512"}};
  for (int i = 0; i < COUNT_OF(cases); i++)
    expect_error(GYRO_BAD_INPUT, TEXT(COASTING "time=1 %s", cases[i][0]), cases[i][1]);
  write_file("a.ini", "histogram = x=0,1 ; p=0,1\n");
  gyro_study *study = study_of("");
  cr_expect_eq(gyro_study_read(study, "a.ini"), GYRO_BAD_INPUT);
  expect_holds(gyro_error(), "could start a comment or part two axes");
}
