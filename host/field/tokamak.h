/* The tables of tokamak.ini, from a G-EQDSK file. */
#pragma once
#include "field/equilibrium.h"

gyro_status tokamak_load(const FieldFile *file, Equilibrium *e);
