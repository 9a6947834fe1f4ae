/* The plasma's last closed surface, for pictures. */
#pragma once
#include "plan/plan.h"

/* Adds a line for each of some even values of the toroidal coordinate in a field period. It has
 * that value, and then R, Z and phi at even poloidal angles. Adds nothing if the system lacks
 * those. */
void boundary_describe(const Plan *plan, Text *text);
