/* A stand-in for the CUDA runtime, for tests on machines without a GPU. The unchanged back end
 * links against it. It runs NVRTC's PTX in an interpreter, and Thrust and cuRAND code on the CPU.
 */
#pragma once
#include "standin/ptx.h"

#include <cuda_runtime_api.h>

enum { STANDIN_MOST_DEVICES = 4 };
typedef enum { SOUND, OFF_BY_ONE, CONTRACTION, SPILLS_INLINE } Sabotage;

typedef struct {
  /* What it presents. Change these before a run. A program takes two of them from
   * STANDIN_ARCHITECTURE and STANDIN_DRIVER. */
  int devices, driver_version, architecture, multiprocessors, single_to_double;
  int threads_a_multiprocessor; /* each of which is given a stack at a kernel's first launch */
  size_t memory, more_stack;    /* the second is added to what a kernel needs */
  bool watchdog;
  double seconds_per_instruction; /* of one thread, on the device's own clock */
  long failing_call;              /* this call fails, counted from 1 */
  long lost_download;             /* this copy to the host is silently left out */
  Sabotage sabotage;

  /* What it has seen. */
  long calls, downloads, launches[STANDIN_MOST_DEVICES];
  unsigned most_blocks;
  const char *failed_call;
  int held; /* allocations, events and libraries */
  size_t bytes_up, bytes_down, stack_bytes;
  double longest_launch, device_seconds;
  PtxCounts advancing; /* by gyro_advance: sums and maxima over its launches */
} Standin;

extern Standin standin;
void standin_reset(void);

/* Between the stand-in's own files. Memory is that of the current device. */
extern int standin_device;
/* Counts a call. Returns the error that it must give instead of working, if any. */
cudaError_t standin_enter(const char *call);
cudaError_t standin_fail(cudaError_t error, const char *detail);
/* Runs the work that waits on the current device. */
cudaError_t standin_synchronize(void);
bool device_holds(uint64_t address, size_t size);
bool is_device_address(const void *address);
/* Device memory is protected from the host, but for the time of the device's own work. */
void device_expose(bool exposed);
size_t device_bytes_used(void);
/* Returns false if there is no room for them. */
bool device_reserve_stacks(size_t bytes_each);

/* The four words that cuRAND's own Philox gives at a block of a particle's stream. */
void curand_block(unsigned long long seed, unsigned long long particle, unsigned long long block,
                  unsigned *words);
