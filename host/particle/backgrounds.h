/* The Maxwellians of --background, and the formulas of the plasma that they make. */
#pragma once
#include "plan/plan.h"

/* Sets the plan's backgrounds, their names and the rules of collisions, if there are any. */
gyro_status backgrounds_read(Plan *plan);

static inline int plasma_width(const Plan *plan) {
  return PLASMA_PROFILES + 2 * plan->shape.backgrounds.count * PROFILE_WIDTH;
}
/* Those of abi/plasma.h, in the plan's system or a copy of it. */
gyro_status plasma_formulas(const Plan *plan, System *system, Expr *formulas);
/* For messages. The Coulomb logarithm comes after each background's density and temperature. */
const char *profile_title(Arena *arena, const Plan *plan, int profile);

/* Says what the plasma is like where the particles start, and refuses one that is of no use there.
 */
gyro_status backgrounds_review(Plan *plan);
