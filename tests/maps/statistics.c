/* What is gathered and recorded along an orbit, against recomputations and exact answers. */
#include "support/harness.h"

SUITE(statistics);

#define BREAKING                                                                                   \
  "system=figure-eight hbar=0.3 theta0=0.5 start=x=grid(1.7,2.1,6) window=200 steps=4000"

/* Returns whether the particle broke down. */
static bool check_estimator(const gyro_results *r, int particle, int steps, int window) {
  const double *invariant = column_of(r, "trajectory", "invariant"),
               *energy = column_of(r, "trajectory", "energy");
  int64_t first = 0;
  while (cell(r, "trajectory", "particle", first) < particle) first++;
  double low = INFINITY, high = -INFINITY, sum = 0, m0 = 0, amplitude = 0, drift = 0, error = 0,
         breakdown = NAN;
  for (int step = 1; step <= steps; step++) {
    const double value = invariant[first + step];
    sum += value, low = fmin(low, value), high = fmax(high, value);
    error = fmax(error, fabs(energy[first + step] - energy[first]));
    if (step % window) continue;
    if (step == window) m0 = sum / window, amplitude = (high - low) / 2;
    if (isnan(breakdown) && sum / window - m0 > amplitude) breakdown = step;
    drift = fmax(drift, fabs(sum / window - m0) / amplitude);
    sum = 0;
  }
  EXPECT_NEAR(PARTICLE(r, "invariant_mean", particle), m0, 1e-14 * m0);
  EXPECT_NEAR(PARTICLE(r, "invariant_amplitude", particle), amplitude, 0);
  EXPECT_NEAR(PARTICLE(r, "invariant_drift", particle), drift, 1e-12 * drift);
  EXPECT_NEAR(PARTICLE(r, "energy_error", particle), error, 0);
  cr_expect_eq(isnan(breakdown), isnan(PARTICLE(r, "breakdown_step", particle)));
  if (isnan(breakdown)) return false;
  EXPECT_NEAR(PARTICLE(r, "breakdown_step", particle), breakdown, 0);
  EXPECT_NEAR(PARTICLE(r, "breakdown_time", particle), 0.3 * breakdown, 0);
  return true;
}

Test(statistics, the_estimator_matches_a_recomputation) {
  const gyro_results *r = RUN(BREAKING " record-every=1"),
                     *ended = RUN(BREAKING " on-breakdown=stop");
  int broke = 0;
  for (int i = 0; i < 6; i++) {
    if (!check_estimator(r, i, (int)PARTICLE(r, "steps", i), 200)) continue;
    broke++;
    cr_expect_eq(PARTICLE(ended, "status", i), GYRO_BREAKDOWN);
    cr_expect_eq(PARTICLE(ended, "steps", i), PARTICLE(r, "breakdown_step", i));
  }
  cr_expect(broke > 0 && broke < 6, "%d of 6 broke down", broke);
  cr_expect_eq(SUMMARY(ended, "broke_down", 0), broke);
  cr_expect_eq(SUMMARY(ended, "censored", 0), 6 - broke);
}

Test(statistics, round_off_is_no_breakdown) {
  const char *orbits[] = {"system=figure-eight start=x=sqrt(2)",
                          "system=quadratic param=alpha=0 start=v_x=0.3"};
  for (int i = 0; i < COUNT_OF(orbits); i++) {
    const gyro_results *r = RUN("%s hbar=0.05 window=50 steps=5000", orbits[i]);
    cr_expect_eq(SUMMARY(r, "censored", 0), 1);
    cr_expect(isnan(PARTICLE(r, "invariant_drift", 0)));
  }
}

Test(statistics, a_short_window_is_warned_about) {
  RUN("system=figure-eight start=x=grid(1.7,1.9,8) hbar=0.05 window=1000 steps=2000");
  cr_expect_str_empty(notes_given());
  RUN("system=figure-eight start=x=grid(1.7,1.9,8) hbar=0.05 window=10 steps=2000");
  expect_holds(notes_given(), "too short for the slow motion");
}

Test(statistics, failed_particles_keep_their_last_state_and_count_apart) {
  const gyro_results *r = RUN("system=systems/vanishing.ini dt=0.01 steps=100 start=x=grid(0,2,3)");
  cr_expect(PARTICLE(r, "status", 0) == GYRO_DEGENERATE && PARTICLE(r, "steps", 0) == 0);
  cr_expect_eq(PARTICLE(r, "status", 1), GYRO_DEGENERATE);
  EXPECT_NEAR(PARTICLE(r, "time", 1), 0.5, 0.05); /* x^2 = 1 - 2 t */
  cr_expect(PARTICLE(r, "x", 1) > 0 && PARTICLE(r, "x", 1) < 0.3);
  EXPECT_NEAR(PARTICLE(r, "x", 2), sqrt(2), 1e-4);
  cr_expect(SUMMARY(r, "failed", 0) == 2 && SUMMARY(r, "censored", 0) == 1 &&
            SUMMARY(r, "broke_down", 0) == 0);
  expect_holds(notes_given(), "2 of 3 particles failed");
  cr_expect_eq(PARTICLE(RUN("system=lotka-volterra dt=0.01 steps=9 start=y=-1"), "status", 0),
               GYRO_NON_FINITE);
  cr_expect_eq(PARTICLE(RUN("system=figure-eight hbar=3 steps=100"), "status", 0),
               GYRO_NO_CONVERGENCE);
}

Test(statistics, stop_conditions_give_loss_times_and_fractions) {
  const gyro_results *r =
      RUN("system=systems/circle.ini dt=0.01 steps=700 start=x=grid(0.4,1.6,4) stop=y>1");
  for (int i = 0; i < 4; i++)
    cr_expect_eq(PARTICLE(r, "status", i), i < 2 ? GYRO_FINISHED : GYRO_STOPPED);
  EXPECT_NEAR(PARTICLE(r, "time", 2), asin(1 / 1.2) + 0.005, 0.005);
  EXPECT_NEAR(PARTICLE(r, "time", 3), asin(1 / 1.6) + 0.005, 0.005);
  EXPECT_NEAR(SUMMARY(r, "stopped_fraction", 0), 0.5, 0);
  EXPECT_NEAR(PARTICLE(r, "height_error", 1), 0.8, 1e-4);
}

Test(statistics, crossings_are_located_to_the_order_of_the_method) {
  for (int order = 2; order <= 4; order += 2) {
    double errors[2];
    for (int i = 0; i < 2; i++) {
      const gyro_results *r =
          RUN("system=systems/circle.ini method=%s dt=%g steps=%d section=y-0.5",
              order == 2 ? "lorentz" : "rk4", 0.1 / (1 + i), 1000 << i);
      cr_assert_eq(gyro_results_rows(r, "section"), 16);
      EXPECT_NEAR(cell(r, "section", "y", 15), 0.5, 1e-15);
      errors[i] = fabs(cell(r, "section", "time", 15) - (M_PI / 6 + 30 * M_PI));
    }
    EXPECT_NEAR(log2(errors[0] / errors[1]), order, 0.1);
  }
}

Test(statistics, no_crossing_is_dropped_when_the_buffer_fills) {
  const gyro_results *r =
      RUN("system=systems/circle.ini method=rk4 dt=0.5 steps=2600 section=y-0.5 record-every=1 "
          "start=x=grid(1,2,130)");
  cr_assert_eq(gyro_results_rows(r, "trajectory"), 130 * 2601);
  const double *y = column_of(r, "trajectory", "y"), *step = column_of(r, "trajectory", "step");
  int64_t crossings = 0, misplaced = 0;
  for (int64_t i = 0; i < 130 * 2601; i++) {
    misplaced += step[i] != (double)(i % 2601);
    if (step[i] > 0 && y[i - 1] < 0.5 && y[i] >= 0.5)
      misplaced += cell(r, "section", "step", crossings++) != step[i];
  }
  cr_expect(crossings > 20000 && misplaced == 0);
  cr_expect_eq(gyro_results_rows(r, "section"), crossings);
}

Test(statistics, a_parameter_can_differ_by_particle) {
  const gyro_results *drawn =
      RUN("system=systems/circle.ini dt=0.001 steps=500 start=k=uniform(1,2) particles=5");
  for (int i = 0; i < 5; i++)
    EXPECT_NEAR(PARTICLE(drawn, "y", i), sin(0.5 * PARTICLE(drawn, "k", i)), 1e-6);
  write_file("k.csv", "k,x\n3,2\n");
  EXPECT_NEAR(PARTICLE(RUN("system=systems/circle.ini dt=0.001 steps=500 initial=k.csv"), "y", 0),
              2 * sin(1.5), 1e-6);
}

Test(statistics, draws_have_their_distributions) {
  const int n = 4000;
  const gyro_results *r = RUN("system=quadratic hbar=0.1,0.2 steps=0 particles=%d seed=7 "
                              "start=x=uniform(1,3) start=y=normal(-1,2)",
                              n);
  const double *x = column_of(r, "starts", "x"), *y = column_of(r, "starts", "y");
  double mean[2] = {0}, variance[2] = {0}, covariance = 0;
  for (int i = 0; i < n; i++) {
    mean[0] += x[i] / n, mean[1] += y[i] / n, covariance += (x[i] - 2) * (y[i] + 1) / n;
    variance[0] += pow(x[i] - 2, 2) / n, variance[1] += pow(y[i] + 1, 2) / n;
  }
  /* Four standard errors each. */
  EXPECT_NEAR(mean[0], 2, 0.037);
  EXPECT_NEAR(mean[1], -1, 0.13);
  EXPECT_NEAR(variance[0], 1.0 / 3, 0.019);
  EXPECT_NEAR(variance[1], 4, 0.36);
  EXPECT_NEAR(covariance, 0, 0.073);
  cr_expect_arr_eq(x, x + n, n * sizeof *x, "every sweep point gets the same starts");
}
