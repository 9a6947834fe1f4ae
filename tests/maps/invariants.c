/* The breakdown of a user's invariant, and what is no breakdown. */
#include "support/harness.h"

SUITE(invariants);

/* x = cos(time), and `level` goes from 0 to 1 about the time 50. */
#define OSCILLATOR "system=a.ini dt=0.25 steps=400 window=50 "
static void write_oscillator(void) {
  write_file("a.ini", "[system]\ncoordinates = x, p\none_form = p, 0\n"
                      "hamiltonian = (p^2 + x^2)/2\ninvariant = mean + swing*x + change*level\n"
                      "[parameters]\nmean = 0\nswing = 0.1\nchange = 0\n"
                      "[definitions]\nlevel = (1 + tanh(time - 50))/2\n[start]\nx = 1\np = 0\n");
}

static void expect_recomputed(const gyro_results *r, int particle, double share) {
  enum { STEPS = 400, WINDOW = 50 };
  const double *invariant = column_of(r, "trajectory", "invariant") + particle * (STEPS + 1);
  double means[STEPS / WINDOW] = {0}, low = INFINITY, high = -INFINITY, drift = 0, step = NAN;
  for (int k = 1; k <= STEPS; k++) means[(k - 1) / WINDOW] += invariant[k] / WINDOW;
  for (int k = 1; k <= WINDOW; k++) low = fmin(low, invariant[k]), high = fmax(high, invariant[k]);
  const double amplitude = (high - low) / 2;
  for (int w = STEPS / WINDOW - 1; w > 0; w--) {
    const double change = fabs(means[w] - means[0]);
    drift = fmax(drift, change / amplitude);
    if (change > (share > 0 ? share * fabs(means[0]) : amplitude)) step = WINDOW * (w + 1);
  }
  EXPECT_NEAR(PARTICLE(r, "invariant_mean", particle), means[0], 1e-14);
  EXPECT_NEAR(PARTICLE(r, "invariant_amplitude", particle), amplitude, 0);
  EXPECT_NEAR(PARTICLE(r, "invariant_drift", particle), drift, 1e-12);
  const double found = PARTICLE(r, "breakdown_step", particle);
  cr_expect(found == step || (isnan(found) && isnan(step)), "%g is not %g", found, step);
}

Test(invariants, one_of_any_sign_may_fall_or_rise_under_every_method) {
  write_oscillator();
  const char *methods[] = {"rk8", "lorentz", "galerkin", "gauss", "midpoint", "rk4"};
  for (int m = 0; m < affordable(COUNT_OF(methods), 2); m++) {
    const gyro_results *r =
        RUN(OSCILLATOR "method=%s param=mean=-2,0,2 param=change=-0.3,0.05,0.3 record-every=1",
            methods[m]);
    for (int i = 0; i < 9; i++) {
      expect_recomputed(r, i, 0);
      cr_expect_eq(PARTICLE(r, "breakdown_step", i) == 250, i % 3 != 1, "%s, %d", methods[m], i);
      EXPECT_NEAR(PARTICLE(r, "weighted_drift", i),
                  fabs(PARTICLE(r, "change", i)) / (i / 3 == 1 ? 0.1 : 2), i / 3 == 1 ? 0.7 : 0.04);
    }
  }
}

Test(invariants, a_share_of_the_mean_can_be_the_threshold) {
  write_oscillator();
  const char *study = OSCILLATOR "method=rk8 param=mean=-2,2 param=change=-0.06,0.03,0.06 "
                                 "breakdown-at=0.02 record-every=1";
  const gyro_results *r = RUN("%s", study), *ended = RUN("%s on-breakdown=stop", study);
  for (int i = 0; i < 6; i++) {
    expect_recomputed(r, i, 0.02);
    cr_expect_eq(PARTICLE(ended, "status", i), i % 3 == 1 ? GYRO_FINISHED : GYRO_BREAKDOWN);
    cr_expect_eq(PARTICLE(ended, "steps", i), i % 3 == 1 ? 400 : 250);
  }
  cr_expect(gyro_results_rows(r, "survival") == 4 && cell(r, "survival", "time", 0) == 62.5);
  EXPECT_SILENCE();
  r = RUN("system=figure-eight hbar=0.3 theta0=0.5 start=x=grid(1.7,2.1,3) window=50 steps=400 "
          "breakdown-at=0.05 record-every=1");
  for (int i = 0; i < 3; i++) expect_recomputed(r, i, 0.05);
}

Test(invariants, round_off_is_no_breakdown_but_a_change_after_it_is) {
  write_oscillator();
  const char *exact[] = {"energy", "-1e-30*(x^2+p^2-1)", "(x+1e8)^2-1e16-2e8*x+p^2"};
  for (int i = 0; i < COUNT_OF(exact); i++) {
    const gyro_results *r = RUN("system=a.ini method=gauss dt=0.25 steps=%g window=2 invariant=%s "
                                "start=x=grid(0.5,1,3) start=p=sqrt(1-x^2) breakdown-at=1e-20",
                                affordable(1e5, 200), exact[i]);
    cr_expect_eq(SUMMARY(r, "censored", 0), 3, "%s", exact[i]);
    cr_expect(isnan(PARTICLE(r, "invariant_drift", 0)), "%s", exact[i]);
  }
  const gyro_results *r = RUN(OSCILLATOR "method=gauss invariant=energy+if(time>60,1e-6,0)");
  cr_expect_eq(PARTICLE(r, "breakdown_step", 0), 250);
  EXPECT_SILENCE();
}

Test(invariants, it_changes_no_other_column_and_is_resumed) {
  const char *plain = "system=figure-eight hbar=0.1 start=x=grid(1.7,1.9,3) window=400",
             *watched = TEXT("%s invariant=v_x*y-B", plain);
  RUN("%s steps=450 output=part.h5", watched);
  const gyro_results *r = resume("part.h5", "steps=900"), *without = RUN("%s steps=900", plain);
  expect_same_bits(r, RUN("%s steps=900", watched));
  const char *columns[] = {"x", "v_y", "energy_error", "fast_angle", "slow_frequency"};
  for (int c = 0; c < COUNT_OF(columns); c++)
    EXPECT_NEAR(PARTICLE(r, columns[c], 1), PARTICLE(without, columns[c], 1), 0);
  cr_expect_str_eq(gyro_results_attribute(r, "invariant"), "v_x*y-B");
}

Test(invariants, a_doubtful_breakdown_is_warned_about) {
  write_oscillator();
  expect_holds(notes_of(OSCILLATOR "method=rk8 window=3"), "window");
  expect_holds(notes_of(OSCILLATOR "method=rk8 breakdown-at=0.1 param=change=1"),
               "swings through 0");
  const char *notes = notes_of(OSCILLATOR "method=rk4 invariant=energy");
  expect_holds(notes, "may be false, because the method's error");
  expect_holds(notes, "break down in the second window");
  const gyro_results *r = RUN(OSCILLATOR "method=rk8 invariant=x+sqrt(60-time)");
  expect_holds(notes_given(), "no finite value on part of 1 of 1 orbits");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_FINISHED);
}

Test(invariants, a_wrong_one_is_refused) {
  const char *cases[][2] = {{"invariant=2*mu", "must depend on the state"},
                            {"invariant=z", "'z'"},
                            {"invariant=v_x", "the method 'rk4' does not have"},
                            {"invariant=x breakdown-at=0", "positive share"}};
  for (int i = 0; i < COUNT_OF(cases); i++)
    expect_error(GYRO_BAD_INPUT,
                 TEXT("system=figure-eight method=rk4 dt=0.1 steps=1 %s", cases[i][0]),
                 cases[i][1]);
}

/* theta0 is ten steps of the third angle, so the steps' errors add up in rho. */
Test(invariants, the_errors_of_galerkin_are_no_breakdown) {
  const gyro_results *r = RUN("system=systems/froeschle.ini method=galerkin dt=0.2 window=%g "
                              "steps=%g start=I1=grid(0.2,1.3,3) record-every=10",
                              affordable(500, 50), affordable(5000, 300));
  const double *invariant = column_of(r, "trajectory", "invariant");
  cr_expect_gt(invariant[(int)PARTICLE(r, "steps", 0) / 10], 4 * PARTICLE(r, "invariant_mean", 0));
  cr_expect(SUMMARY(r, "censored", 0) == 3 && SUMMARY(r, "energy_error", 0) < 1e-10);
  cr_expect(SUMMARY(r, "invariant_drift", 0) < 1e-6 && isnan(PARTICLE(r, "weighted_drift", 0)));
  expect_holds(notes_given(), "only the sum of its errors");
}

Test(invariants, an_instability_of_galerkin_is_a_breakdown) {
  if (affordable(1, 0) == 0) cr_skip_test("it takes many steps");
  const gyro_results *r =
      RUN("system=figure-eight method=galerkin order=4 dt=0.6 window=100 "
          "steps=5000 start=x=1.9 theta0=linspace(0.8,2.4,32) on-breakdown=stop");
  int broke = 0;
  for (int i = 0; i < 32; i++) {
    if (PARTICLE(r, "status", i) != GYRO_BREAKDOWN) continue;
    broke++;
    cr_expect_gt(PARTICLE(r, "energy_error", i), 1e-4);
  }
  cr_expect(broke > 0 && broke < 32, "%d broke down", broke);
}
