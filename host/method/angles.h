/* Periodic coordinates, and a polar pair's angle. The state holds an angle within half a period of
 * 0, and a user's formulas are given its turns as GROUP_B, so that they see the whole angle. */
#pragma once
#include "method/model.h"

/* Fills in the model's angles, and adds periods(). */
gyro_status add_angles(Model *model);
void use_whole_angles(const Model *model, int count, Expr *formulas);
/* The same for a section. If it winds, as kernels/triggers/triggers.h says, *laps is what the turns
 * add to it, which are GROUP_A there; otherwise 0. One that holds the polar angle in any other way
 * is given that within half a turn of 0, and sets *wraps. */
gyro_status wind_section(const Model *model, LocatedText text, Expr *section, Expr *laps,
                         bool *wraps);
/* 0 unless the formula is just an angle. */
Expr period_of_angle(const Model *model, Expr formula);
