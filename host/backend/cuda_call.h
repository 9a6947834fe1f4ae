#pragma once
#include "base/error.h"

#include <cuda_runtime_api.h>

/* GYRO_OK, or a failure that names the device, the call and what the user can do. */
gyro_status cuda_checked(int device, const char *call, cudaError_t error);
#define CUDA(device, function, ...) TRY(cuda_checked(device, #function, function(__VA_ARGS__)))
