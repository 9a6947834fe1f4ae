/* When a run starts and ends, and at which times it records. */
#pragma once
#include "plan/plan.h"

/* Reads --step-error's rules and --record-at. */
gyro_status timing_read_rules(Plan *plan, const gyro_study *study);
/* Those of them that may be chosen with the step, and are then read again. */
gyro_status timing_read_step_limits(Plan *plan, const gyro_study *study);
/* Once the sweep and the own parameters are known. `stored` is NULL for a new run. */
gyro_status timing_plan(Plan *plan, const gyro_study *study, const gyro_results *stored);
/* Sets the clocks of some particles whose parameters are in the results, if the run is timed. */
gyro_status timing_set_clocks(Plan *plan, gyro_results *results, int64_t first, int64_t count);
/* Readies a stored run's particles for the plan's end. */
gyro_status timing_reopen(Plan *plan, gyro_results *results);
/* Warns about the input of a new run. */
void timing_review(const Plan *plan, const Notes *notes);
/* Tells of orbits on which error control ended at the limit of rounding. */
void timing_report(const gyro_results *results, const Notes *notes);
