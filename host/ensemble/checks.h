/* What a system file claims, checked in numbers where the particles start. */
#pragma once
#include "ensemble/starts.h"
#include "ensemble/sweep.h"

/* The metric, the scales and the periods, at starts spread over the ensemble and the sweep. The
 * model's source must have been generated. */
gyro_status check_at_starts(const Model *model, const Sweep *sweep, const Times *times,
                            const Starts *starts);
