/* A compiled kernel on a device. It goes through the driver, since the runtime can load one only
 * from CUDA 12.8 on. The runtime finds the driver's functions, so libcuda is not linked. */
#pragma once
#include "backend/backend.h"

#include <cuda.h>

typedef struct {
  __typeof__(cuModuleLoadData) *load;
  __typeof__(cuModuleGetFunction) *find;
  __typeof__(cuModuleUnload) *unload;
  __typeof__(cuLaunchKernel) *launch;
  __typeof__(cuFuncGetAttribute) *attribute;
  CUmodule module;
  CUfunction kernels[2]; /* by Pass */
  int device;
  int stack_bytes; /* the most that a thread of either needs */
} CudaModule;

/* Each acts on the current device. Zero the module first, and release it whatever happened. */
gyro_status cuda_module_load(CudaModule *module, int device, const void *image);
gyro_status cuda_module_launch(const CudaModule *module, Pass pass, Job *job);
void cuda_module_release(CudaModule *module);
