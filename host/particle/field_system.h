/* Systems on a field: a particle model, or a user's system whose tables come from --field. */
#pragma once
#include "particle/particle.h"

/* The chart whose tables the system takes, or NULL. With a study, that must have a field. */
const FieldChart *chart_of_system(const System *system, const gyro_study *study);
/* Loads the field, and the system of plan->particle. If that is NULL, plan->system is a user's, and
 * is read again with the field's own numbers. */
gyro_status field_system_load(Plan *plan, const gyro_study *study);
/* Sets plan->study to a copy that has a method, a step and the stop at the wall. */
void field_system_complete_study(Plan *plan, const gyro_study *study);
/* Makes a round number, no longer than `longest`, that copy's --dt. */
void field_system_set_step(Plan *plan, double longest);
/* After that, gives another setting a value, unless the study has one. */
void field_system_set_limit(Plan *plan, SettingId id, double value);
