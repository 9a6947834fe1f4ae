/* What --mean, --histogram and --sample-at ask for, and the room that it takes. */
#pragma once
#include "plan/plan.h"

gyro_status sum_rules_read(Plan *plan, const gyro_study *study);
/* Once the sweep and the clock are known. */
gyro_status sum_rules_lay_out(Plan *plan);
