#include "field/netcdf_file.h"

#include <math.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <pthread.h>
#include <string.h>

/* netCDF's mark for a value that was never written is far above this. */
static const double LARGEST_VALUE = 1e30;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

bool is_netcdf(const Text *bytes) {
  return bytes->length >= 4 && ((memcmp(bytes->data, "CDF", 3) == 0 && bytes->data[3] <= 5) ||
                                memcmp(bytes->data, "\x89HDF", 4) == 0);
}

/* From memory, because netCDF reads the missing end of a file on disk as zeros, and takes some
 * paths for addresses on a network. */
gyro_status netcdf_open(NetcdfFile *file, const Text *bytes) {
  pthread_mutex_lock(&lock);
  file->holds_lock = true;
  file->is_open =
      nc_open_mem("field", NC_NOWRITE, bytes->length, bytes->data, &file->id) == NC_NOERR;
  if (file->is_open) return GYRO_OK;
  return REFUSE("netCDF cannot open it: it is truncated or damaged%s",
                *bytes->data == 'C' ? "" : ", or is an HDF5 file of another kind");
}

bool netcdf_has(const NetcdfFile *file, const char *array) {
  return file->is_open && nc_inq_varid(file->id, array, &(int){0}) == NC_NOERR;
}

void netcdf_release(NetcdfFile *file) {
  if (file->is_open) nc_close(file->id);
  if (file->holds_lock) pthread_mutex_unlock(&lock);
}

static gyro_status find_variable(const ArrayReader *r, const char *name, int *variable,
                                 double *size) {
  const int file = r->file->id;
  int rank, dimensions[NC_MAX_VAR_DIMS];
  if (nc_inq_varid(file, name, variable) != NC_NOERR ||
      nc_inq_varndims(file, *variable, &rank) != NC_NOERR || rank > 2 ||
      nc_inq_vardimid(file, *variable, dimensions) != NC_NOERR)
    return REFUSE("it has no array '%s', which a %s file must have", name, r->kind);
  *size = 1;
  for (int i = 0; i < rank; i++) {
    size_t length = 0;
    nc_inq_dimlen(file, dimensions[i], &length);
    *size *= (double)length;
  }
  return GYRO_OK;
}

gyro_status netcdf_values(const ArrayReader *r, const char *name, int count, int dummies,
                          double **values) {
  int variable;
  double size;
  TRY(find_variable(r, name, &variable, &size));
  if (size != count)
    return REFUSE("'%s' has %.0f values where the other arrays call for %d", name, size, count);
  *values = NEW(r->arena, double, count);
  if (nc_get_var_double(r->file->id, variable, *values) != NC_NOERR)
    return REFUSE("'%s' cannot be read: the file is truncated or damaged", name);
  for (int i = dummies; i < count; i++)
    if (!(fabs((*values)[i]) < LARGEST_VALUE))
      return REFUSE("value %d of '%s' is not a finite number", i + 1, name);
  return GYRO_OK;
}

gyro_status netcdf_count(const ArrayReader *r, const char *name, int least, int most, int *count) {
  double *value;
  TRY(netcdf_values(r, name, 1, 0, &value));
  if (*value < least || *value > most)
    return REFUSE("'%s' is %g, and must be from %d to %d", name, *value, least, most);
  *count = (int)*value;
  return GYRO_OK;
}

gyro_status netcdf_length(const ArrayReader *r, const char *name, int most, int *length) {
  double size;
  TRY(find_variable(r, name, &(int){0}, &size));
  if (size < 1 || size > most)
    return REFUSE("'%s' has %.0f values, and must have from 1 to %d", name, size, most);
  *length = (int)size;
  return GYRO_OK;
}
