/* Judging the orbits of a particle model by its conserved quantities. */
#pragma once
#include "plan/plan.h"

void report_orbit_errors(Plan *plan, const gyro_results *results, const Notes *notes);
