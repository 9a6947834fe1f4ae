/* The fits of bench_breakdown, on synthetic lifetimes with a known law. */
#include "breakdown/fit.h"
#include "support/harness.h"

#include <gsl/gsl_randist.h>

SUITE(fit);

enum { STEPS = 10, EACH_STEP = 30, COUNT = STEPS * EACH_STEP };
static Lifetime sample[COUNT];

typedef struct {
  double level, power, exponential; /* log T = level + power log(hbar) + exponential/hbar */
  double span, spread, shared;      /* of hbar; of log T by orbit and by sweep point */
} Truth;

/* Seen in windows of 20, and censored at 3e5. Returns the share that is censored. */
static double draw(gsl_rng *random, Truth t) {
  int censored = 0;
  for (int step = 0; step < STEPS; step++) {
    const double hbar = 0.05 * pow(t.span, step / (STEPS - 1.0));
    const double mean =
        t.level + t.power * log(hbar) + t.exponential / hbar + gsl_ran_gaussian(random, t.shared);
    for (int i = 0; i < EACH_STEP; i++) {
      const double window_start = 20 * floor(exp(mean + gsl_ran_gaussian(random, t.spread)) / 20);
      censored += window_start >= 3e5;
      sample[step * EACH_STEP + i] = (Lifetime){
          hbar, fmin(window_start, 3e5), window_start >= 3e5 ? INFINITY : window_start + 20, step};
    }
  }
  return (double)censored / COUNT;
}

static void check_recovery(Truth t, Law law) {
  const int trials = (int)affordable(20, 0);
  if (!trials) cr_skip_test("it takes many fits");
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  const double truth = law == LAW_POWER ? t.power : t.exponential;
  int covered = 0, right = 0, wrong = 0;
  double mean = 0;
  for (int trial = 0; trial < trials; trial++) {
    cr_assert_gt(draw(random, t), 0.1);
    LawFit fits[LAW_COUNT];
    const Verdict verdict = fit_laws(sample, COUNT, fits);
    covered += fits[law].slope_low < truth && truth < fits[law].slope_high;
    right += (int)verdict == (int)law, wrong += (int)verdict == !law;
    mean += fits[law].slope / trials;
  }
  EXPECT_NEAR(mean, truth, 0.03 * fabs(truth));
  cr_expect(covered >= 0.85 * trials && right >= 0.7 * trials && !wrong,
            "%d covered, %d right, %d wrong", covered, right, wrong);
  gsl_rng_free(random);
}

Test(fit, recovers_a_power_law) { check_recovery((Truth){3.5, -3.5, 0, 8, 0.7, 0.1}, LAW_POWER); }
Test(fit, recovers_an_exponential) {
  check_recovery((Truth){4, 0, 0.6, 8, 0.7, 0.1}, LAW_EXPONENTIAL);
}

Test(fit, says_when_it_cannot_tell) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  LawFit fits[LAW_COUNT];
  draw(random, (Truth){0, -3.5, 0, 1.3, 0.7, 0.1});
  cr_expect_eq(fit_laws(sample, COUNT, fits), CANNOT_TELL, "a narrow range");
  draw(random, (Truth){15, 6, 0.8, 8, 0.3, 0});
  cr_expect_eq(fit_laws(sample, COUNT, fits), NEITHER_FITS, "a valley");
  draw(random, (Truth){30, 0, 0, 8, 0.7, 0});
  cr_expect_eq(fit_laws(sample, COUNT, fits), TOO_FEW);
  gsl_rng_free(random);
}

Test(fit, the_log_rank_test_has_its_level_and_some_power) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  int false_alarms = 0;
  for (int trial = 0; trial < 1000; trial++) {
    draw(random, (Truth){12, 0, 0, 1, 1, 0});
    false_alarms += fabs(log_rank_score(sample, 100, 1, sample + 100, 200)) > 1.96;
  }
  EXPECT_NEAR(false_alarms, 50, 21);
  draw(random, (Truth){3.5, -3.5, 0, 8, 0.7, 0});
  cr_expect_lt(
      log_rank_score(sample + 3 * EACH_STEP, EACH_STEP, 1, sample + 5 * EACH_STEP, EACH_STEP), -4);
  gsl_rng_free(random);
}
