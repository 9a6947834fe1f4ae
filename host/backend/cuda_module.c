#include "backend/cuda_module.h"

#include "backend/cuda_call.h"

enum { DRIVER_INTERFACE = 12000 };

/* The runtime gives the driver's errors the same numbers. */
#define DRIVER(module, name, call) TRY(cuda_checked((module)->device, name, (cudaError_t)(call)))

static gyro_status find_entry(int device, const char *name, void *function) {
  enum cudaDriverEntryPointQueryResult found = cudaDriverEntryPointSuccess;
#if CUDART_VERSION >= 12050
  CUDA(device, cudaGetDriverEntryPointByVersion, name, function, DRIVER_INTERFACE,
       cudaEnableLegacyStream, &found);
#else
  CUDA(device, cudaGetDriverEntryPoint, name, function, cudaEnableLegacyStream, &found);
#endif
  return found == cudaDriverEntryPointSuccess ? GYRO_OK
                                              : FAIL("the NVIDIA driver lacks %s: update it", name);
}

gyro_status cuda_module_load(CudaModule *m, int device, const void *image) {
  m->device = device;
  TRY(find_entry(device, "cuModuleLoadData", &m->load));
  TRY(find_entry(device, "cuModuleGetFunction", &m->find));
  TRY(find_entry(device, "cuModuleUnload", &m->unload));
  TRY(find_entry(device, "cuLaunchKernel", &m->launch));
  TRY(find_entry(device, "cuFuncGetAttribute", &m->attribute));
  DRIVER(m, "cuModuleLoadData", m->load(&m->module, image));
  DRIVER(m, "cuModuleGetFunction", m->find(&m->kernels[PASS_START], m->module, "gyro_start"));
  DRIVER(m, "cuModuleGetFunction", m->find(&m->kernels[PASS_ADVANCE], m->module, "gyro_advance"));
  for (int pass = 0; pass < COUNT_OF(m->kernels); pass++) {
    int bytes = 0;
    DRIVER(m, "cuFuncGetAttribute",
           m->attribute(&bytes, CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES, m->kernels[pass]));
    m->stack_bytes = GREATER(m->stack_bytes, bytes);
  }
  return GYRO_OK;
}

gyro_status cuda_module_launch(const CudaModule *m, Pass pass, Job *job) {
  const unsigned blocks = (unsigned)((GREATER(job->count, 1) + BLOCK_THREADS - 1) / BLOCK_THREADS);
  DRIVER(m, "cuLaunchKernel",
         m->launch(m->kernels[pass], blocks, 1, 1, BLOCK_THREADS, 1, 1, 0, NULL, (void *[]){job},
                   NULL));
  return GYRO_OK;
}

void cuda_module_release(CudaModule *m) {
  if (m->module) m->unload(m->module);
}
