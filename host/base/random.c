#include "base/random.h"

#include "abi/philox.h"

/* As curand_uniform2_double does it. */
void uniform_pair(uint64_t seed, uint32_t stream, uint32_t round, uint64_t particle, double *pair) {
  const RandomBlock bits = random_block(seed, particle, (uint64_t)round << 32 | stream);
  for (int i = 0; i < 2; i++)
    pair[i] =
        (double)(bits.words[2 * i] ^ ((uint64_t)bits.words[2 * i + 1] << 21)) * 0x1p-53 + 0x1p-54;
}
