/* The table `footprint`: the power that lost particles bring to each cell of the wall. */
#pragma once
#include "plan/plan.h"

/* Refuses a bad --wall-cells before the run. */
gyro_status footprint_check(const Plan *plan);
gyro_status tabulate_footprint(Plan *plan, gyro_results *results);
