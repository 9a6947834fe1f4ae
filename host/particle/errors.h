/* Judging the orbits of a particle model by its conserved quantities. */
#pragma once
#include "plan/plan.h"

/* Whether the system depends on the toroidal angle through its field's tables at the most. */
bool is_axisymmetric(System *system);
void report_orbit_errors(Plan *plan, const gyro_results *results, const Notes *notes);
