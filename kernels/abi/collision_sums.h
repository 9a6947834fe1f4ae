/* What collisions add up over an ensemble. Like those of abi/sums.h, each sum is a whole number, so
 * the order of the particles cannot matter. A particle adds in proportion to its relative weight.
 * Each sweep point has
 *
 *   for each shell of the plasma, and then for all that lies beyond it: for each background, the
 *       energy in eV that it was given, and the energy that it gave
 *   for each bin of the energy: for each bin of the pitch, the time in seconds that was spent there
 */
#ifndef GYROMAP_COLLISION_SUMS_H
#define GYROMAP_COLLISION_SUMS_H
#include "abi/sums.h"

enum { COLLISION_SUM_WORDS = 2, ENERGY_FRACTION_BITS = 56, TIME_FRACTION_BITS = 88 };
/* The bins of the energy are even in its logarithm, and so need not know a run's range. The first
 * and the last also hold all that lies beyond them. */
enum { LEAST_DECADE = -1, BINS_A_DECADE = 40, ENERGY_BINS = 9 * BINS_A_DECADE, PITCH_BINS = 20 };

SHARED long long heating_at(const CollisionRules *c, long long shell, long long background) {
  return (shell * c->backgrounds + background) * 2 * COLLISION_SUM_WORDS;
}

SHARED long long distribution_at(const CollisionRules *c, long long energy, long long pitch) {
  return heating_at(c, c->shells + 1, 0) + (energy * PITCH_BINS + pitch) * COLLISION_SUM_WORDS;
}

/* Where a sweep point's sums begin. */
SHARED long long collision_sums_at(const CollisionRules *c, long long point) {
  return c->first_word + point * distribution_at(c, ENERGY_BINS, 0);
}

#endif
