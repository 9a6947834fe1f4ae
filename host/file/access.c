/* The part of format.h that shares HDF5 with the rest of the process. */
#include "file/format.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static void take_lock(void) { pthread_mutex_lock(&lock); }
static void drop_lock(void) { pthread_mutex_unlock(&lock); }

/* Or a child could be born while another thread holds the lock, and wait for ever. */
__attribute__((constructor)) static void hold_lock_over_forks(void) {
  pthread_atfork(take_lock, drop_lock, drop_lock);
}

static void silence(void) { H5Eset_auto2(H5E_DEFAULT, NULL, NULL); }

Hdf5Access hdf5_begin(void) {
  take_lock();
  Hdf5Access held = {0};
  H5Eget_auto2(H5E_DEFAULT, &held.handler, &held.data);
  silence();
  return held;
}

void hdf5_end(const Hdf5Access *held) {
  H5Eset_auto2(H5E_DEFAULT, held->handler, held->data);
  drop_lock();
}

hid_t hdf5_open(const char *path) {
  HANDLE access = H5Pcreate(H5P_FILE_ACCESS);
  forgo_locks(access);
  errno = 0;
  hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
  /* HDF5 refuses a file that this process has open with other options, as h5py may. Under another
   * driver it does not see that they are the same. */
  if (file < 0 && errno != ENOMEM && H5Pset_fapl_stdio(access) >= 0)
    file = H5Fopen(path, H5F_ACC_RDONLY, access);
  if (errno == ENOENT) errno = 0; /* after any failure, HDF5 1.14 looks for its plugins' folder */
  return file;
}

void hdf5_silence_at_exit(void) {
  static bool registered;
  if (!registered) registered = atexit(silence) == 0;
}
