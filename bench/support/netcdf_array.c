#include "support/netcdf_array.h"

#include <netcdf.h>
#include <stdio.h>

bool netcdf_put_array(int file, const char *name, int rows, int columns, const double *values) {
  int axes[2], rank = 0, variable;
  nc_redef(file); /* which a new file refuses, being in that mode */
  for (int axis = 0; axis < 2; axis++) {
    const int length = axis ? columns : rows;
    char label[NC_MAX_NAME];
    snprintf(label, sizeof label, "%s_%s", name, axis ? "columns" : "rows");
    if (length && nc_def_dim(file, label, (size_t)length, &axes[rank++]) != NC_NOERR) return false;
  }
  return nc_def_var(file, name, NC_DOUBLE, rank, axes, &variable) == NC_NOERR &&
         nc_enddef(file) == NC_NOERR && nc_put_var_double(file, variable, values) == NC_NOERR;
}
