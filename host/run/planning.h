/* Making a plan from a study. */
#pragma once
#include "backend/placement.h"
#include "plan/plan.h"

gyro_status plan_new_run(Plan *plan, const gyro_study *study);
gyro_status plan_resumed_run(Plan *plan, const gyro_study *study, const gyro_results *stored);
/* Needs only the system. With a step as well, it is the very kernel that the study would run. */
gyro_status plan_kernel_only(Plan *plan, const gyro_study *study);
gyro_status plan_placement(const gyro_study *study, Placement *placement);
