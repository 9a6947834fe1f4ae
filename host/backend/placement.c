#include "backend/placement.h"

#include "base/text.h"
#include "compile/cpu_kernel.h"

#include <math.h>
#include <string.h>

/* Rough FP64 instruction rates. One particle is a chain of dependent instructions, which a GPU
 * thread works through several times slower than a CPU core; only many can fill either. */
static const double CPU_LANE_RATE = 3e9, CPU_PARTICLE_RATE = 1e9, GPU_EFFICIENCY = 0.7,
                    GPU_CYCLES_PER_INSTRUCTION = 8;

/* In single precision, about this share of a step's instructions is still FP64, and a CPU has twice
 * the lanes. */
static const double DOUBLE_SHARE = 0.1;

static double rate_of(const GpuFacts *facts, bool in_single) {
  if (!in_single) return facts->peak_rate;
  return 1 / (DOUBLE_SHARE / facts->peak_rate + (1 - DOUBLE_SHARE) / facts->single_rate);
}

static gyro_status list_devices(const Placement *p, int *devices, int *count) {
  int present;
  TRY(cuda_count(&present));
  const bool all = p->all_devices || (p->local_rank >= 0 && !p->device_count);
  *count = all ? LESSER(present, MAX_DEVICES) : GREATER(p->device_count, 1);
  for (int i = 0; i < *count; i++) {
    devices[i] = all || !p->device_count ? i : p->devices[i];
    if (devices[i] >= present)
      return REFUSE("--devices names GPU %d, but the %d here are numbered from 0", devices[i],
                    present);
  }
  if (p->local_rank >= 0) devices[0] = devices[p->local_rank % *count], *count = 1;
  return GYRO_OK;
}

static gyro_status estimate_gpu_gain(const Placement *p, bool in_single, const int *devices,
                                     int count, double *gain) {
  const double particles = (double)p->particles, lanes = cpu_kernel_lanes(p->lanes, in_single);
  double gpu = 0;
  for (int i = 0; i < count; i++) {
    GpuFacts facts;
    TRY(cuda_facts(devices[i], &facts));
    /* A card with few FP64 units also takes long to pass one warp through them. */
    const double rate = rate_of(&facts, in_single),
                 units = rate / (facts.clock * facts.multiprocessors),
                 cycles = GPU_CYCLES_PER_INSTRUCTION + BLOCK_THREADS / units;
    gpu += fmin(GPU_EFFICIENCY * rate, particles / count * facts.clock / cycles);
  }
  *gain =
      gpu / fmin(cpu_threads(p->threads) * lanes * CPU_LANE_RATE, particles * CPU_PARTICLE_RATE);
  return GYRO_OK;
}

static gyro_status open_gpus(const Placement *p, const Program *program, const Notes *notes,
                             Backend **backends, int *count) {
  int devices[MAX_DEVICES] = {0}, wanted;
  TRY(list_devices(p, devices, &wanted));
  double gain = INFINITY;
  if (p->wanted == WANT_AUTO) TRY(estimate_gpu_gain(p, program->in_single, devices, wanted, &gain));
  if (p->wanted == WANT_AUTO)
    inform(notes,
           "auto picks the %s: for %lld particles%s the GPU is estimated at %.2g times the CPU's "
           "speed",
           gain > 1 ? "GPU" : "CPU", (long long)p->particles,
           program->in_single ? " in single precision" : "", gain);
  for (int i = 0; gain > 1 && i < wanted; i++)
    TRY(cuda_open(program, devices[i], notes, &backends[(*count)++]));
  return GYRO_OK;
}

gyro_status placement_open(const Placement *p, const Program *program, const Notes *notes,
                           Backend **backends, int *count) {
  *count = 0;
  int present;
  if (p->wanted == WANT_CUDA) {
    TRY_IN(open_gpus(p, program, notes, backends, count), "the cuda back end cannot run");
    return GYRO_OK;
  }
  char no_gpu[sizeof backends[0]->no_gpu] = "";
  bool failed = false;
  if (p->wanted == WANT_AUTO) {
    const bool found = cuda_count(&present) == GYRO_OK;
    if (!found || open_gpus(p, program, notes, backends, count) != GYRO_OK) {
      snprintf(no_gpu, sizeof no_gpu, "%s", gyro_error());
      failed = found || cuda_is_faulty();
      for (; *count; backends[--*count] = NULL)
        backends[*count - 1]->ops->release(backends[*count - 1]);
    }
  }
  if (*count) return GYRO_OK;
  TRY(cpu_open(program, p->threads, p->lanes, notes, &backends[(*count)++]));
  memcpy(backends[0]->no_gpu, no_gpu, sizeof no_gpu);
  backends[0]->gpu_failed = failed;
  return GYRO_OK;
}

bool error_is_of_gpu(void) {
  const char *message = gyro_error();
  if (strncmp(message, "rank ", strlen("rank ")) == 0) message = strchr(message, ':') + 2;
  return strncmp(message, "GPU ", strlen("GPU ")) == 0;
}
