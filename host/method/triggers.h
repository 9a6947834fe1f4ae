/* The formulas of kernels/triggers/triggers.h: the stops, the sections, and their trends. */
#pragma once
#include "method/source.h"

gyro_status add_triggers(Model *model, const Method *method, const KernelOptions *options);
/* Refuses a user's formula that reads a variable which the method lacks. */
gyro_status check_state_used(const Model *model, const Method *method, LocatedText text,
                             Expr formula);
/* A variable that the method rotates by a fixed angle has values at the ends of steps alone. */
bool reads_unresolved(const Model *model, Expr formula);
