/* Stands between the back end and kernels/batch/device_ops.cu, which is built for Thrust's CPP
 * system. */
#include "batch/device_ops.h"
#include "standin/standin.h"

/* The linker's --wrap fixes these names. */
// NOLINTBEGIN(bugprone-reserved-identifier)
__typeof__(device_draw) __real_device_draw, __wrap_device_draw;
__typeof__(device_list_running) __real_device_list_running, __wrap_device_list_running;
__typeof__(device_tally) __real_device_tally, __wrap_device_tally;

static const char *begin(const char *call, const void *array, size_t bytes) {
  cudaError_t error = standin_enter(call);
  if (!error) error = standin_synchronize();
  if (!error && !device_holds((uint64_t)array, bytes))
    error =
        standin_fail(cudaErrorIllegalAddress, "Thrust was given memory of the host or another GPU");
  device_expose(!error);
  return error ? cudaGetErrorString(error) : NULL;
}

static const char *end(const char *error) {
  device_expose(false);
  return error;
}

const char *__wrap_device_draw(const Draw *draw, long long first_particle, long long count,
                               double *values) {
  const char *error = begin("device_draw", values, count * sizeof *values);
  return error ? error : end(__real_device_draw(draw, first_particle, count, values));
}

const char *__wrap_device_list_running(const BatchView *view, long long count, long long *live,
                                       long long *live_count, double *steps_left) {
  const char *error = begin("device_list_running", live, count * sizeof *live);
  return error ? error : end(__real_device_list_running(view, count, live, live_count, steps_left));
}

const char *__wrap_device_tally(const BatchView *view, long long count, Bin *bins, Bin *scratch,
                                long long *bin_count) {
  const char *error = begin("device_tally", bins, count * sizeof *bins);
  /* The real sort takes a second array from the device's free memory. */
  if (!error && count * sizeof *bins > standin.memory - device_bytes_used())
    return end("out of memory");
  return error ? error : end(__real_device_tally(view, count, bins, scratch, bin_count));
}
// NOLINTEND(bugprone-reserved-identifier)
