#include "cli/references.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_COLUMNS = 16, NAME_BYTES = 32 };

typedef struct {
  char names[MOST_COLUMNS][NAME_BYTES];
  int count, step_column; /* settings come before the step, and the state after it */
} Header;

static const char *read_header(const char *text, Header *header) {
  *header = (Header){0};
  do {
    const int length = (int)strcspn(text, ",\r\n");
    snprintf(header->names[header->count], NAME_BYTES, "%.*s", length, text);
    if (strcmp(header->names[header->count], "step") == 0) header->step_column = header->count;
    header->count++;
    text += length;
  } while (*text++ == ',');
  return text;
}

static gyro_status run_case(gyro_study *study, const Header *header, const double *row,
                            gyro_results **results) {
  gyro_status status = GYRO_OK;
  for (int c = 0; c < header->count && status == GYRO_OK; c++) {
    char value[NAME_BYTES];
    snprintf(value, sizeof value, "%.17g", row[c]);
    if (c < header->step_column)
      status = gyro_study_set(study, header->names[c], value);
    else if (c > header->step_column && strcmp(header->names[c], "invariant") != 0)
      status = gyro_study_set_starts(study, header->names[c], &row[c], 1);
  }
  return status == GYRO_OK ? gyro_run(study, results) : status;
}

static void compare(const gyro_results *results, const Header *header, const double *row,
                    ReferenceErrors *errors) {
  for (int c = header->step_column + 1; c < header->count; c++) {
    const char *name = header->names[c];
    double found = NAN;
    gyro_results_read(results, "trajectory", name, (int64_t)row[header->step_column], 1, &found);
    double *worst = strncmp(name, "v_", 2) == 0 || strcmp(name, "invariant") == 0
                        ? &errors->velocity
                        : &errors->position;
    *worst = isnan(found) ? INFINITY : fmax(*worst, fabs(found - row[c]));
    errors->compared++;
  }
}

gyro_status references_check(gyro_study *study, const ReferenceFile *file,
                             ReferenceErrors *errors) {
  char system[NAME_BYTES];
  snprintf(system, sizeof system, "%.*s", (int)strcspn(file->name, "."), file->name);
  gyro_study_set(study, "system", system);
  gyro_study_set(study, "steps", "8");
  gyro_study_set(study, "record-every", "1");
  *errors = (ReferenceErrors){0};
  Header header;
  gyro_results *results = NULL;
  gyro_status status = GYRO_OK;
  for (const char *text = read_header(file->text, &header); status == GYRO_OK && *text;
       text += strspn(text, "\r\n")) {
    double row[MOST_COLUMNS] = {0};
    for (int c = 0; c < header.count; c++) {
      char *end;
      row[c] = strtod(text + (c > 0), &end);
      text = end;
    }
    if (row[header.step_column] == 0) {
      gyro_results_release(results);
      results = NULL;
      status = run_case(study, &header, row, &results);
    }
    if (status == GYRO_OK) compare(results, &header, row, errors);
  }
  gyro_results_release(results);
  return status;
}
