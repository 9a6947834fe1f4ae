/* --source: starts in proportion to a density per volume. */
#pragma once
#include "particle/particle.h"

/* Leaves to it the chart's places that the study does not give. */
gyro_status source_add(Plan *plan);
