#include "base/random.h"

#include <Random123/philox.h>

/* As curand_uniform2_double does it. */
void uniform_pair(uint64_t seed, uint32_t stream, uint32_t round, uint64_t particle, double *pair) {
  const philox4x32_key_t key = {{(uint32_t)seed, (uint32_t)(seed >> 32)}};
  const philox4x32_ctr_t counter = {
      {stream, round, (uint32_t)particle, (uint32_t)(particle >> 32)}};
  const philox4x32_ctr_t bits = philox4x32(counter, key);
  for (int i = 0; i < 2; i++)
    pair[i] = (double)(bits.v[2 * i] ^ ((uint64_t)bits.v[2 * i + 1] << 21)) * 0x1p-53 + 0x1p-54;
}
