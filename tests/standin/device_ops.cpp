// The product's Thrust and cuRAND code, compiled for the CPU.
#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#define QUALIFIERS static inline
#include <cuda_runtime.h>

#include "batch/device_ops.cu" // NOLINT(bugprone-suspicious-include)
