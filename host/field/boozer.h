/* The tables of boozer.ini, from a boozmn or wout file. */
#pragma once
#include "field/equilibrium.h"

gyro_status boozer_load(const FieldFile *file, Equilibrium *e);
gyro_status vmec_load(const FieldFile *file, Equilibrium *e);
