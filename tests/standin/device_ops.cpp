// The product's Thrust and cuRAND code, compiled for the CPU.
#define THRUST_DEVICE_SYSTEM THRUST_DEVICE_SYSTEM_CPP
#define QUALIFIERS static inline
#include <cuda_runtime.h>

#include "batch/device_ops.cu" // NOLINT(bugprone-suspicious-include)

extern "C" void curand_block(unsigned long long seed, unsigned long long particle,
                             unsigned long long block, unsigned *words) {
  curandStatePhilox4_32_10_t stream;
  curand_init(seed, particle, 4 * block, &stream);
  const uint4 bits = curand4(&stream);
  words[0] = bits.x, words[1] = bits.y, words[2] = bits.z, words[3] = bits.w;
}
