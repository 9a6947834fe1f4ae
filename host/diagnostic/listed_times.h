/* For the diagnostics that use kernels/particle/listed_times.h. */
#pragma once
#include "plan/plan.h"

/* If a time lies outside the run of one of the first `particles` of a sweep point. */
void warn_about_missed_times(const Plan *plan, const gyro_results *results, const char *flag,
                             Listing times, int64_t particles, const Notes *notes);
