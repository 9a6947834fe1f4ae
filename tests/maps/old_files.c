/* Files that released versions wrote. They are never written again. */
#include "base/files.h"
#include "support/equilibria.h"
#include "support/harness.h"

SUITE(old_files);

static const gyro_results *copy_in(const char *name, const char *version) {
  SCOPED_TEXT bytes = {0};
  cr_assert(file_read(TEXT(TESTS "/data/%s.h5", name), &bytes) &&
            file_write("old.h5", bytes.data, bytes.length));
  gyro_results *stored;
  cr_assert_eq(gyro_results_open("old.h5", &stored), GYRO_OK, "%s", gyro_error());
  cr_expect_str_eq(gyro_results_attribute(keep(stored), "format_version"), version);
  return stored;
}

static double size_of(const gyro_results *r, const char *table, const char *column) {
  const double *values = column_of(r, table, column);
  double size = 0;
  for (int64_t row = 0; row < gyro_results_rows(r, table); row++)
    size = fmax(size, fabs(values[row]));
  return size;
}

/* A later release may round differently, so this compares values and not bits. The columns from
 * `first_unknown` on hold what the old release did not gather. */
static void expect_resumes_as_a_new_run(const gyro_results *stored, const char *first_unknown) {
  write_file("well.csv", "x,V\n-3,4.5\n-2,2\n-1,0.5\n0,0\n1,0.5\n2,2\n3,4.5\n");
  write_file("old.ini", gyro_results_attribute(stored, "study"));
  write_file("system.ini", gyro_results_attribute(stored, "system"));
  cr_expect(gyro_results_rows(stored, "particles") == 6 &&
            gyro_results_rows(stored, "section") > 0);
  const gyro_results *resumed = resume("old.h5", "steps=300"),
                     *fresh = RUN("old.ini system=system.ini steps=300");
  const char *tables[] = {"particles", "trajectory", "section"}, *name;
  for (int t = 0; t < COUNT_OF(tables); t++) {
    const int64_t rows = gyro_results_rows(fresh, tables[t]);
    cr_assert_eq(gyro_results_rows(resumed, tables[t]), rows);
    for (int c = 0;
         (name = gyro_results_column(stored, tables[t], c)) && !text_equal(name, first_unknown);
         c++) {
      const double *a = column_of(resumed, tables[t], name), *b = column_of(fresh, tables[t], name);
      /* On a section its own variable is rounding alone, so its size is taken elsewhere. */
      const bool labels = text_equal(name, "section") || text_equal(name, "direction");
      /* The drift is a difference of means, over their size. One last bit of the start moves
       * format-2.h5's by 3e-8. */
      const double size = text_equal(name, "invariant_drift")
                              ? 1
                              : size_of(fresh, t == 2 && !labels ? tables[1] : tables[t], name);
      for (int64_t row = 0; row < rows; row++)
        if (!isnan(a[row]) || !isnan(b[row])) EXPECT_NEAR(a[row], b[row], 1e-7 * fmin(size, 1));
    }
  }
}

Test(old_files, format_one) {
  expect_resumes_as_a_new_run(copy_in("format-1", "1"), "energy_scale");
}

Test(old_files, format_two) {
  expect_resumes_as_a_new_run(copy_in("format-2", "2"), "weighted_drift");
}

Test(old_files, format_two_with_a_method_s_memory) {
  const char *methods[] = {"galerkin", "gauss", "rk8"};
  for (int m = 0; m < COUNT_OF(methods); m++)
    expect_resumes_as_a_new_run(copy_in(TEXT("format-2-%s", methods[m]), "2"), "weighted_drift");
}

Test(old_files, format_three) { expect_resumes_as_a_new_run(copy_in("format-3", "3"), ""); }

Test(old_files, format_three_has_hits_with_no_place) {
  const gyro_results *r = copy_in("format-3", "3");
  cr_assert_eq(gyro_results_rows(r, "hits"), 2);
  cr_expect(cell(r, "hits", "particle", 1) == 5 && cell(r, "hits", "step", 1) == 79 &&
            isnan(cell(r, "hits", "time", 1)));
}

/* theta = 1 + time, and the file ends at 11, which is two turns on from its column. */
Test(old_files, format_three_counts_a_polar_angle_s_turns_from_its_end) {
  copy_in("format-3-polar", "3");
  const gyro_results *r = resume("old.h5", "steps=200");
  expect_holds(notes_given(), "holds no turns of 'theta'");
  EXPECT_NEAR(PARTICLE(r, "theta", 0) + 2 * M_PI * PARTICLE(r, "turns_theta", 0), 21 - 4 * M_PI,
              1e-11);
  cr_assert_eq(gyro_results_rows(r, "section"), 4);
  for (int row = 0; row < 4; row++)
    EXPECT_NEAR(cell(r, "section", "time", row), 1 + 2 * M_PI * row, 1e-11);
}

Test(old_files, format_four) {
  expect_resumes_as_a_new_run(copy_in("format-4", "4"), "");
  const gyro_results *r = resume("old.h5", "");
  cr_expect_gt(gyro_results_rows(r, "hits"), 2);
  for (int row = 0; row < gyro_results_rows(r, "hits"); row++)
    EXPECT_NEAR(cell(r, "hits", "x", row), 1.1, 1e-14);
}

/* It is of rk8, and so holds nothing of the invariant. Its system is algebraic, so every back end
 * gives the same energy error, and its step is long, so that error is more than round-off. */
Test(old_files, format_five) { expect_resumes_as_a_new_run(copy_in("format-5", "5"), ""); }

/* The values are those that its own release reaches. With chosen scales, `a` is 8e-6 lower. */
Test(old_files, format_one_keeps_its_unscaled_metric) {
  copy_in("format-1-dt", "1");
  resume("old.h5", "steps=200");
  const gyro_results *r = resume("old.h5", "steps=300");
  cr_expect(isnan(PARTICLE(r, "weighted_drift", 1)) && isnan(PARTICLE(r, "fast_angle", 1)));
  EXPECT_NEAR(PARTICLE(r, "a", 1), 0.44245935228288885, 1e-12);
  EXPECT_NEAR(PARTICLE(r, "x", 1), 0.8543830291224378, 1e-12);
}

/* It watches the action, and has an observable from its study. */
Test(old_files, format_six) { expect_resumes_as_a_new_run(copy_in("format-6", "6"), ""); }

/* It is in single precision, and so holds its particles' sizes and the Lorentz map's momentum. */
Test(old_files, format_seven) {
  const gyro_results *stored = copy_in("format-7", "7");
  write_file("old.ini", gyro_results_attribute(stored, "study"));
  const gyro_results *resumed = resume("old.h5", "steps=300"), *fresh = RUN("old.ini steps=300");
  for (int i = 0; i < 6; i++) {
    EXPECT_NEAR(PARTICLE(resumed, "x", i), PARTICLE(fresh, "x", i), 1e-4);
    EXPECT_NEAR(PARTICLE(resumed, "v_x", i), PARTICLE(fresh, "v_x", i), 1e-2);
    cr_expect_lt(PARTICLE(resumed, "flow_rounding", i), 1e-5);
  }
}

/* Each ended at a time, and so goes back to its copy of the record. */
Test(old_files, format_eight_with_error_control) {
  expect_resumes_as_a_new_run(copy_in("format-8", "8"), "");
}

Test(old_files, format_eight_with_a_time_scale) {
  expect_resumes_as_a_new_run(copy_in("format-8-scaled", "8"), "");
}

/* It has weights, an integral, and sums over the run, of which those of its last step are apart. */
Test(old_files, format_nine) {
  expect_resumes_as_a_new_run(copy_in("format-9", "9"), "");
  const gyro_results *resumed = resume("old.h5", ""),
                     *fresh = RUN("old.ini system=system.ini steps=300");
  const char *columns[] = {"r_mean", "J_variance", "weight"};
  for (int c = 0; c < COUNT_OF(columns); c++)
    EXPECT_NEAR(cell(resumed, "means", columns[c], 0) / cell(fresh, "means", columns[c], 0), 1,
                1e-7);
  for (int bin = 0; bin < 3; bin++)
    EXPECT_NEAR(cell(resumed, "histogram", "weight", bin), cell(fresh, "histogram", "weight", bin),
                1e-6);
}

/* It holds a tangent, with the method's memory for it. */
Test(old_files, format_nine_with_chaos_indicators) {
  expect_resumes_as_a_new_run(copy_in("format-9-chaos", "9"), "");
}

/* It holds its particles' first and last bounces. */
Test(old_files, format_ten) { expect_resumes_as_a_new_run(copy_in("format-10", "10"), ""); }

/* It has collisions, with profiles, a kicked mu and the sums of the heating. */
Test(old_files, format_eleven) {
  const gyro_results *stored = copy_in("format-11", "11");
  write_file("old.ini", gyro_results_attribute(stored, "study"));
  write_file("g", tokamak_text(&(Tokamak){.cocos = 1}));
  write_file("p.csv", "psi_n,n,T\n0,1e22,2e3\n1,0,0\n");
  cr_expect_eq(gyro_results_rows(stored, "heating"), 5);
  const gyro_results *resumed = resume("old.h5", "time=4e-6"), *fresh = RUN("old.ini time=4e-6");
  const char *columns[][2] = {
      {"particles", "mu"},           {"particles", "collisions"}, {"hits", "kinetic_energy_now"},
      {"heating", "electron_power"}, {"distribution", "weight"},  {"footprint", "power_density"}};
  for (int c = 0; c < COUNT_OF(columns); c++)
    EXPECT_NEAR(column_sum(resumed, columns[c][0], columns[c][1]) /
                    column_sum(fresh, columns[c][0], columns[c][1]),
                1, 1e-6);
}

/* It holds each particle's relative energy error, which is computed again when it is opened. */
Test(old_files, format_twelve) {
  const gyro_results *stored = copy_in("format-12", "12");
  for (int i = 0; i < 6; i++) /* each starts at x = k = 0, so H = p^2/2 */
    EXPECT_NEAR(PARTICLE(stored, "relative_energy_error", i) * pow(0.5 + 0.2 * i, 2) / 2 /
                    PARTICLE(stored, "energy_error", i),
                1, 1e-14);
  expect_resumes_as_a_new_run(stored, "");
}
