/* The formulas and tables of the action, for kernels/invariants. */
#pragma once
#include "method/methods.h"

/* A system's `fast_frequency` asks for the action of its flow. Without one, a method that rotates
 * has an action of its own. A fast-slow system's map does not follow the flow at all. */
bool action_is_of_map(const Model *model, const Method *method);
/* Reads `fast_frequency`, where the system has one. */
gyro_status read_fast_frequency(Model *model);
gyro_status add_action(Model *model, const Method *method, int turns);
