/* Checking a back end against the reference steps, which were computed from the generating
 * functions alone in 100-digit arithmetic. */
#pragma once
#include <gyromap/gyromap.h>
#include <stdbool.h>

typedef struct {
  const char *name, *text;
} ReferenceFile;
/* Ends with a NULL name. A name is the system's, with ".csv". */
extern const ReferenceFile embedded_references[];

/* The largest differences over all cases and steps. */
typedef struct {
  double position, velocity;
  int compared;
} ReferenceErrors;

/* About 100 times the largest errors on the CPU, and 10 times in single precision. A velocity is a
 * difference of positions over hbar^2. */
static inline bool references_are_met(ReferenceErrors errors, bool in_single) {
  return errors.position <= (in_single ? 1e-6 : 1e-13) &&
         errors.velocity <= (in_single ? 2e-3 : 3e-11);
}

/* Runs the file's cases on the back end that `study` is set to. It changes the study. */
gyro_status references_check(gyro_study *study, const ReferenceFile *file, ReferenceErrors *errors);
