/* The file of --profiles. Each column that a formula names becomes a table of the system, against
 * the flux label, and a definition that reads it where the particle is. */
#pragma once
#include "plan/plan.h"

/* Fits the columns into plan->profiles, lists them, and adds to the text of the system. */
gyro_status profiles_declare(Plan *plan, const gyro_study *study, const System *system, Text *text,
                             Names *columns);
bool is_profile_table(const gyro_study *study, const System *system, int table);
/* Once the plan's system has begun its tables. */
gyro_status profiles_adopt(Plan *plan, const gyro_study *study, Names columns);
