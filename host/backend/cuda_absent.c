/* Stands where the CUDA back end would, in a build without the toolkit. */
#include "backend/backend.h"
#include "compile/gpu_kernel.h"

static gyro_status absent(void) {
  return FAIL("this gyromap was built without CUDA: install the CUDA toolkit, 12.0 or later, and "
              "build it again");
}

gyro_status cuda_count(int *devices) {
  *devices = 0;
  return absent();
}

bool cuda_is_faulty(void) { return false; }

gyro_status cuda_facts(int device, GpuFacts *facts) {
  (void)device, (void)facts;
  return absent();
}

gyro_status cuda_open(const Program *program, int device, const Notes *notes, Backend **backend) {
  (void)program, (void)device, (void)notes;
  *backend = NULL;
  return absent();
}

gyro_status gpu_kernel_compile(const char *source, bool in_single, int architecture,
                               GpuProduct product, const Notes *notes, Text *image) {
  (void)source, (void)in_single, (void)architecture, (void)product, (void)notes, (void)image;
  return absent();
}
