/* The table that places a start on a flux surface: its distance from the axis, by sqrt(psi_n) and
 * the geometric angle. */
#pragma once
#include "field/flux.h"

gyro_status surfaces_fit(const Flux *flux, Tables *tables, int table);
