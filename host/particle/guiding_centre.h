#pragma once
#include "particle/particle.h"

/* Tells the errors without their units, and warns where they are too large. */
void guiding_centre_report(Plan *plan, const gyro_results *results, const Notes *notes);
