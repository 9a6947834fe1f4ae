/* The tables of tokamak.ini, from a G-EQDSK file. */
#pragma once
#include "field/equilibrium.h"
#include "field/geqdsk.h"

gyro_status tokamak_build(Geqdsk *file, int cocos, const Notes *notes, Equilibrium *e);
