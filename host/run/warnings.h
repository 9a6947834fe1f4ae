/* What a user must be told, though the run goes ahead. */
#pragma once
#include "plan/plan.h"

/* idle_input.c: input that has no effect, or perhaps not the one that was meant. */
void warn_about_input(Plan *plan, const gyro_study *study);
/* failures.c: particles that failed and formulas that had no value, with the cause. */
void warn_about_failures(Plan *plan, const gyro_results *results, const Notes *notes);
/* extremes.c: units in which the generated formulas overflow or underflow. */
void warn_about_extremes(const Plan *plan, const gyro_results *results, const Notes *notes);
