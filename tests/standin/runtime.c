/* Devices, errors, and the stream: work waits in a queue until something synchronises. */
#include "abi/job.h"
#include "base/text.h"
#include "standin/standin.h"

#include <cuda.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
  MOST_QUEUED = 16,
  PARAMETER_BYTES = 512, /* of the 4096 that any GPU takes */
  RESIDENT_THREADS = 512,
  SHARED_BYTES = 48 << 10,
  MOST_STACK_BYTES = 512 << 10
};
static const double WATCHDOG_SECONDS = 2;

struct CUevent_st {
  int device;
  bool happened;
  double time;
};
struct CUfunc_st {
  const PtxModule *module;
  PtxFunction *function;
  size_t stack_bytes;
};
struct CUmod_st {
  PtxModule module;
};

typedef struct {
  cudaEvent_t event;
  CUfunction kernel;
  unsigned blocks, threads;
  unsigned char parameters[PARAMETER_BYTES];
  void *cleared;
  int value;
  size_t size;
} Work;

static struct {
  Work queue[MOST_QUEUED];
  double clock;
  int queued;
  cudaError_t sticky; /* after a kernel's fault, every call fails */
} devices[STANDIN_MOST_DEVICES];
#define DEVICE (devices[standin_device])

Standin standin;
int standin_device;
static cudaError_t last_error;
static char last_detail[sizeof ptx_error];

__attribute__((constructor)) void standin_reset(void) {
  standin = (Standin){.devices = 1,
                      .driver_version = CUDART_VERSION,
                      .architecture = 80,
                      .multiprocessors = 2,
                      .single_to_double = 2,
                      .threads_a_multiprocessor = 2048,
                      .memory = (size_t)1 << 34,
                      .seconds_per_instruction = 1e-8,
                      .held = standin.held};
  const char *architecture = getenv("STANDIN_ARCHITECTURE"), *driver = getenv("STANDIN_DRIVER");
  if (architecture) standin.architecture = (int)strtol(architecture, NULL, 10);
  if (driver) standin.driver_version = (int)strtol(driver, NULL, 10);
  memset(devices, 0, sizeof devices);
  standin_device = 0;
}

cudaError_t standin_fail(cudaError_t error, const char *detail) {
  snprintf(last_detail, sizeof last_detail, "%s", detail);
  return last_error = error;
}

cudaError_t standin_enter(const char *call) {
  if (++standin.calls != standin.failing_call) return DEVICE.sticky;
  standin.failed_call = call;
  return standin_fail(cudaErrorUnknown, "an injected failure");
}

#define ENTER()                                                                                    \
  do {                                                                                             \
    const cudaError_t entered = standin_enter(__func__);                                           \
    if (entered) return entered;                                                                   \
  } while (0)
#define REQUIRE(condition, error)                                                                  \
  do {                                                                                             \
    if (!(condition)) return standin_fail(error, "not " #condition);                               \
  } while (0)

static void add_counts(PtxCounts *sum, const PtxCounts *more) {
  sum->instructions += more->instructions;
  sum->fp64 += more->fp64;
  sum->divisions += more->divisions;
  sum->roots += more->roots;
  sum->fp64_slots += more->fp64_slots;
  sum->lookups += more->lookups;
  sum->lookup_loads += more->lookup_loads;
  sum->lookup_plain_loads += more->lookup_plain_loads;
  sum->lookup_sectors += more->lookup_sectors;
  sum->most_global_accesses = fmax(sum->most_global_accesses, more->most_global_accesses);
}

static cudaError_t run_kernel(const Work *work) {
  PtxCounts counts;
  if (!ptx_launch(work->kernel->module, work->kernel->function, work->blocks, work->threads,
                  work->parameters, device_holds, &counts))
    return standin_fail(cudaErrorLaunchFailure, ptx_error);
  const double seconds =
      standin.seconds_per_instruction *
      fmax(counts.longest_thread, counts.instructions / standin.multiprocessors / RESIDENT_THREADS);
  DEVICE.clock += seconds;
  standin.device_seconds += seconds;
  standin.longest_launch = fmax(standin.longest_launch, seconds);
  if (text_equal(work->kernel->function->name, "gyro_advance"))
    add_counts(&standin.advancing, &counts);
  REQUIRE(!standin.watchdog || seconds < WATCHDOG_SECONDS, cudaErrorLaunchTimeout);
  return cudaSuccess;
}

cudaError_t standin_synchronize(void) {
  device_expose(true);
  for (const Work *w = DEVICE.queue; w < DEVICE.queue + DEVICE.queued && !DEVICE.sticky; w++) {
    if (w->event) w->event->happened = true, w->event->time = DEVICE.clock;
    if (w->cleared) memset(w->cleared, w->value, w->size);
    if (w->kernel) DEVICE.sticky = run_kernel(w);
  }
  DEVICE.queued = 0;
  device_expose(false);
  return DEVICE.sticky;
}

static cudaError_t enqueue(const Work *work) {
  REQUIRE(DEVICE.queued < MOST_QUEUED, cudaErrorLaunchOutOfResources);
  DEVICE.queue[DEVICE.queued++] = *work;
  return cudaSuccess;
}

cudaError_t cudaMemset(void *devPtr, int value, size_t count) {
  ENTER();
  REQUIRE(device_holds((uint64_t)devPtr, count), cudaErrorInvalidValue);
  return enqueue(&(Work){.cleared = devPtr, .value = value, .size = count});
}

/* A function's frame, and the deepest of the calls from it. */
static size_t stack_of(const PtxModule *module, const PtxFunction *f) {
  size_t deepest = 0;
  for (const PtxInstruction *in = f->code; in < f->code + f->length; in++) {
    const size_t called =
        in->opcode == PTX_call ? stack_of(module, &module->functions[in->target]) : 0;
    deepest = GREATER(deepest, called);
  }
  return f->frame_bytes + deepest;
}

static cudaError_t launch(Work work, void **arguments) {
  ENTER();
  const PtxFunction *f = work.kernel->function;
  REQUIRE(work.blocks >= 1 && work.blocks <= INT32_MAX, cudaErrorInvalidConfiguration);
  REQUIRE(work.threads >= 1 && work.threads <= (unsigned)f->most_threads,
          cudaErrorInvalidConfiguration);
  REQUIRE(f->size[SPACE_SHARED] <= SHARED_BYTES, cudaErrorLaunchOutOfResources);
  REQUIRE(f->parameter_count == 1 && f->parameter_at[1] <= PARAMETER_BYTES, cudaErrorNotSupported);
  REQUIRE(work.kernel->stack_bytes <= MOST_STACK_BYTES, cudaErrorInvalidValue);
  REQUIRE(device_reserve_stacks(work.kernel->stack_bytes), cudaErrorMemoryAllocation);
  memcpy(work.parameters, arguments[0], f->parameter_at[1]);
  standin.launches[standin_device] += ((const Job *)arguments[0])->count > 0; /* or it is a trial */
  standin.most_blocks = GREATER(standin.most_blocks, work.blocks);
  return enqueue(&work);
}

cudaError_t cudaDeviceSynchronize(void) {
  const cudaError_t error = standin_synchronize();
  ENTER();
  return error;
}

cudaError_t cudaEventCreate(cudaEvent_t *event) {
  ENTER();
  *event = memory_new(1, sizeof **event);
  (*event)->device = standin_device;
  standin.held++;
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  ENTER();
  REQUIRE(!stream && event->device == standin_device, cudaErrorInvalidResourceHandle);
  event->happened = false;
  return enqueue(&(Work){.event = event});
}

static cudaError_t synchronize_device(int device) {
  const int current = standin_device;
  standin_device = device;
  const cudaError_t error = standin_synchronize();
  standin_device = current;
  return error;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  ENTER();
  return synchronize_device(event->device);
}

cudaError_t cudaEventElapsedTime(float *ms, cudaEvent_t start, cudaEvent_t end) {
  ENTER();
  REQUIRE(start->happened && end->happened, cudaErrorNotReady);
  *ms = (float)(1e3 * (end->time - start->time));
  return cudaSuccess;
}

static cudaError_t let_go(void *resource, const char *call) {
  free(resource);
  standin.held--;
  return standin_enter(call);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  synchronize_device(event->device);
  return let_go(event, __func__);
}

static cudaError_t load(CUmodule *library, const void *code) {
  ENTER();
  const char *target = strstr(code, ".target sm_");
  REQUIRE(target && strtol(target + strlen(".target sm_"), NULL, 10) <= standin.architecture,
          cudaErrorNoKernelImageForDevice);
  PtxModule module = {0};
  if (!ptx_parse(&module, code)) {
    arena_release(&module.arena);
    return standin_fail(cudaErrorInvalidPtx, ptx_error);
  }
  *library = memory_new(1, sizeof **library);
  (*library)->module = module;
  standin.held++;
  return cudaSuccess;
}

static cudaError_t find(CUfunction *kernel, CUmodule library, const char *name) {
  ENTER();
  PtxFunction *function = ptx_find(&library->module, name);
  REQUIRE(function && function->is_kernel, cudaErrorSymbolNotFound);
  *kernel = NEW(&library->module.arena, struct CUfunc_st, 1);
  **kernel = (struct CUfunc_st){&library->module, function,
                                stack_of(&library->module, function) + standin.more_stack};
  return cudaSuccess;
}

/* The driver's own, with the signatures that cuda.h gives them. */
CUresult cuModuleLoadData(CUmodule *module, const void *image) {
  return (CUresult)load(module, image);
}

CUresult cuModuleGetFunction(CUfunction *hfunc, CUmodule hmod, const char *name) {
  return (CUresult)find(hfunc, hmod, name);
}

CUresult cuFuncGetAttribute(int *pi, CUfunction_attribute attrib, CUfunction hfunc) {
  if (attrib != CU_FUNC_ATTRIBUTE_LOCAL_SIZE_BYTES) return CUDA_ERROR_NOT_SUPPORTED;
  *pi = (int)hfunc->stack_bytes;
  return (CUresult)standin_enter(__func__);
}

CUresult cuModuleUnload(CUmodule hmod) {
  arena_release(&hmod->module.arena);
  return (CUresult)let_go(hmod, __func__);
}

CUresult cuLaunchKernel(CUfunction f, unsigned gridDimX, unsigned gridDimY, unsigned gridDimZ,
                        unsigned blockDimX, unsigned blockDimY, unsigned blockDimZ,
                        unsigned sharedMemBytes, CUstream hStream, void **kernelParams,
                        void **extra) {
  if (gridDimY * gridDimZ * blockDimY * blockDimZ != 1 || sharedMemBytes || hStream || extra)
    return CUDA_ERROR_NOT_SUPPORTED;
  return (CUresult)launch((Work){.kernel = f, .blocks = gridDimX, .threads = blockDimX},
                          kernelParams);
}

static cudaError_t find_entry(const char *symbol, void **function,
                              enum cudaDriverEntryPointQueryResult *found) {
  ENTER();
#define ENTRY(name) text_equal(symbol, #name) ? (void *)(name)
  *function = ENTRY(cuModuleLoadData)
      : ENTRY(cuModuleGetFunction)
      : ENTRY(cuModuleUnload) : ENTRY(cuLaunchKernel) : ENTRY(cuFuncGetAttribute) : NULL;
  *found = *function ? cudaDriverEntryPointSuccess : cudaDriverEntryPointSymbolNotFound;
  return cudaSuccess;
}

#if CUDART_VERSION >= 12050
cudaError_t cudaGetDriverEntryPointByVersion(const char *symbol, void **funcPtr,
                                             unsigned cudaVersion, unsigned long long flags,
                                             enum cudaDriverEntryPointQueryResult *driverStatus) {
  REQUIRE(cudaVersion <= (unsigned)standin.driver_version, cudaErrorInvalidValue);
#else
cudaError_t cudaGetDriverEntryPoint(const char *symbol, void **funcPtr, unsigned long long flags,
                                    enum cudaDriverEntryPointQueryResult *driverStatus) {
#endif
  REQUIRE(flags == cudaEnableLegacyStream, cudaErrorNotSupported);
  return find_entry(symbol, funcPtr, driverStatus);
}

cudaError_t cudaGetLastError(void) {
  const cudaError_t error = last_error;
  last_error = cudaSuccess;
  return error;
}

const char *cudaGetErrorString(cudaError_t error) { return error ? last_detail : "no error"; }
const char *cudaGetErrorName(cudaError_t error) { return error ? "the stand-in" : "cudaSuccess"; }
