/* The formulas of the plasma that a particle collides with: see abi/plasma.h. */
#pragma once
#include "plan/plan.h"

static inline int plasma_width(const Plan *plan) {
  return PLASMA_PROFILES + 2 * plan->shape.backgrounds.count * PROFILE_WIDTH;
}
/* In the plan's system, or in a copy of it. */
gyro_status plasma_formulas(const Plan *plan, System *system, Expr *formulas);
