/* The GPU kernels, compiled by NVRTC: one particle a thread, in registers from load to store. */
#include "start.h"

FUNCTION long long load_own_particle(Particles *p, const Job *job) {
  const long long thread = (long long)blockIdx.x * blockDim.x + threadIdx.x;
  if (thread >= job->count) return -1;
  const long long index = job->live[thread];
  load_lane(p, 0, job, index);
  p->live = true;
  return index;
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS, RESIDENT_BLOCKS)
    gyro_advance(const Job job) {
  Particles p;
  const long long index = load_own_particle(&p, &job);
  if (index < 0) return;
  take_off(&p);
  while (p.live) advance(&p, 1, &job);
  store_lane(&p, 0, &job, index);
}

extern "C" __global__ void __launch_bounds__(BLOCK_THREADS) gyro_start(const Job job) {
  Particles p;
  const long long index = load_own_particle(&p, &job);
  if (index < 0) return;
  start(&p, &job);
  store_start(&p, 0, &job, index);
}
