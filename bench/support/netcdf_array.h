/* Writing an array of a model equilibrium. */
#pragma once
#include <stdbool.h>

/* Adds it to an open netCDF file. It lacks an axis whose length is 0. Returns whether that worked.
 */
bool netcdf_put_array(int file, const char *name, int rows, int columns, const double *values);
