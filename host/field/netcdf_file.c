#include "field/netcdf_file.h"

#include <netcdf.h>
#include <netcdf_mem.h>
#include <pthread.h>
#include <string.h>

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
