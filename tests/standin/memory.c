/* Device memory: poisoned, closed to the host, and followed by a page that nothing may touch. */
#include "standin/standin.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MOST_ALLOCATIONS = 64, ALIGNMENT = 8 };

typedef struct {
  char *pages, *start;
  size_t mapped, size;
  int device;
} Allocation;

static Allocation allocations[MOST_ALLOCATIONS];
static int allocation_count;
#define EACH_ALLOCATION for (Allocation *a = allocations; a < allocations + allocation_count; a++)

static size_t page_size(void) { return (size_t)sysconf(_SC_PAGESIZE); }

bool device_holds(uint64_t address, size_t size) {
  EACH_ALLOCATION {
    const uint64_t offset = address - (uint64_t)a->start;
    if (a->device == standin_device && offset <= a->size && size <= a->size - offset) return true;
  }
  return false;
}

bool is_device_address(const void *address) {
  EACH_ALLOCATION {
    if ((uint64_t)address - (uint64_t)a->pages < a->mapped + page_size()) return true;
  }
  return false;
}

void device_expose(bool exposed) {
  EACH_ALLOCATION {
    if (a->device == standin_device)
      mprotect(a->pages, a->mapped, exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
  }
}

static size_t all_stacks(size_t bytes_each) {
  return bytes_each * standin.multiprocessors * standin.threads_a_multiprocessor;
}

bool device_reserve_stacks(size_t bytes_each) {
  if (bytes_each <= standin.stack_bytes) return true;
  if (all_stacks(bytes_each - standin.stack_bytes) > standin.memory - device_bytes_used())
    return false;
  standin.stack_bytes = bytes_each;
  return true;
}

size_t device_bytes_used(void) {
  size_t used = all_stacks(standin.stack_bytes);
  EACH_ALLOCATION used += a->device == standin_device ? a->size : 0;
  return used;
}

cudaError_t cudaMalloc(void **devPtr, size_t size) {
  const cudaError_t error = standin_enter(__func__);
  if (error) return error;
  if (size > standin.memory - device_bytes_used() || allocation_count == MOST_ALLOCATIONS)
    return standin_fail(cudaErrorMemoryAllocation, "out of memory");
  const size_t mapped = (size / page_size() + 1) * page_size();
  char *pages =
      mmap(NULL, mapped + page_size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  memset(pages, 0xFF, mapped); /* NaN as a double, and -1 as an index */
  mprotect(pages, mapped + page_size(), PROT_NONE);
  *devPtr = pages + (mapped - size) / ALIGNMENT * ALIGNMENT;
  allocations[allocation_count++] = (Allocation){pages, *devPtr, mapped, size, standin_device};
  standin.held++;
  return cudaSuccess;
}

cudaError_t cudaFree(void *devPtr) {
  standin_synchronize();
  EACH_ALLOCATION {
    if (a->start != devPtr) continue;
    munmap(a->pages, a->mapped + page_size());
    *a = allocations[--allocation_count];
    standin.held--;
    return standin_enter(__func__);
  }
  return standin_fail(cudaErrorInvalidValue, "this was not allocated");
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total) {
  const cudaError_t error = standin_enter(__func__);
  if (!error) *total = standin.memory, *free = standin.memory - device_bytes_used();
  return error;
}

cudaError_t cudaMemcpy(void *dst, const void *src, size_t count, enum cudaMemcpyKind kind) {
  cudaError_t error = standin_enter(__func__);
  if (!error) error = standin_synchronize();
  if (error) return error;
  const bool up = kind == cudaMemcpyHostToDevice;
  if ((!up && kind != cudaMemcpyDeviceToHost) || is_device_address(up ? src : dst))
    return standin_fail(cudaErrorInvalidMemcpyDirection, "a copy in the wrong direction");
  if (!device_holds((uint64_t)(up ? dst : src), count))
    return standin_fail(cudaErrorInvalidValue, "a copy outside this device's memory");
  *(up ? &standin.bytes_up : &standin.bytes_down) += count;
  if (!up && ++standin.downloads == standin.lost_download) return cudaSuccess;
  device_expose(true);
  memcpy(dst, src, count);
  device_expose(false);
  return cudaSuccess;
}
