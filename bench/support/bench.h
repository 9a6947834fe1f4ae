/* What the benchmarks share. They use the public API, and end the process on any failure. */
#pragma once
#include "base/clock.h"
#include "base/error.h"
#include "base/memory.h"
#include "support/settings_line.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

_Noreturn void quit(gyro_status status, const char *format, ...) PRINTF_LIKE(2);
void must(gyro_status status);
/* Valid until sixteen more have been made. */
const char *formatted(const char *format, ...) PRINTF_LIKE(1);

gyro_study *study_from(const char *settings);
/* Releases the study. */
gyro_results *run_once(gyro_study *study);
double value_at(const gyro_results *results, const char *table, const char *column, int64_t row);
double attribute_of(const gyro_results *results, const char *name);

/* `--name value` or `--name=value`, into whichever of the two is not NULL. */
typedef struct {
  const char *name;
  double *positive;
  const char **text;
} Option;
/* Takes what is its own out of the arguments. Other flags are set on `studies`, a list that ends
 * with NULL, and are refused if it is NULL. Returns how many plain words are left, from words[1].
 */
int options_parse(int count, char **words, const char *usage, const Option *options,
                  gyro_study *const *studies);

/* Refuses a file that exists. For no path, rows go nowhere. */
FILE *csv_create(const char *path, const char *header);
void csv_close(FILE *csv);

/* A path relative to the running program's folder. */
const char *beside_program(const char *relative);
/* Runs a program without a shell, and keeps the start of what it prints. Returns whether it
 * succeeded. */
bool run_program(const char *const *command, char *output, size_t size);
