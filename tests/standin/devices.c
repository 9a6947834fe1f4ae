/* The devices that the stand-in presents. */
#include "standin/standin.h"

#include <stdio.h>

static cudaError_t enter_for(const char *call, int device) {
  const cudaError_t error = standin_enter(call);
  return error || (device >= 0 && device < standin.devices)
             ? error
             : standin_fail(cudaErrorInvalidDevice, "no such device");
}

cudaError_t cudaDriverGetVersion(int *driverVersion) {
  *driverVersion = standin.driver_version;
  return cudaSuccess;
}

/* On failure the real one leaves the count unwritten. */
cudaError_t cudaGetDeviceCount(int *count) {
  if (standin.driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  if (!standin.devices) return cudaErrorNoDevice;
  const cudaError_t error = standin_enter(__func__);
  if (!error) *count = standin.devices;
  return error;
}

cudaError_t cudaSetDevice(int device) {
  const cudaError_t error = enter_for(__func__, device);
  if (!error) standin_device = device;
  return error;
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *prop, int device) {
  const cudaError_t error = enter_for(__func__, device);
  if (error) return error;
  *prop = (struct cudaDeviceProp){.name = "PTX interpreter (no hardware)",
                                  .major = standin.architecture / 10,
                                  .minor = standin.architecture % 10,
                                  .multiProcessorCount = standin.multiprocessors,
                                  .maxThreadsPerMultiProcessor = standin.threads_a_multiprocessor,
                                  .totalGlobalMem = standin.memory};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attr, int device) {
  const cudaError_t error = enter_for(__func__, device);
  if (error) return error;
  switch (attr) {
  case cudaDevAttrClockRate: *value = 1400000; break;
  case cudaDevAttrKernelExecTimeout: *value = standin.watchdog; break;
  case cudaDevAttrSingleToDoublePrecisionPerfRatio: *value = standin.single_to_double; break;
  default: return standin_fail(cudaErrorNotSupported, "an attribute that the stand-in lacks");
  }
  return cudaSuccess;
}
