/* --step-error: each particle chooses its steps, and has its own clock. */
#include "support/equilibria.h"
#include "support/kepler.h"

SUITE(step_error);

#define ELLIPSE "system=systems/ellipse.ini "
/* One kernel for most of the tests, with all that may happen along an orbit. */
#define WATCHED ELLIPSE "invariant=1/r section=y stop=r<0.0175 "
#define MIXED                                                                                      \
  WATCHED "step-error=1e-7 start=e=uniform(0.9,1) particles=21 window=8 "                          \
          "record-at=linspace(0,20,9) "

static const gyro_results *run_text(const char *hamiltonian, const char *settings) {
  write_file("own.ini", TEXT("[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = %s\n"
                             "[start]\nx = 0\np = 0\n",
                             hamiltonian));
  return RUN("system=own.ini %s", settings);
}

Test(step_error, follows_kepler_s_equation_as_closely_as_it_is_asked) {
  const double errors[] = {1e-7, 1e-10, 1e-13};
  const gyro_results *r = RUN(ELLIPSE "step-error=1e-7,1e-10,1e-13 start=e=grid(0,0.99,4) time=10");
  for (int i = 0; i < 12; i++) {
    cr_expect(PARTICLE(r, "time", i) == 10 && PARTICLE(r, "status", i) == GYRO_FINISHED);
    cr_expect_lt(distance_from_kepler(r, "particles", i, 0.33 * (i % 4)),
                 errors[i / 4] * (i % 4 == 3 ? 2000 : 100), "particle %d", i);
  }
  cr_expect_eq(SUMMARY(r, "step_error", 1), 1e-10);
  cr_expect_gt(PARTICLE(r, "steps", 7), 3 * PARTICLE(r, "steps", 4));
  EXPECT_NEAR(PARTICLE(r, "steps", 11) / PARTICLE(r, "steps", 7), pow(1000, 1.0 / 8), 0.15);
  cr_expect_lt(PARTICLE(r, "rejected_steps", 7), 0.05 * PARTICLE(r, "steps", 7));
  EXPECT_SILENCE();
}

Test(step_error, one_step_errs_by_no_more_than_is_asked) {
  const gyro_results *r = RUN(ELLIPSE "step-error=1e-9 start=e=grid(0,0.9,10) dt=3 steps=1");
  for (int i = 0; i < 10; i++) {
    cr_expect(PARTICLE(r, "steps", i) == 1 && PARTICLE(r, "rejected_steps", i) > 0);
    cr_expect_lt(distance_from_kepler(r, "particles", i, 0.1 * i), 1e-9 * (1 + 0.1 * i));
    cr_expect_gt(PARTICLE(r, "time", i), 0.1);
  }
}

Test(step_error, each_particle_ends_at_its_own_time_and_runs_backward_too) {
  for (int sign = -1; sign <= 1; sign += 2) {
    const gyro_results *r =
        RUN(ELLIPSE "step-error=1e-12 param=e=0.5 start=a=grid(1,1e6,3) time=%d*period", sign);
    for (int i = 0; i < 3; i++) {
      const double a = PARTICLE(r, "a", i);
      EXPECT_NEAR(PARTICLE(r, "time", i) / pow(a, 1.5), sign * 2 * M_PI, 4e-15);
      EXPECT_NEAR(PARTICLE(r, "y", i) / a, 0, 1e-10);
    }
  }
}

Test(step_error, hits_sections_rows_and_losses_are_at_their_times) {
  const gyro_results *r = RUN(
      WATCHED "step-error=1e-12 start=e=grid(0.97,0.995,6) time=14 record-at=linspace(0,14,57)");
  cr_assert_eq(gyro_results_rows(r, "hits"), 3);
  for (int hit = 0; hit < 3; hit++) {
    const double e = 0.985 + 0.005 * hit, anomaly = acos((0.0175 - 1) / e),
                 time = anomaly + e * sin(anomaly);
    EXPECT_NEAR(cell(r, "hits", "time", hit), time, 1e-10);
    cr_expect_eq(PARTICLE(r, "stop_time", 3 + hit), cell(r, "hits", "time", hit));
    bool is_in_curve = false;
    for (int row = 0; row < 3; row++)
      is_in_curve |= cell(r, "loss", "time", row) == cell(r, "hits", "time", hit);
    cr_expect(is_in_curve);
  }
  cr_expect(cell(r, "loss", "time", 3) == 14 && cell(r, "loss", "loss", 3) == 0.5 &&
            isnan(cell(r, "loss", "step", 3)));
  for (int row = 0; row < 4; row++)
    EXPECT_NEAR(cell(r, "section", "time", row), 2 * M_PI * (1 + row % 2), 1e-8);
  for (int row = 0; row < gyro_results_rows(r, "trajectory"); row++) {
    const int particle = (int)cell(r, "trajectory", "particle", row);
    if (particle < 2) cr_expect_eq(cell(r, "trajectory", "time", row), 0.25 * (row % 57));
    cr_expect(particle < 3 || cell(r, "trajectory", "time", row) < M_PI);
    cr_expect_lt(distance_from_kepler(r, "trajectory", row, 0.97 + 0.005 * particle), 1e-8);
  }
}

/* The integral of 1/r over time is the eccentric anomaly. Over steps, the mean would be 5 times
 * more. */
Test(step_error, a_window_s_mean_is_over_time) {
  const gyro_results *r =
      RUN(WATCHED "step-error=1e-11 start=e=grid(0.9,0.97,2) window=300 steps=300 record-at=0");
  for (int i = 0; i < 2; i++) {
    const double time = PARTICLE(r, "time", i);
    EXPECT_NEAR(PARTICLE(r, "invariant_mean", i),
                eccentric_anomaly(PARTICLE(r, "e", i), time) / time, 1e-8);
    cr_expect(isnan(PARTICLE(r, "weighted_drift", i)));
  }
}

Test(step_error, breakdowns_are_at_the_times_of_their_steps) {
  const char *study = "system=systems/free.ini step-error=1e-9 start=p=grid(1,2,3) start=x=1 "
                      "invariant=x window=2 record-every=1";
  const gyro_results *r = RUN("%s steps=8", study);
  for (int i = 0; i < 3; i++) {
    cr_expect_eq(PARTICLE(r, "breakdown_step", i), 4);
    cr_expect_eq(PARTICLE(r, "breakdown_time", i), cell(r, "trajectory", "time", 9 * i + 4));
  }
  cr_expect_eq(SUMMARY(r, "breakdown_time_q90", 0), PARTICLE(r, "breakdown_time", 0));
  cr_expect_eq(cell(r, "survival", "time", 0), PARTICLE(r, "breakdown_time", 2));
}

Test(step_error, orbits_with_too_few_steps_to_be_judged_are_counted) {
  expect_holds(
      notes_of(WATCHED "step-error=1e-9 start=e=grid(0,0.9,2) window=60 time=13 record-at=0"),
      "1 of 2 orbits reach their end in under 120 steps");
}

static gyro_request stop_early(void *context, double fraction) {
  (void)context;
  return fraction > 0.3 ? GYRO_STOP : GYRO_CONTINUE;
}

Test(step_error, bits_do_not_depend_on_neighbours_batches_or_restarts) {
  const char *precisions[] = {"double", "single"};
  for (int k = 0; k < COUNT_OF(precisions); k++) {
    const char *study = TEXT(MIXED "precision=%s force=yes", precisions[k]);
    const gyro_results *whole = RUN("%s time=20", study);
    cr_assert(SUMMARY(whole, "stopped", 0) > 0 && SUMMARY(whole, "broke_down", 0) > 0);
    expect_same_bits(whole, RUN("%s time=20 batch=1", study));
    gyro_study *first = study_of(TEXT("%s time=3.14 batch=8 output=run.h5", study));
    gyro_study_observe(first, stop_early, NULL, NULL);
    cr_assert_eq(try_study(first), GYRO_INTERRUPTED, "%s", gyro_error());
    expect_same_bits(resume("run.h5", ""), RUN("%s time=3.14", study));
    expect_same_bits(resume("run.h5", "time=2*pi"), RUN("%s time=2*pi", study));
    expect_same_bits(resume("run.h5", "time=20 backend=cpu"), whole);
    expect_same_bits(resume("run.h5", "steps=400"), RUN("%s steps=400", study));
  }
}

Test(step_error, recording_leaves_the_orbit_alone) {
  const char *study = ELLIPSE "step-error=1e-8 start=e=grid(0,0.9,3) time=7";
  const gyro_results *plain = RUN("%s", study), *recorded = RUN("%s record-at=linspace(0,7,%.0f)",
                                                                study, affordable(2001, 101));
  for (int i = 0; i < 3; i++) expect_same_particle(plain, i, recorded, i);
  cr_expect_eq(cell(recorded, "trajectory", "x", gyro_results_rows(recorded, "trajectory") - 1),
               PARTICLE(plain, "x", 2));
}

Test(step_error, a_collapse_names_its_cause_and_spares_the_others) {
  const gyro_results *r = RUN(ELLIPSE "step-error=1e-9 start=e=grid(0.5,1,2) time=5");
  cr_expect_eq(PARTICLE(r, "status", 1), GYRO_STEP_COLLAPSED);
  EXPECT_NEAR(PARTICLE(r, "time", 1), M_PI, 1e-8);
  cr_expect(SUMMARY(r, "step_collapsed", 0) == 1 && SUMMARY(r, "failed", 0) == 1);
  expect_holds(notes_given(), "as at a collision");
  expect_same_particle(RUN(ELLIPSE "step-error=1e-9 start=e=grid(0.5,0.6,2) time=5"), 0, r, 0);

  r = RUN("system=systems/vanishing.ini step-error=1e-9 time=5");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_DEGENERATE);
  EXPECT_NEAR(PARTICLE(r, "time", 0), 0.5, 1e-8);
  cr_expect_eq(PARTICLE(RUN("system=systems/edge.ini step-error=1e-9 time=5"), "status", 0),
               GYRO_NON_FINITE);
  r = RUN("system=systems/edge.ini step-error=1e-9 time=5 stop=x>1");
  cr_expect_eq(PARTICLE(r, "status", 0), GYRO_STOPPED);
  EXPECT_NEAR(cell(r, "hits", "p", 0), 0.5, 1e-8);
}

/* No relative error is small for a variable that leaves 0 at a jump. */
Test(step_error, passes_jumps_and_starts_from_rest) {
  const gyro_results *r = run_text("p^2/2 - if(time > 1000, x, 0)", "step-error=1e-12 time=1002");
  EXPECT_NEAR(PARTICLE(r, "x", 0), 2, 1e-9);
  EXPECT_NEAR(PARTICLE(r, "work", 0), 0, 1e-9);
  expect_holds(notes_given(), "--longest-step");
  r = run_text("p^2/2 - x*time^9", "step-error=1e-12 time=1");
  EXPECT_NEAR(PARTICLE(r, "x", 0), 1.0 / 110, 1e-12);
  r = run_text("p^2/2 + abs(x)", "step-error=1e-11 start=p=1 time=9");
  EXPECT_NEAR(PARTICLE(r, "x", 0), 0.5, 1e-8);
  EXPECT_SILENCE();
}

Test(step_error, the_longest_step_finds_a_pulse) {
  const gyro_results *r = run_text("p^2/2 - if(abs(time - 70) < 0.5, x, 0)",
                                   "step-error=1e-10 start=p=1 longest-step=0.9 time=100");
  EXPECT_NEAR(PARTICLE(r, "p", 0), 2, 1e-7);
}

/* The force is a staircase of last bits there, and no step is short enough to smooth it. */
Test(step_error, rounding_does_not_stall_a_small_oscillation) {
  const gyro_results *r =
      run_text("p^2/2 + (x - 1)^2/2", "step-error=1e-12 start=x=1+2^-33 time=200");
  EXPECT_NEAR(ldexp(PARTICLE(r, "p", 0), 33), -sin(200), 1e-3);
  cr_expect_lt(PARTICLE(r, "steps", 0), 2500);
  expect_holds(notes_given(), "so a smaller one gains little");
}

Test(step_error, a_step_that_could_be_any_length_shows_every_crossing) {
  const gyro_results *r =
      RUN("system=systems/free.ini step-error=1e-9 section=sin(2*pi*time) time=30");
  cr_assert_eq(gyro_results_rows(r, "section"), 30);
  for (int row = 0; row < 30; row++) EXPECT_NEAR(cell(r, "section", "time", row), row + 1, 1e-12);
  EXPECT_SILENCE();
}

Test(step_error, a_guiding_centre_follows_the_drift_equations) {
  const Tokamak tokamak = {.cocos = 1};
  write_file("g.eqdsk", tokamak_text(&tokamak));
  double state[4] = {1.95, 0.05, 0, 4e5};
  const gyro_results *r =
      RUN("system=guiding-centre field=g.eqdsk species=deuteron start=R=1.95 start=Z=0.05 "
          "start=phi=0 start=vpar=4e5 param=mu=2e-15 step-error=1e-9 time=1e-4");
  tokamak_orbit(&tokamak, 2e-15, 1e-4, state);
  EXPECT_NEAR(PARTICLE(r, "R", 0), state[0], 1e-5);
  EXPECT_NEAR(PARTICLE(r, "Z", 0), state[1], 1e-5);
  cr_expect_eq(PARTICLE(r, "time", 0), 1e-4);
}

/* A table's derivative is rounded as its coefficients are, and no step is short enough for less. */
Test(step_error, a_table_s_rounding_does_not_stall_single_precision) {
  SCOPED_TEXT table = {0};
  text_add(&table, "x,V\n");
  for (int i = -1000; i <= 1000; i++) text_add(&table, "%g,%.17g\n", 0.002 * i, 1 + 2e-6 * i * i);
  write_file("V.csv", table.data);
  write_file("a.ini", "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p^2/2 + V(x)\n"
                      "[tables]\nV = V.csv, x\n[start]\nx = 1\np = 0\n");
  const gyro_results *r = RUN("system=a.ini precision=single step-error=1e-7 time=20");
  cr_expect_lt(PARTICLE(r, "steps", 0), 100);
  EXPECT_NEAR(PARTICLE(r, "x", 0), cos(20), 2e-3);
}

Test(step_error, bad_input_is_named) {
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=1e-9 method=gauss time=1",
               "is for the method 'rk8'");
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=0 time=1", "over 0 and at most 0.001");
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=1e-9 time=1 steps=3", "give either");
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=1e-9 time=1 dt=-1", "never reach");
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=1e-9 time=1 longest-step=-1",
               "must be positive");
  expect_error(GYRO_BAD_INPUT, ELLIPSE "step-error=1e-9 time=e-0.5 start=e=grid(0,0.9,2)",
               "never reaches -0.5");
  expect_holds(notes_of(ELLIPSE "step-error=1e-20 start=e=grid(0,0.1,2) time=0.1"), "is not met");
}
