/* A kernel compiled by the system's C compiler for this CPU, and loaded. */
#pragma once
#include "abi/job.h"
#include "base/error.h"

#include <stdbool.h>

typedef struct {
  void *library;
  int image; /* the memory file that it was loaded from */
  CpuEntry *start, *advance;
  int lanes, groups;
} CpuKernel;

int cpu_widest_lanes(void);
/* `lanes` counts doubles, and is 0 for the widest. In single precision a vector has twice as many.
 */
int cpu_kernel_lanes(int lanes, bool in_single);
gyro_status cpu_kernel_load(CpuKernel *kernel, const char *source, bool in_single, int lanes,
                            const Notes *notes);
void cpu_kernel_release(CpuKernel *kernel);
