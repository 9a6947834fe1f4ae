/* How a particle stands: X(name in code, name in tables, column of the summary, is a failure).
 * Files and the public gyro_fate hold a row's number, so a new row goes last. */
#ifndef GYROMAP_STATUS_H
#define GYROMAP_STATUS_H

#define STATUSES(X)                                                                                \
  X(RUNNING, "running", "running", false)                                                          \
  X(FINISHED, "finished", "finished", false)                                                       \
  X(BREAKDOWN, "breakdown", "breakdown", false)                                                    \
  X(STOPPED, "stopped", "stopped", false)                                                          \
  X(NO_CONVERGENCE, "no-convergence", "no_convergence", true)                                      \
  X(NON_FINITE, "non-finite", "non_finite", true)                                                  \
  X(DEGENERATE, "degenerate", "degenerate", true)                                                  \
  X(STEP_COLLAPSED, "step-collapsed", "step_collapsed", true)                                      \
  X(THERMALISED, "thermalised", "thermalised", false)

#define AS_STATUS(id, ...) STATUS_##id,
enum { STATUSES(AS_STATUS) STATUS_COUNT };

#endif
