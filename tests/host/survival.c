/* The estimates of Kaplan and Meier, and of Aalen and Johansen. */
#include "results/survival.h"
#include "support/harness.h"

#include <stdlib.h>

SUITE(survival);

static Observation equals(double moment, double count, bool had_event) {
  return (Observation){moment, share_of_equals(count), .had_event = had_event};
}

static Observation one(double moment, double weight, bool had_event, int cause) {
  return (Observation){moment, {1, weight, weight * weight}, had_event, .cause = cause};
}

/* The variances that the limits stand for: of log(S), and of a loss. */
static double variance_of_log(CurvePoint c) {
  return pow(log(log(c.low) / log(c.estimate)) * log(c.estimate) / NORMAL_975, 2);
}
static double variance_of_loss(CurvePoint c) {
  return c.estimate * (1 - c.estimate) * pow((c.high - c.estimate) / NORMAL_975, 2) /
         (c.high * (1 - c.high));
}

Test(survival, a_small_sample_worked_by_the_product_formula) {
  Observation seen[] = {equals(5, 1, true),  equals(2, 2, true), equals(3, 1, false),
                        equals(5, 1, false), equals(7, 2, true), equals(9, 3, false)};
  CurvePoint curve[6];
  cr_assert_eq(kaplan_meier(seen, 6, curve), 3);
  const double survival[] = {8.0 / 10, 8.0 / 10 * 6 / 7, 8.0 / 10 * 6 / 7 * 3 / 5},
               at_risk[] = {10, 7, 5};
  for (int i = 0; i < 3; i++) {
    EXPECT_NEAR(curve[i].estimate, survival[i], 1e-15);
    cr_expect_eq(curve[i].at_risk, at_risk[i]);
  }
  EXPECT_NEAR(variance_of_log(curve[2]), 2.0 / (10 * 8) + 1.0 / (7 * 6) + 2.0 / (5 * 3), 1e-14);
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
      seen[i] = equals(fmin(life, watched), 1, life < watched);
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
      seen[i] = one(fmin(life, watched), 1, watched > life, 3 * erand48(seed) > 1);
    }
    kaplan_meier(seen, SIZE, any);
    const CurvePoint last = curve[cumulative_incidence(seen, SIZE, 0, curve) - 1];
    covered += last.low <= truth && truth <= last.high;
    mean += last.estimate / TRIALS;
  }
  EXPECT_NEAR(covered / TRIALS, 0.95, 0.015);
  EXPECT_NEAR(mean, truth, 0.003);
}

enum { SMALL = 40 };

/* Of a sample with ties, censoring and two causes, at its last event but for those of the end. */
static void estimate_small_sample(const double *weights, CurvePoint *survival, CurvePoint *loss) {
  Observation seen[SMALL];
  CurvePoint curve[SMALL];
  for (int i = 0; i < SMALL; i++)
    seen[i] = one(i < 30 ? i % 7 : 9, weights[i], i < 30 && i % 4, i % 3 > 0);
  *survival = curve[kaplan_meier(seen, SMALL, curve) - 1];
  *loss = curve[cumulative_incidence(seen, SMALL, 0, curve) - 1];
}

Test(survival, a_variance_is_that_of_the_derivatives_by_the_weights) {
  double weights[SMALL], of_log = 0, of_loss = 0;
  for (int i = 0; i < SMALL; i++) weights[i] = (i % 3 ? 1 : 3) * (1.5 + sin(i));
  CurvePoint survival[2], loss[2];
  for (int i = 0; i < SMALL; i++) {
    const double weight = weights[i], nudge = 1e-5;
    for (int side = 0; side < 2; side++) {
      weights[i] = weight * (1 + (side - 0.5) * nudge);
      estimate_small_sample(weights, &survival[side], &loss[side]);
    }
    weights[i] = weight;
    of_log += pow(log(survival[1].estimate / survival[0].estimate) / nudge, 2);
    of_loss += pow((loss[1].estimate - loss[0].estimate) / nudge, 2);
  }
  estimate_small_sample(weights, survival, loss);
  EXPECT_NEAR(variance_of_log(*survival) / of_log, 1, 1e-8);
  EXPECT_NEAR(variance_of_loss(*loss) / of_loss, 1, 1e-8);
}

/* A life is exponential at the rate 1, but is drawn at another, and weighted to make up for that.
 * Returns how often the limits cover the truth: of the median, and of the loss by the time 0.2. */
static void cover_weighted(double rate, double *median_covered, double *loss_covered) {
  enum { TRIALS = 4000, SIZE = 200 };
  unsigned short seed[3] = {7, 8, 9};
  *median_covered = *loss_covered = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    Observation whole[SIZE], early[SIZE];
    CurvePoint curve[SIZE];
    for (int i = 0; i < SIZE; i++) {
      const double life = -log(1 - erand48(seed)) / rate, weight = exp((rate - 1) * life);
      whole[i] = one(life, weight, true, 0);
      early[i] = one(fmin(life, 0.2), weight, life < 0.2, 0);
    }
    const Quantile median = survival_quantile(curve, kaplan_meier(whole, SIZE, curve), 0.5);
    *median_covered += (median.low <= M_LN2 && M_LN2 <= median.high) / (double)TRIALS;
    kaplan_meier(early, SIZE, curve);
    const CurvePoint last = curve[cumulative_incidence(early, SIZE, 0, curve) - 1];
    *loss_covered += (last.low <= -expm1(-0.2) && -expm1(-0.2) <= last.high) / (double)TRIALS;
  }
}

Test(survival, limits_cover_the_truth_whether_the_lost_are_heavy_or_light) {
  double median, loss;
  cover_weighted(0.3, &median, &loss);
  EXPECT_NEAR(median, 0.95, 0.02);
  EXPECT_NEAR(loss, 0.95, 0.02);
  cover_weighted(1.3, &median, &loss);
  EXPECT_NEAR(median, 0.95, 0.02);
  cr_expect_gt(loss, 0.95);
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
