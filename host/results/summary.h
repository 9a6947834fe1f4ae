/* The summary, survival and loss tables, from the histogram. */
#pragma once
#include "results/results.h"

enum { QUANTILE_COUNT = 5 };
extern const int QUANTILE_PERCENTS[QUANTILE_COUNT];

/* Between the counts of each status and the quantiles. Those up to STEPS are whole numbers. */
#define SUMMARY_COLUMNS(X)                                                                         \
  X(FAILED, "failed")                                                                              \
  X(BROKE_DOWN, "broke_down")                                                                      \
  X(CENSORED, "censored")                                                                          \
  X(FAILED_AFTER_BREAKDOWN, "failed_after_breakdown")                                              \
  X(SHORT_WINDOWS, "short_windows")                                                                \
  X(STEPS, "steps")                                                                                \
  X(LONGEST_TIME, "longest_time")                                                                  \
  X(ENERGY_ERROR, "energy_error")                                                                  \
  X(INVARIANT_DRIFT, "invariant_drift")                                                            \
  X(STOPPED_FRACTION, "stopped_fraction")                                                          \
  X(STOP_MEDIAN, "stop_time_q50")

/* Later columns, where the particles have weights. */
#define WEIGHT_COLUMNS(X)                                                                          \
  X(WEIGHT, "weight")                                                                              \
  X(EFFECTIVE_PARTICLES, "effective_particles")                                                    \
  X(BROKE_DOWN_FRACTION, "broke_down_fraction")                                                    \
  X(FAILED_WEIGHT, "failed_weight")

/* And after those. */
#define LOSS_COLUMNS(X)                                                                            \
  X(LOSS, "loss")                                                                                  \
  X(LOSS_LOW, "loss_low")                                                                          \
  X(LOSS_HIGH, "loss_high")                                                                        \
  X(RELATIVE_ENERGY_ERROR, "relative_energy_error")

/* And where particles lose their energy at a wall. The table `loss` has the first three too. */
#define ENERGY_COLUMNS(X)                                                                          \
  X(ENERGY_LOSS, "energy_loss")                                                                    \
  X(ENERGY_LOSS_LOW, "energy_loss_low")                                                            \
  X(ENERGY_LOSS_HIGH, "energy_loss_high")                                                          \
  X(SOURCE_POWER, "source_power")

#define AS_SUMMARY_COLUMN(id, name) SUMMARY_##id,
enum {
  SUMMARY_POINT,
  SUMMARY_PARTICLES,
  SUMMARY_STATUSES,
  SUMMARY_LAST_STATUS = SUMMARY_STATUSES + STATUS_COUNT - 1,
  SUMMARY_COLUMNS(AS_SUMMARY_COLUMN) SUMMARY_QUANTILES, /* each with its two limits */
  SUMMARY_LAST_QUANTILE = SUMMARY_QUANTILES + 3 * QUANTILE_COUNT - 1,
  WEIGHT_COLUMNS(AS_SUMMARY_COLUMN) LOSS_COLUMNS(AS_SUMMARY_COLUMN)
      ENERGY_COLUMNS(AS_SUMMARY_COLUMN) SUMMARY_WIDTH
};

enum {
  SURVIVAL_POINT,
  SURVIVAL_STEP,
  SURVIVAL_TIME,
  SURVIVAL_AT_RISK,
  SURVIVAL_EVENTS,
  SURVIVAL_ESTIMATE,
  SURVIVAL_LOW,
  SURVIVAL_HIGH,
  SURVIVAL_WIDTH
};

/* A row of a loss curve is like one of a survival curve, and then has its stop, and the
 * energy's loss with its limits. */
enum { LOSS_STOP = SURVIVAL_WIDTH, LOSS_OF_ENERGY, LOSS_WIDTH = LOSS_OF_ENERGY + 3 };

gyro_status summarize(gyro_results *results);
/* A column of the summary, added over the sweep. */
double summary_total(const gyro_results *results, int column);
