/* The sums over an ensemble. Each is a whole number of many words, with the lowest first. It has
 * room for any double, so adding to it rounds nothing, and the order of the particles cannot
 * matter.
 *
 * A particle adds an amount: its relative weight, and over a run that times a duration in dt. Each
 * sweep point has a row of sums for each time, or one for the run. A row holds
 *
 *   the particles that were counted, the amounts, and their squares
 *   for each mean: a count of values that were not finite, and the amounts times the positive
 *                  values, times the negative ones, and times the squares
 *   for each bin, and then for all that lies outside them: the amounts
 *
 * The rows make a bank. With its own clock a run has a second bank, for the steps that are taken
 * back if it is extended: see loop/rewind.h. */
#ifndef GYROMAP_SUMS_LAYOUT_H
#define GYROMAP_SUMS_LAYOUT_H
#include "abi/shared.h"

enum {
  WORD_BITS = 64,
  VALUE_FRACTION_BITS = 1074, /* the least double is 2 to minus this */
  VALUE_WORDS = 33,
  SPARE_WORDS = 4 /* after the last bank, to which a kernel may add zeros */
};
enum { SUM_OF_PARTICLES, SUM_OF_AMOUNTS };
/* The parts of a mean. */
enum { SUM_OF_UNDEFINED, SUM_OF_POSITIVE, SUM_OF_NEGATIVE, SUM_OF_SQUARES };

SHARED long long squared_amounts_at(const SumRules *s) { return SUM_OF_AMOUNTS + s->amount_words; }

SHARED long long mean_part_at(const SumRules *s, int mean, int part) {
  const long long of_values = s->amount_words + VALUE_WORDS,
                  of_mean = 1 + 3 * of_values + VALUE_WORDS;
  return squared_amounts_at(s) + 2 * s->amount_words + mean * of_mean +
         (part ? 1 + (part - 1) * of_values : 0);
}

SHARED long long bin_at(const SumRules *s, int means, long long bin) {
  return mean_part_at(s, means, 0) + bin * s->amount_words;
}

SHARED long long rows_a_point(const SumRules *s) { return s->times.count ? s->times.count : 1; }

#endif
