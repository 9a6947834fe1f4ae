/* An open netCDF file. The library serves one thread at a time, so others wait until it is
 * released. */
#pragma once
#include "base/text.h"

/* Zero it first, and release it whatever happened. */
typedef struct {
  int id;
  bool is_open, holds_lock;
} NetcdfFile;

bool is_netcdf(const Text *bytes);
gyro_status netcdf_open(NetcdfFile *file, const Text *bytes);
bool netcdf_has(const NetcdfFile *file, const char *array);
void netcdf_release(NetcdfFile *file);

/* Reads arrays of up to two dimensions. */
typedef struct {
  Arena *arena;
  const NetcdfFile *file;
  const char *kind; /* of file, for messages */
} ArrayReader;

/* The first `dummies` entries may hold anything. */
gyro_status netcdf_values(const ArrayReader *r, const char *name, int count, int dummies,
                          double **values);
gyro_status netcdf_count(const ArrayReader *r, const char *name, int least, int most, int *count);
gyro_status netcdf_length(const ArrayReader *r, const char *name, int most, int *length);
