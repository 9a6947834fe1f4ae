/* The Maxwellians of --background. */
#pragma once
#include "plan/plan.h"

/* Sets the plan's backgrounds, their names and the rules of collisions, if there are any. */
gyro_status backgrounds_read(Plan *plan);
/* For messages. The Coulomb logarithm comes after each background's density and temperature. */
const char *profile_title(Arena *arena, const Plan *plan, int profile);
