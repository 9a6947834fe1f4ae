/* A diagnostic measures something along each orbit. It is a description, in a file of this folder,
 * and the file kernels/diagnostics/NAME.h. One that has the hook ON_KICK is an operator, and its
 * files are in host/operator and kernels/operators. */
#pragma once
#include "plan/plan.h"

/* kernels/diagnostics/diagnostic.h says what each is. */
// clang-format off
#define EACH_HOOK(X) \
  X(ON_START) X(ON_LOAD) X(ON_STEP) X(ON_EVENT) X(ON_RARE_EVENT) X(ON_ALARM) X(ON_WATCH) \
  X(ON_CROSSING) X(ON_HALT) X(ON_END) X(ON_ROW) X(ON_JUMP) X(ON_KICK)
// clang-format on
#define AS_HOOK(id) id,
typedef enum { EACH_HOOK(AS_HOOK) HOOK_COUNT } Hook;

enum { MOST_OWN_QUANTITIES = 20 };

/* All but the first three members may be left out. */
typedef struct {
  const char *name;
  bool hooks[HOOK_COUNT]; /* those that its kernel file defines */
  bool (*is_wanted)(const Plan *plan);
  const Quantity *quantities[MOST_OWN_QUANTITIES + 1];       /* up to a NULL */
  bool (*omits)(const Plan *plan, const Quantity *quantity); /* in this run */
  const RowTable *rows;
  int (*rows_a_step)(const Plan *plan); /* the most that one particle writes, if that is not 1 */
  /* Adds the constants and functions that its kernel file states. */
  gyro_status (*derive)(Plan *plan);
  void (*review)(const Plan *plan, const Notes *notes); /* warns about the input of a new run */
  void (*reopen)(gyro_results *results);                /* readies a stored run for more steps */
  /* Warns about what a finished run has measured. */
  void (*report)(const Plan *plan, const gyro_results *results, const Notes *notes);
} Diagnostic;

/* Hooks are called in this order. */
// clang-format off
#define EACH_DIAGNOSTIC(X) \
  X(ENERGY) X(OBSERVABLES) X(ACTION) X(BREAKDOWN) X(FREQUENCIES) X(AUDIT) X(TRAJECTORY) X(STOPS) \
  X(TIMETABLE) X(SECTIONS) X(ROUNDING) X(SAMPLES) X(SAMPLES_WITHIN) X(RESIDENCE) X(SUMS) \
  X(CHAOS) X(BOUNCES) X(COLLISIONS)
// clang-format on

#define DECLARE_DIAGNOSTIC(id) extern const Diagnostic id##_DIAGNOSTIC;
EACH_DIAGNOSTIC(DECLARE_DIAGNOSTIC)

/* What is read outside its own description. */
extern const Quantity ENERGY_ERROR, ENERGY_NOISE, ENERGY_SCALE, START_ENERGY, LARGEST_CHANGE,
    FIRST_VALUE, BREAKDOWN_STEP, WEIGHTED_DRIFT, STEP_ANGLE, STOPPED_BY, LARGEST_VALUE,
    PLASMA_FAULT_LABEL;
extern const RowTable HITS, TRAJECTORY;
