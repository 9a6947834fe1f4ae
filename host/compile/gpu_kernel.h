/* A kernel compiled by NVRTC, which is loaded when first needed. */
#pragma once
#include "base/text.h"

typedef enum { GPU_LOADABLE, GPU_PTX } GpuProduct;

/* `architecture` is 80 for sm_80. GPU_LOADABLE is a cubin, or PTX for a GPU newer than NVRTC. */
gyro_status gpu_kernel_compile(const char *source, bool in_single, int architecture,
                               GpuProduct product, const Notes *notes, Text *image);
