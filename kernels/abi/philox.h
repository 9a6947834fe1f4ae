/* Philox4x32-10, of Salmon, Moraes, Dror and Shaw. A kernel that is compiled at run time can
 * include no library, so this one serves it and the host alike. */
#ifndef GYROMAP_PHILOX_H
#define GYROMAP_PHILOX_H
#include "abi/shared.h"

typedef struct {
  unsigned words[4];
} RandomBlock;

/* A particle's starts take blocks far below this one, and its collisions those from here on. */
#define FIRST_COLLISION_BLOCK (1ULL << 61)

/* What curand4() gives after curand_init(seed, particle, 4 * block). */
SHARED RandomBlock random_block(unsigned long long seed, unsigned long long particle,
                                unsigned long long block) {
  unsigned a = (unsigned)block, b = (unsigned)(block >> 32), c = (unsigned)particle,
           d = (unsigned)(particle >> 32);
  for (unsigned round = 0; round < 10; round++) {
    const unsigned long long first = 0xD2511F53ULL * a, second = 0xCD9E8D57ULL * c;
    a = (unsigned)(second >> 32) ^ b ^ ((unsigned)seed + round * 0x9E3779B9U);
    c = (unsigned)(first >> 32) ^ d ^ ((unsigned)(seed >> 32) + round * 0xBB67AE85U);
    b = (unsigned)second, d = (unsigned)first;
  }
  const RandomBlock bits = {{a, b, c, d}};
  return bits;
}

#endif
