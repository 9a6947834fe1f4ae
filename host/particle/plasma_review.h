/* Says what the plasma is like where the particles start, and refuses one that is of no use there.
 */
#pragma once
#include "plan/plan.h"

gyro_status plasma_review(Plan *plan);
