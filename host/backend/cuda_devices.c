/* Which GPUs there are, and what is missing when there are none. */
#include "backend/backend.h"
#include "backend/cuda_call.h"

static const char *advice_for(cudaError_t error) {
  switch (error) {
  case cudaErrorMemoryAllocation: return "; give a smaller --batch";
  case cudaErrorLaunchTimeout: return "; the display's watchdog ended the kernel";
  case cudaErrorUnsupportedPtxVersion: return "; the driver is older than the CUDA toolkit";
  case cudaErrorDevicesUnavailable: return "; another process holds the GPU";
  default: return "";
  }
}

gyro_status cuda_checked(int device, const char *call, cudaError_t error) {
  if (error == cudaSuccess) return GYRO_OK;
  cudaGetLastError(); /* or Thrust would report it again in a later run */
  return FAIL("GPU %d: %s failed: %s (%s)%s", device, call, cudaGetErrorString(error),
              cudaGetErrorName(error), advice_for(error));
}

gyro_status cuda_count(int *devices) {
  *devices = 0;
  const cudaError_t error = cudaGetDeviceCount(devices);
  if (error == cudaSuccess && *devices > 0) return GYRO_OK;
  *devices = 0;
  if (error == cudaSuccess || error == cudaErrorNoDevice)
    return FAIL("the NVIDIA driver finds no GPU (is CUDA_VISIBLE_DEVICES set?)");
  if (error != cudaErrorInsufficientDriver)
    return FAIL("CUDA cannot start: %s (%s)", cudaGetErrorString(error), cudaGetErrorName(error));
  int driver = 0;
  cudaDriverGetVersion(&driver);
  if (!driver)
    return FAIL(
        "no NVIDIA driver is installed (libcuda.so.1 was not found), so no GPU can be used");
  return FAIL("the NVIDIA driver supports CUDA %d.%d, and this build needs %d: update the driver",
              driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000);
}

bool cuda_is_faulty(void) {
  int driver = 0, devices = 0;
  cudaDriverGetVersion(&driver);
  const cudaError_t error = cudaGetDeviceCount(&devices);
  return driver && error != cudaSuccess && error != cudaErrorNoDevice;
}

gyro_status cuda_facts(int device, GpuFacts *facts) {
  struct cudaDeviceProp properties;
  int kilohertz, watchdog, single_to_double;
  CUDA(device, cudaGetDeviceProperties, &properties, device);
  CUDA(device, cudaDeviceGetAttribute, &kilohertz, cudaDevAttrClockRate, device);
  CUDA(device, cudaDeviceGetAttribute, &watchdog, cudaDevAttrKernelExecTimeout, device);
  CUDA(device, cudaDeviceGetAttribute, &single_to_double,
       cudaDevAttrSingleToDoublePrecisionPerfRatio, device);
  *facts = (GpuFacts){.architecture = 10 * properties.major + properties.minor,
                      .multiprocessors = properties.multiProcessorCount,
                      .resident_threads =
                          properties.multiProcessorCount * properties.maxThreadsPerMultiProcessor,
                      .watchdog = watchdog,
                      .clock = 1e3 * kilohertz};
  const double single_lanes = facts->architecture <= 80 ? 64 : 128;
  facts->single_rate = facts->clock * facts->multiprocessors * single_lanes;
  facts->peak_rate = facts->single_rate / GREATER(single_to_double, 1);
  snprintf(facts->description, sizeof facts->description,
           "GPU %d: %.80s, sm_%d, %d SMs, %.3g GB, FP64 at 1/%d%s", device, properties.name,
           facts->architecture, facts->multiprocessors, 1e-9 * (double)properties.totalGlobalMem,
           single_to_double, watchdog ? ", with a watchdog" : "");
  return GYRO_OK;
}
