/* What a study cannot ask of a discrete map, which has nothing between its iterates. */
#pragma once
#include "plan/plan.h"

/* Before the model is derived. */
gyro_status discrete_check_settings(const Plan *plan, const gyro_study *study);
/* Once the sweep is built. */
gyro_status discrete_check_times(const Plan *plan, const gyro_study *study);
