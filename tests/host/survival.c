/* The estimates of Kaplan and Meier, and of Aalen and Johansen. */
#include "results/survival.h"
#include "support/harness.h"

#include <stdlib.h>

SUITE(survival);

Test(survival, a_small_sample_worked_by_the_product_formula) {
  Observation seen[] = {{5, 1, true, 0},  {2, 2, true, 0}, {3, 1, false, 0},
                        {5, 1, false, 0}, {7, 2, true, 0}, {9, 3, false, 0}};
  CurvePoint curve[6];
  cr_assert_eq(kaplan_meier(seen, 6, curve), 3);
  const double survival[] = {8.0 / 10, 8.0 / 10 * 6 / 7, 8.0 / 10 * 6 / 7 * 3 / 5},
               at_risk[] = {10, 7, 5};
  for (int i = 0; i < 3; i++) {
    EXPECT_NEAR(curve[i].estimate, survival[i], 1e-15);
    cr_expect_eq(curve[i].at_risk, at_risk[i]);
  }
  cr_expect_eq(survival_quantile(curve, 3, 0.2).estimate, 2);
  cr_expect_eq(survival_quantile(curve, 3, 0.5).estimate, 7);
  cr_expect(isnan(survival_quantile(curve, 3, 0.75).estimate), "too few broke down to reach it");
}

Test(survival, the_median_s_interval_covers_the_truth_95_times_in_100) {
  enum { TRIALS = 2000, SIZE = 150 };
  unsigned short seed[3] = {1, 2, 3};
  int covered = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    Observation seen[SIZE];
    CurvePoint curve[SIZE];
    for (int i = 0; i < SIZE; i++) {
      const double life = -log(1 - erand48(seed)), watched = 3 * erand48(seed);
      seen[i] = (Observation){fmin(life, watched), 1, life < watched, 0};
    }
    const Quantile median = survival_quantile(curve, kaplan_meier(seen, SIZE, curve), 0.5);
    covered += median.low <= M_LN2 && !(median.high < M_LN2);
  }
  EXPECT_NEAR((double)covered / TRIALS, 0.95, 0.02);
}

/* Two causes at the rates 1 and 2: by the time t the first has taken (1 - exp(-3t))/3. */
Test(survival, a_loss_s_interval_covers_the_truth_95_times_in_100_under_censoring) {
  enum { TRIALS = 2000, SIZE = 300 };
  const double end = 0.5, truth = (1 - exp(-3 * end)) / 3;
  unsigned short seed[3] = {4, 5, 6};
  double covered = 0, mean = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    Observation seen[SIZE];
    CurvePoint any[SIZE];
    CurvePoint curve[SIZE];
    for (int i = 0; i < SIZE; i++) {
      const double life = -log(1 - erand48(seed)) / 3, watched = fmin(0.7 * erand48(seed), end);
      seen[i] = (Observation){fmin(life, watched), 1, life<watched, 3 * erand48(seed)> 1};
    }
    kaplan_meier(seen, SIZE, any);
    const CurvePoint last = curve[cumulative_incidence(seen, SIZE, 0, curve) - 1];
    covered += last.low <= truth && truth <= last.high;
    mean += last.estimate / TRIALS;
  }
  EXPECT_NEAR(covered / TRIALS, 0.95, 0.015);
  EXPECT_NEAR(mean, truth, 0.003);
}

Test(survival, the_summary_s_quantiles_are_those_of_the_particles) {
  const gyro_results *r = RUN(
      "system=figure-eight hbar=0.2 theta0=0.3 start=x=uniform(1.7,2.1) particles=201 window=200 "
      "steps=8000 on-breakdown=stop batch=64");
  cr_assert_eq(SUMMARY(r, "failed", 0), 0);
  const double *time = column_of(r, "particles", "breakdown_time"),
               median = SUMMARY(r, "breakdown_time_q50", 0);
  int before = 0, by_then = 0, ever = 0;
  for (int i = 0; i < 201; i++) {
    before += time[i] < median;
    by_then += time[i] <= median;
    ever += time[i] > 0;
  }
  cr_expect(before <= 100 && by_then >= 101, "%d and %d of 201", before, by_then);
  EXPECT_NEAR(cell(r, "survival", "survival", gyro_results_rows(r, "survival") - 1),
              1 - ever / 201.0, 1e-14);
}
