/* Where a particle in a tokamak is lost. */
#pragma once
#include "field/equilibrium.h"
#include "field/outlines.h"

/* Stores the wall as that table, and describes it. */
gyro_status wall_build(const Flux *flux, const Outline *boundary, int table, const Notes *notes,
                       Equilibrium *e);
