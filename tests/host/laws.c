/* The laws of the breakdown time, on synthetic lifetimes with a known law. */
#include "results/laws.h"
#include "support/harness.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

SUITE(laws);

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
      sample[step * EACH_STEP + i] = (Lifetime){hbar,
                                                fmin(window_start, 3e5),
                                                window_start >= 3e5 ? INFINITY : window_start + 20,
                                                1,
                                                step,
                                                1};
    }
  }
  return (double)censored / COUNT;
}

static void check_recovery(Truth t, gyro_verdict law) {
  const int trials = (int)affordable(20, 0);
  if (!trials) cr_skip_test("it takes many fits");
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  const double truth = law == GYRO_FAVOURS_POWER ? t.power : t.exponential;
  int covered = 0, right = 0, wrong = 0;
  double mean = 0;
  for (int trial = 0; trial < trials; trial++) {
    cr_assert_gt(draw(random, t), 0.1);
    const gyro_fit fit = fit_laws(sample, COUNT);
    const gyro_law found = law == GYRO_FAVOURS_POWER ? fit.power : fit.exponential;
    covered += found.slope_low < truth && truth < found.slope_high;
    right += (int)fit.verdict == (int)law, wrong += (int)fit.verdict == !law;
    mean += found.slope / trials;
  }
  EXPECT_NEAR(mean, truth, 0.03 * fabs(truth));
  cr_expect(covered >= 0.85 * trials && right >= 0.7 * trials && !wrong,
            "%d covered, %d right, %d wrong", covered, right, wrong);
  gsl_rng_free(random);
}

Test(laws, recovers_a_power_law) {
  check_recovery((Truth){3.5, -3.5, 0, 8, 0.7, 0.1}, GYRO_FAVOURS_POWER);
}
Test(laws, recovers_an_exponential) {
  check_recovery((Truth){4, 0, 0.6, 8, 0.7, 0.1}, GYRO_FAVOURS_EXPONENTIAL);
}

Test(laws, says_when_it_cannot_tell) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  draw(random, (Truth){0, -3.5, 0, 1.3, 0.7, 0.1});
  cr_expect_eq(fit_laws(sample, COUNT).verdict, GYRO_CANNOT_TELL, "a narrow range");
  draw(random, (Truth){15, 6, 0.8, 8, 0.3, 0});
  cr_expect_eq(fit_laws(sample, COUNT).verdict, GYRO_NEITHER_FITS, "a valley");
  draw(random, (Truth){30, 0, 0, 8, 0.7, 0});
  cr_expect_eq(fit_laws(sample, COUNT).verdict, GYRO_TOO_FEW);
  gsl_rng_free(random);
}

/* Narrow intervals are exact times, for which the maximum is that of least squares. */
Test(laws, exact_times_give_the_line_of_least_squares) {
  const double misses[] = {0.1, -0.2, 0, 0.2, -0.1}; /* with no part along 1 or log(s) */
  for (int i = 0; i < 5; i++) {
    const double time = exp(30 - 2 * i + misses[i]);
    sample[i] = (Lifetime){
        1e-9 * exp(i), time * (1 - 1e-5), time * (1 + 1e-5), 1 + 2 * (i == 2), i, 1 + 2 * (i == 2)};
  }
  const gyro_fit fit = fit_laws(sample, 5);
  EXPECT_NEAR(fit.power.slope, -2, 1e-6);
  EXPECT_NEAR(fit.power.intercept, 30 + 2 * log(1e-9), 1e-4);
  EXPECT_NEAR(fit.power.spread, sqrt(0.1 / 7), 1e-6);
  cr_expect(fit.orbits == 7 && fit.broke_down == 7);
}

Test(laws, student_s_tails_are_gsl_s) {
  for (int degrees = 1; degrees <= 30; degrees++)
    for (int i = 0; i < 12; i++)
      EXPECT_NEAR(student_tails(-0.7 * i, degrees), 2 * gsl_cdf_tdist_Q(0.7 * i, degrees), 1e-13);
}
