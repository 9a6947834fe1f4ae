#include "support/harness.h"

#include "base/files.h"
#include "support/settings_line.h"

#include <stdlib.h>
#include <unistd.h>
#ifdef __SANITIZE_ADDRESS__
/* HDF5 leaks after a failed checksum, and NVRTC always. */
const char *__lsan_default_suppressions(void) { return "leak:libhdf5\nleak:libnvrtc\n"; }
const char *__lsan_default_options(void) { return "print_suppressions=0"; }
#endif

extern void standin_reset(void) __attribute__((weak));

Arena scratch;
static Text notes;
static char *folder;
static gyro_study **studies;
static gyro_results **all_results;
static int study_count, result_count;

void harness_begin(void) {
  folder = TEXT("%s/gyromap-test-XXXXXX", temporary_folder());
  cr_assert(mkdtemp(folder) && chdir(folder) == 0 && symlink(TESTS "/systems", "systems") == 0);
  text_add_bytes(&notes, "", 0);
}

void harness_begin_optimised(void) {
  const char *compiler = getenv("GYROMAP_CC");
  if (compiler && text_equal(compiler, "quick-cc")) unsetenv("GYROMAP_CC");
  harness_begin();
}

void harness_end(void) {
  folder_remove(folder);
  for (int i = 0; i < study_count; i++) gyro_study_release(studies[i]);
  for (int i = 0; i < result_count; i++) gyro_results_release(all_results[i]);
  text_release(&notes);
  arena_release(&scratch);
}

const char *test_backend(void) {
  const char *chosen = getenv("GYROMAP_TEST_BACKEND");
  return standin_reset ? "cuda" : chosen ? chosen : "cpu";
}

double affordable(double full, double interpreted) {
  const char *effort = getenv("GYROMAP_TEST_EFFORT");
  if (effort && text_equal(effort, "full")) return full;
  return standin_reset ? interpreted : full;
}

static void on_note(void *context, const char *message) { text_add(context, "%s\n", message); }
const char *notes_given(void) { return notes.data; }

static gyro_status build_study(const char *settings, gyro_study **study) {
  *study = gyro_study_new();
  APPEND(&scratch, studies, study_count, *study);
  gyro_study_observe(*study, NULL, on_note, &notes);
  return settings_apply(*study,
                        TEXT("backend=%s %s %s", test_backend(),
                             text_equal(test_backend(), "cpu") ? "threads=1" : "", settings));
}

gyro_study *study_of(const char *settings) {
  gyro_study *study;
  cr_assert_eq(build_study(settings, &study), GYRO_OK, "%s: %s", settings, gyro_error());
  return study;
}

const gyro_results *keep(gyro_results *results) {
  APPEND(&scratch, all_results, result_count, results);
  return results;
}

const gyro_results *run_study(const gyro_study *study) {
  gyro_results *results;
  cr_assert_eq(gyro_run(study, &results), GYRO_OK, "%s", gyro_error());
  return keep(results);
}

const gyro_results *resume(const char *path, const char *settings) {
  gyro_results *results;
  cr_assert_eq(gyro_resume(study_of(settings), path, &results), GYRO_OK, "%s", gyro_error());
  return keep(results);
}

gyro_status try_study(const gyro_study *study) {
  gyro_results *results;
  const gyro_status status = gyro_run(study, &results);
  gyro_results_release(results);
  return status;
}

void expect_holds(const char *text, const char *part) {
  cr_expect(strstr(text, part), "'%s' lacks '%s'", text, part);
}

void expect_error(gyro_status status, const char *settings, const char *cause) {
  gyro_study *study;
  gyro_status found = build_study(settings, &study);
  if (found == GYRO_OK) found = try_study(study);
  cr_expect_eq(found, status, "%s gave status %d: %s", settings, found, gyro_error());
  expect_holds(gyro_error(), cause);
}

double *column_of(const gyro_results *results, const char *table, const char *column) {
  const int64_t rows = gyro_results_rows(results, table);
  double *values = NEW(&scratch, double, rows + 1);
  if (gyro_results_read(results, table, column, 0, rows, values) != GYRO_OK)
    cr_assert_fail("%s", gyro_error());
  return values;
}

double column_sum(const gyro_results *results, const char *table, const char *column) {
  const double *values = column_of(results, table, column);
  double sum = 0;
  for (int64_t i = 0; i < gyro_results_rows(results, table); i++) sum += values[i];
  return sum;
}

double cell(const gyro_results *results, const char *table, const char *column, int64_t row) {
  double value;
  if (gyro_results_read(results, table, column, row, 1, &value) != GYRO_OK)
    cr_assert_fail("%s", gyro_error());
  return value;
}

static bool same_bits(double a, double b) {
  return isnan(a) ? isnan(b) : a == b && signbit(a) == signbit(b);
}

const char *first_difference(const gyro_results *a, const gyro_results *b) {
  static const char *const TABLES[] = {
      "starts", "particles", "summary",   "survival", "loss",         "trajectory", "section",
      "hits",   "means",     "histogram", "heating",  "distribution", "footprint"};
  for (int t = 0; t < COUNT_OF(TABLES); t++) {
    const char *table = TABLES[t], *name;
    const int64_t rows = gyro_results_rows(a, table);
    if (rows != gyro_results_rows(b, table)) return TEXT("the number of rows of %s", table);
    for (int c = 0; (name = gyro_results_column(a, table, c)); c++) {
      const double *x = column_of(a, table, name), *y = column_of(b, table, name);
      for (int64_t i = 0; i < rows; i++)
        if (!same_bits(x[i], y[i]))
          return TEXT("%s, %s, row %ld: %.17g and %.17g", table, name, (long)i, x[i], y[i]);
    }
  }
  return NULL;
}

void expect_same_bits(const gyro_results *a, const gyro_results *b) {
  const char *difference = first_difference(a, b);
  cr_expect_null(difference, "the runs differ in %s", difference);
}

void expect_same_particle(const gyro_results *a, int64_t row_a, const gyro_results *b,
                          int64_t row_b) {
  const char *name;
  for (int c = 1; (name = gyro_results_column(a, "particles", c)); c++)
    cr_expect(same_bits(PARTICLE(a, name, row_a), PARTICLE(b, name, row_b)), "%s differs", name);
}

void write_file(const char *path, const char *text) {
  cr_assert(file_write(path, text, strlen(text)));
}

void expect_near(double found, double wanted, double tolerance, const char *file, int line,
                 const char *what) {
  cr_expect(fabs(found - wanted) <= tolerance, "%s:%d: %s is %.17g, not within %g of %.17g", file,
            line, what, found, tolerance, wanted);
}

const char *notes_of(const char *settings) {
  const size_t before = notes.length;
  run_study(study_of(settings));
  return TEXT("%s", notes.data + before);
}
