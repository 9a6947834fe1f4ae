/* Choosing the hardware of one process. */
#pragma once
#include "backend/backend.h"
#include "base/limits.h"

typedef enum { WANT_AUTO, WANT_CPU, WANT_CUDA } Wanted;

typedef struct {
  Wanted wanted;
  int threads, lanes; /* 0 for all */
  bool all_devices;
  int devices[MAX_DEVICES], device_count; /* none for the default */
  int local_rank;                         /* in a shared run, picks one of the devices; else -1 */
  int64_t particles;                      /* this process's share */
} Placement;

/* Fills `backends`, which has room for MAX_DEVICES. The caller releases them, on failure too. */
gyro_status placement_open(const Placement *placement, const Program *program, const Notes *notes,
                           Backend **backends, int *count);
/* Whether the latest error is a GPU's, on this rank or another. */
bool error_is_of_gpu(void);
