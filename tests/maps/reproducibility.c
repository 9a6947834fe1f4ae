/* A particle's bits depend on its start and its settings alone. */
#include "base/files.h"
#include "file/format.h"
#include "support/harness.h"

SUITE(reproducibility);

#define MIXED                                                                                      \
  "system=figure-eight hbar=0.1,0.3 theta0=0.5 start=x=uniform(1.6,2.2) particles=37 window=50 "   \
  "on-breakdown=stop record-every=7 section=y"

Test(reproducibility, alone_and_beside_a_non_finite_neighbour) {
  const char *systems[] = {"figure-eight", "lotka-volterra"};
  write_file("starts.csv", "x,y\n1.7,0.9\n1e200,-1e200\n1.9,0.6\n2.2,1.4\n");
  for (int i = 0; i < COUNT_OF(systems); i++) {
    const char *run = TEXT("system=%s hbar=0.05 steps=300 window=50", systems[i]);
    const gyro_results *all = RUN("%s initial=starts.csv", run);
    cr_expect_geq(PARTICLE(all, "status", 1), GYRO_NON_FINITE);
    cr_expect_eq(PARTICLE(all, "status", 2), GYRO_FINISHED);
    expect_same_particle(RUN("%s start=x=1.9 start=y=0.6", run), 0, all, 2);
  }
}

Test(reproducibility, in_a_sweep_and_in_batches) {
  const gyro_results *whole = RUN(MIXED " steps=300");
  cr_assert_gt(SUMMARY(whole, "broke_down", 1), 0);
  expect_same_bits(whole, RUN(MIXED " steps=300 batch=9"));
  expect_same_particle(RUN(MIXED " steps=300 hbar=0.3"), 20, whole, 57);
}

static gyro_request stop_halfway(void *context, double fraction) {
  (void)context;
  return fraction > 0.3 ? GYRO_STOP : GYRO_CONTINUE;
}

Test(reproducibility, across_an_interruption_and_an_extension) {
  gyro_study *study = study_of(MIXED " steps=173 batch=20 output=run.h5");
  gyro_study_observe(study, stop_halfway, NULL, NULL);
  cr_assert_eq(try_study(study), GYRO_INTERRUPTED, "%s", gyro_error());
  expect_same_bits(resume("run.h5", "backend=cpu threads=2"), RUN(MIXED " steps=173"));
  expect_same_bits(resume("run.h5", "steps=400"), RUN(MIXED " steps=400"));
  gyro_results *stored;
  cr_assert_eq(gyro_results_open("run.h5", &stored), GYRO_OK);
  expect_same_bits(keep(stored), resume("run.h5", ""));
}

Test(reproducibility, counters_pass_two_to_the_32) {
  const double skipped = 4294967000.0; /* a whole number of windows */
  /* The disk must have room for the rows of the skipped steps too, so few are recorded. */
  const char *orbit = "system=figure-eight hbar=0.3 theta0=0.5 start=x=grid(1.7,2.1,6) window=200 "
                      "record-every=1000 record-particles=1";
  const gyro_results *plain = RUN("%s steps=4000", orbit);
  gyro_results *early = (gyro_results *)RUN("%s steps=200", orbit);
  for (int i = 0; i < 6; i++) results_at(early, AT_STEPS)[i] += skipped;
  cr_assert_eq(results_write(early, "late.h5", NULL), GYRO_OK);
  const gyro_results *late = resume("late.h5", TEXT("steps=%.0f", skipped + 4000));
  int broke = 0;
  for (int i = 0; i < 6; i++) {
    cr_expect_eq(PARTICLE(late, "steps", i), PARTICLE(plain, "steps", i) + skipped);
    cr_expect_eq(PARTICLE(late, "x", i), PARTICLE(plain, "x", i));
    if (!(PARTICLE(plain, "breakdown_step", i) + skipped > 0x1p32)) continue;
    cr_expect_eq(PARTICLE(late, "breakdown_step", i),
                 PARTICLE(plain, "breakdown_step", i) + skipped);
    broke++;
  }
  cr_expect_gt(broke, 0);
  const int64_t last = gyro_results_rows(plain, "trajectory") - 1;
  cr_expect_gt(cell(late, "trajectory", "step", last), 0x1p32);
  cr_expect_eq(cell(late, "trajectory", "step", last),
               cell(plain, "trajectory", "step", last) + skipped);
}
