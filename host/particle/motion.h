/* Checking the starts of a particle model, and choosing its step. */
#pragma once
#include "particle/particle.h"

/* Once the starts are built. */
gyro_status motion_settle(Plan *plan);
