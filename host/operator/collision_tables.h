/* The tables `heating` and `distribution`, from the sums of kernels/abi/collision_sums.h. */
#pragma once
#include "plan/plan.h"

gyro_status tabulate_collisions(const Plan *plan, gyro_results *results);
