/* The host's random numbers, which are those of cuRAND's Philox4x32-10. */
#pragma once
#include <stdint.h>

/* Two that are uniform on (0, 1], at the counter (stream, round, particle). */
void uniform_pair(uint64_t seed, uint32_t stream, uint32_t round, uint64_t particle, double *pair);
