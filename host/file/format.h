/* The results file, described in docs/file-format.md. */
#pragma once
#include "results/results.h"

#include <hdf5.h>

#define FORMAT_NAME "gyromap results"
enum { FORMAT_VERSION = 12, CHUNK_ROWS = 1 << 16 };

/* Writes a new file, with what a user has added to the file `earlier`, which may be NULL. `results`
 * must be complete. */
gyro_status results_write(gyro_results *results, const char *path, const char *earlier);
bool additions_copy(const gyro_results *results, hid_t old_file, hid_t new_file);
/* Reads and checks a whole file. Large arrays spill to `folder`; if NULL, only when they must. */
gyro_status results_read(gyro_results *results, const char *path, const char *folder);

/* Any HDF5 object, closed when it goes out of scope. */
static inline void handle_release(const hid_t *handle) {
  if (*handle >= 0) H5Idec_ref(*handle);
}
#define HANDLE SCOPED(handle_release) const hid_t

/* One thread's use of HDF5. It prints its errors unless told not to, and many builds of it serve
 * one thread at a time. */
typedef struct {
  H5E_auto2_t handler;
  void *data;
} Hdf5Access;
Hdf5Access hdf5_begin(void);
void hdf5_end(const Hdf5Access *held);
#define USING_HDF5                                                                                 \
  SCOPED(hdf5_end) __attribute__((unused)) const Hdf5Access access_held = hdf5_begin()
/* HDF5 1.10 leaks an object that fails its checksum, and would complain of that at exit. */
void hdf5_silence_at_exit(void);

/* Whether a column is stored state, and not derived from other columns. */
static inline bool column_is_direct(const Column *column) {
  return !column->by_point.data && column->form == AS_STORED && !column_is_empty(column);
}

/* Moves rows between memory and a one-dimensional dataset. */
static inline bool transfer_rows(hid_t dataset, int64_t first, int64_t count, double *values,
                                 bool writing) {
  const hsize_t start = (hsize_t)first, length = (hsize_t)count;
  HANDLE in_file = H5Dget_space(dataset);
  HANDLE in_memory = H5Screate_simple(1, &length, NULL);
  if (H5Sselect_hyperslab(in_file, H5S_SELECT_SET, &start, NULL, &length, NULL) < 0) return false;
  return (writing
              ? H5Dwrite(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)
              : H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values)) >= 0;
}

/* HDF5's own lock fails on some cluster file systems, and output.c has another. 1.12.0 cannot be
 * told, and takes HDF5_USE_FILE_LOCKING=FALSE from the environment. */
static inline void forgo_locks(hid_t access) {
#if HDF5_HAS_FILE_LOCKING
  H5Pset_file_locking(access, false, true);
#else
  (void)access;
#endif
}
/* For reading. On failure it is negative, and errno may tell why, but never that it is absent. */
hid_t hdf5_open(const char *path);
