/* Adding the particles in hand to the ensemble's means and histogram: see abi/sums.h. The
 * diagnostics `samples`, `samples_within` and `residence` say when. */
#ifndef GYROMAP_SUMS_H
#define GYROMAP_SUMS_H
#include "diagnostics/diagnostic.h"
#include "math/exact.h"
#include "particle/listed_times.h"

CONSTANT(MEANS, true);
CONSTANT(HISTOGRAM_AXES, HISTOGRAM_AXES <= MOST_HISTOGRAM_AXES);
SWITCH(SUMS_OVER_RUN);
GENERATED(summed_values, 2, MEANS + HISTOGRAM_AXES); /* (state, turns) */

#ifdef AT_RELATIVE_WEIGHT
#define WEIGHTED 1
#else
#define WEIGHTED 0
#endif

/* What the particles add at one point of their orbits. */
typedef struct {
  real values[MEANS + HISTOGRAM_AXES];
  real particle, amount;
  real row; /* among those of its sweep point, in the first bank or after it */
} Addend;

/* Or -1. The last bin holds its upper edge too. Even edges need no search. */
FUNCTION long long bin_along(const double *edges, long long bins, double value) {
  if (!(value >= edges[0] && value <= edges[bins])) return -1;
  long long low = (long long)((value - edges[0]) / (edges[bins] - edges[0]) * (double)bins),
            high = bins;
  if (low < bins && edges[low] <= value && value < edges[low + 1]) return low;
  for (low = 0; high - low > 1;) {
    const long long middle = (low + high) / 2;
    if (value < edges[middle])
      high = middle;
    else
      low = middle;
  }
  return low;
}

FUNCTION long long bin_of(const Job *job, const Addend *a, int lane) {
  long long bin = 0, bins = 1;
  bool is_outside = false;
  EACH_TERM (axis, HISTOGRAM_AXES) {
    const Listing edges = job->rules.sums.edges[axis];
    const long long along =
        bin_along(listed_numbers(job, edges), edges.count - 1, LANE(a->values[MEANS + axis], lane));
    is_outside |= along < 0;
    bin = bin * (edges.count - 1) + along;
    bins *= edges.count - 1;
  }
  return is_outside ? bins : bin;
}

FUNCTION void add_lane(const Job *job, const Addend *a, int lane, bool is_shared) {
  enum { AMOUNTS_DIFFER = WEIGHTED || SUMS_OVER_RUN };
  const SumRules *s = &job->rules.sums;
  const long long point = (long long)LANE(a->particle, lane) / job->rules.per_point;
  Word *row = job->sums + (point * rows_a_point(s) + (long long)LANE(a->row, lane)) * s->row_words;
  const Exact one = {{1}, 1, 0}, amount = AMOUNTS_DIFFER
                                              ? exact_in_unit(LANE(a->amount, lane),
                                                              (int)s->fraction_words * WORD_BITS)
                                              : one;
  if (!amount.words[0]) return;
  add_word(row + SUM_OF_PARTICLES, 1, is_shared);
  if (AMOUNTS_DIFFER) add_exact(row + SUM_OF_AMOUNTS, amount, is_shared);
  if (WEIGHTED && !SUMS_OVER_RUN)
    add_exact(row + squared_amounts_at(s), exact_product(amount, amount), is_shared);
  EACH (mean, MEANS) {
    const double value = LANE(a->values[mean], lane);
    if (RARELY(!(value - value == 0))) { // NOLINT(misc-redundant-expression): it is not finite
      add_word(row + mean_part_at(s, mean, SUM_OF_UNDEFINED), 1, is_shared);
      continue;
    }
    const Exact size = exact_size(value),
                moment = AMOUNTS_DIFFER ? exact_product(amount, size) : size;
    add_exact(row + mean_part_at(s, mean, SUM_OF_POSITIVE + (value < 0)), moment, is_shared);
    add_exact(row + mean_part_at(s, mean, SUM_OF_SQUARES), exact_product(moment, size), is_shared);
  }
  if (!HISTOGRAM_AXES) return;
  Word *bin = row + bin_at(s, MEANS, bin_of(job, a, lane));
  if (AMOUNTS_DIFFER)
    add_exact(bin, amount, is_shared);
  else
    add_word(bin, 1, is_shared);
}

SEPARATE_FUNCTION void add_lanes(const Job *job, const Addend *addend, mask where) {
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    if (THREADS_SHARE_ALL || job->shares_sums)
      add_lane(job, addend, lane, true);
    else
      add_lane(job, addend, lane, false);
  }
}

/* For a point of the step that ends as number `step`. A step that is taken again, after a run was
 * extended, adds nothing the second time. */
FUNCTION void add_to_sums(Record *record, const Job *job, mask where, real step, real row,
                          real duration, Addend *addend) {
  addend->particle = QUANTITY_IN(record, PARTICLE);
  addend->row = row;
  addend->amount = duration;
#if WEIGHTED
  addend->amount *= QUANTITY_IN(record, RELATIVE_WEIGHT);
#endif
#if OWN_CLOCK
  const SumRules *s = &job->rules.sums;
  const long long rows_a_bank = s->bank_words / s->row_words;
  const mask is_cut = equal(QUANTITY_IN(record, REWIND), splat(STEP_WAS_CUT));
  assign(is_cut, &addend->row, row + (double)rows_a_bank);
  where = both(where, either(is_cut, less(QUANTITY_IN(record, SUMMED_STEP), step)));
#endif
  add_lanes(job, addend, where);
}

/* In a step's hook: the lanes that have not met a stop within it. */
FUNCTION mask runs_through_step(const Particles *p) {
  return STOPS ? both(p->live, equal(QUANTITY(p, STATUS), splat(STATUS_RUNNING))) : p->live;
}

/* By now, all of the step's points are added. */
FUNCTION void sums_step(Particles *p, const Job *job, const Step *step) {
#if OWN_CLOCK
  assign(except(p->live, equal(QUANTITY(p, REWIND), splat(STEP_WAS_CUT))),
         &QUANTITY(p, SUMMED_STEP), real_max(QUANTITY(p, STEPS) + 1.0, QUANTITY(p, SUMMED_STEP)));
#endif
}

#endif
