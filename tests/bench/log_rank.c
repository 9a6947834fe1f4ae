/* The test behind the controls of bench_breakdown, on synthetic times. */
#include "breakdown/log_rank.h"
#include "support/harness.h"

#include <gsl/gsl_randist.h>

SUITE(log_rank);

/* Seen in windows of 20, and censored at 3e5. */
static void draw(gsl_rng *random, double level, double spread, int count, Exit *exits) {
  for (int i = 0; i < count; i++) {
    const double window_start = 20 * floor(exp(level + gsl_ran_gaussian(random, spread)) / 20);
    exits[i] = window_start >= 3e5 ? (Exit){.time = 3e5}
                                   : (Exit){.time = window_start + 20, .broke = true};
  }
}

Test(log_rank, it_has_its_level_and_some_power) {
  gsl_rng *random = gsl_rng_alloc(gsl_rng_mt19937);
  Exit sample[300];
  int false_alarms = 0;
  for (int trial = 0; trial < 1000; trial++) {
    draw(random, 12, 1, 300, sample);
    false_alarms += fabs(log_rank_score(sample, 100, 1, sample + 100, 200)) > 1.96;
  }
  EXPECT_NEAR(false_alarms, 50, 21);
  draw(random, 11.6, 0.7, 30, sample), draw(random, 9.9, 0.7, 30, sample + 30);
  cr_expect_lt(log_rank_score(sample, 30, 1, sample + 30, 30), -4);
  gsl_rng_free(random);
}
