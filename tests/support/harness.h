/* What the tests share. Each test runs in its own process and scratch folder, in which systems/
 * leads to tests/systems. What these functions return lives until the test ends. */
#pragma once
#include "base/text.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#define SUITE(name) TestSuite(name, .init = harness_begin, .fini = harness_end)
/* Its kernels are compiled as a user's are, also where the others take tests/tools/quick-cc. */
#define OPTIMISED_SUITE(name) TestSuite(name, .init = harness_begin_optimised, .fini = harness_end)
void harness_begin(void);
void harness_begin_optimised(void);
void harness_end(void);

/* "cpu", or "cuda" on the stand-in and with GYROMAP_TEST_BACKEND=cuda. */
const char *test_backend(void);
/* How long a run this back end can afford: with GYROMAP_TEST_EFFORT=full, the longer. */
double affordable(double full, double interpreted);

extern Arena scratch;
#define TEXT(...) arena_format(&scratch, __VA_ARGS__)

/* Settings are NAME=VALUE between spaces, on top of the back end under test. */
gyro_study *study_of(const char *settings);
const gyro_results *run_study(const gyro_study *study);
const gyro_results *keep(gyro_results *results);
const gyro_results *resume(const char *path, const char *settings);
#define RUN(...) run_study(study_of(TEXT(__VA_ARGS__)))
gyro_status try_study(const gyro_study *study);
/* The settings must give this status, and a message that holds `cause`. */
void expect_error(gyro_status status, const char *settings, const char *cause);
/* All notes and warnings so far. */
const char *notes_given(void);

double *column_of(const gyro_results *results, const char *table, const char *column);
double column_sum(const gyro_results *results, const char *table, const char *column);
double cell(const gyro_results *results, const char *table, const char *column, int64_t row);
#define PARTICLE(results, column, row) cell(results, "particles", column, row)
#define SUMMARY(results, column, row) cell(results, "summary", column, row)

/* The first difference in any table, or NULL if all bits agree. */
const char *first_difference(const gyro_results *a, const gyro_results *b);
void expect_same_bits(const gyro_results *a, const gyro_results *b);
void expect_same_particle(const gyro_results *a, int64_t row_a, const gyro_results *b,
                          int64_t row_b);
void write_file(const char *path, const char *text);

#define EXPECT_NEAR(found, wanted, tolerance)                                                      \
  expect_near(found, wanted, tolerance, __FILE__, __LINE__, #found)
void expect_near(double found, double wanted, double tolerance, const char *file, int line,
                 const char *what);
void expect_holds(const char *text, const char *part);
/* Runs a study, and returns the notes and warnings that it alone gave. */
const char *notes_of(const char *settings);
#define EXPECT_SILENCE() cr_expect_null(strstr(notes_given(), "warning"), "%s", notes_given())
