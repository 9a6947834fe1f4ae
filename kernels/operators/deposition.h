/* Adding to the sums of abi/collision_sums.h. */
#ifndef GYROMAP_DEPOSITION_H
#define GYROMAP_DEPOSITION_H
#include "abi/collision_sums.h"
#include "math/exact.h"
#include "operators/plasma.h"

/* What the particles leave behind at one kick. */
typedef struct {
  real particle, weight, label;
  real given[BACKGROUNDS];  /* in joules */
  real energy, pitch, time; /* as they were since the last kick, and for how long */
} Deposit;

/* A place that has no value counts as the first bin. */
FUNCTION long long nearest_bin(double place, long long bins) {
  return place >= (double)bins ? bins - 1 : place >= 1 ? (long long)place : 0;
}

/* What would not fit is left out. */
FUNCTION void add_fixed(const Job *job, Word *sum, double value, int fraction_bits) {
  const Exact term = exact_in_unit(value, fraction_bits);
  if (term.place < WORD_BITS) add_exact(sum, term, THREADS_SHARE_ALL || job->shares_sums);
}

SEPARATE_FUNCTION void add_deposit(const Job *job, const Deposit *d, mask where) {
  const CollisionRules *c = &job->rules.collisions;
  const real shell = real_sqrt(d->label) * (double)c->shells,
             energy = (called_log(d->energy * (1 / JOULES_PER_EV)) * 0.4342944819032518 -
                       (double)LEAST_DECADE) *
                      (double)BINS_A_DECADE,
             pitch = (d->pitch + 1.0) * (0.5 * PITCH_BINS);
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const double weight = LANE(d->weight, lane);
    Word *sums =
        job->sums + collision_sums_at(c, (long long)LANE(d->particle, lane) / job->rules.per_point);
    EACH_ROLLED (b, BACKGROUNDS) {
      const double given = weight * LANE(d->given[b], lane) * (1 / JOULES_PER_EV);
      add_fixed(job,
                sums + heating_at(c, nearest_bin(LANE(shell, lane), c->shells + 1), b) +
                    (given < 0 ? COLLISION_SUM_WORDS : 0),
                given, ENERGY_FRACTION_BITS);
    }
    add_fixed(job,
              sums + distribution_at(c, nearest_bin(LANE(energy, lane), ENERGY_BINS),
                                     nearest_bin(LANE(pitch, lane), PITCH_BINS)),
              weight * LANE(d->time, lane), TIME_FRACTION_BITS);
  }
}

#endif
