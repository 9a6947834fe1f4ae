/* The tables of boozer.ini, from a boozmn file. */
#pragma once
#include "field/equilibrium.h"

gyro_status boozer_load(const FieldFile *file, Equilibrium *e);
