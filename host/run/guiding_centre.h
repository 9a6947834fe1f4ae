/* The system that --field brings, and the settings that it adds to a study. */
#pragma once
#include "field/equilibrium.h"
#include "plan/plan.h"

bool is_guiding_centre(const gyro_study *study);
/* Loads the field and the system. Sets plan->study to a copy that has a method, a step and the stop
 * at the wall. */
gyro_status guiding_centre_load(Plan *plan, const gyro_study *study);
/* Once the starts are built. Where the step was not given, it replaces the stand-in for it. */
gyro_status guiding_centre_settle(Plan *plan);
/* The file that --field names, under any --cocos. */
gyro_status field_load(Equilibrium *e, const gyro_study *study);
