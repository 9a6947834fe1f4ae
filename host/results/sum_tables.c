#include "results/sum_tables.h"

#include "results/weights.h"

#include <string.h>

/* The sums of one sweep point and time. */
typedef struct {
  const Shape *shape;
  const double *listed;
  Word *words; /* of both banks together */
  Word *scratch;
  double point, time;
  long double unit; /* of an amount */
} SumRow;

double bins_a_row(const Shape *shape) {
  double bins = shape->axes.count > 0;
  for (int axis = 0; axis < shape->axes.count; axis++)
    bins *= (double)(shape->rules.sums.edges[axis].count - 1);
  return bins;
}

static double weight_at(const SumRow *row, long long at) {
  const SumRules *s = &row->shape->rules.sums;
  Scaled amount = words_value(row->words + at, (int)s->amount_words);
  amount.digits *= row->unit;
  return scaled_ratio(amount, (Scaled){1, 0}, -(int)s->fraction_words * WORD_BITS);
}

/* With the amounts A, and their sums B and C with x and x^2, the variance is (A C - B^2)/A^2. The
 * difference is exact, so a large mean costs it no digit. */
static void find_mean(const SumRow *row, int mean, double *mean_and_variance) {
  const SumRules *s = &row->shape->rules.sums;
  const int a = (int)s->amount_words, b = a + VALUE_WORDS, c = b + VALUE_WORDS;
  const Word *amounts = row->words + SUM_OF_AMOUNTS;
  Word *moment = row->words + mean_part_at(s, mean, SUM_OF_POSITIVE), *spread = row->scratch,
       *squared = spread + 2 * b;
  const int sign = words_subtract(moment, row->words + mean_part_at(s, mean, SUM_OF_NEGATIVE), b);
  words_multiply(amounts, a, row->words + mean_part_at(s, mean, SUM_OF_SQUARES), c, spread);
  words_multiply(moment, b, moment, b, squared);
  words_subtract(spread, squared, 2 * b);
  const Scaled all = words_value(amounts, a),
               all_squared = {all.digits * all.digits, 2 * all.exponent};
  mean_and_variance[0] = sign * scaled_ratio(words_value(moment, b), all, -VALUE_FRACTION_BITS);
  mean_and_variance[1] =
      scaled_ratio(words_value(spread, 2 * b), all_squared, -2 * VALUE_FRACTION_BITS);
  if (row->words[mean_part_at(s, mean, SUM_OF_UNDEFINED)] || all.digits == 0)
    mean_and_variance[0] = mean_and_variance[1] = NAN;
}

static double effective_particles(const SumRow *row) {
  const SumRules *s = &row->shape->rules.sums;
  const Word particles = row->words[SUM_OF_PARTICLES];
  if (!shape_is_weighted(row->shape) || !particles) return (double)particles;
  const Scaled all = words_value(row->words + SUM_OF_AMOUNTS, (int)s->amount_words);
  return scaled_ratio((Scaled){all.digits * all.digits, 2 * all.exponent},
                      words_value(row->words + squared_amounts_at(s), 2 * (int)s->amount_words), 0);
}

static gyro_status add_means(const SumRow *row, RowLog *table) {
  double *out;
  TRY(row_log_extend(table, 1, &out));
  const bool at_a_time = row->shape->rules.sums.times.count > 0;
  out[SUMMED_POINT] = row->point, out[SUMMED_TIME] = row->time;
  out[SUMMED_WEIGHT] = weight_at(row, SUM_OF_AMOUNTS);
  out[SUMMED_PARTICLES] = at_a_time ? (double)row->words[SUM_OF_PARTICLES] : NAN;
  out[SUMMED_EFFECTIVE] = at_a_time ? effective_particles(row) : NAN;
  for (int mean = 0; mean < row->shape->means.count; mean++)
    find_mean(row, mean, out + FIRST_MEAN + 2 * mean);
  return GYRO_OK;
}

static gyro_status add_bins(const SumRow *row, RowLog *table) {
  const Shape *shape = row->shape;
  const SumRules *s = &shape->rules.sums;
  const int64_t bins = (int64_t)bins_a_row(shape);
  const double outside = weight_at(row, bin_at(s, shape->means.count, bins));
  double *out;
  TRY(row_log_extend(table, bins, &out));
  for (int64_t bin = 0; bin < bins; bin++, out += table->width) {
    out[SUMMED_POINT] = row->point, out[SUMMED_TIME] = row->time;
    out[SUMMED_WEIGHT] = weight_at(row, bin_at(s, shape->means.count, bin));
    out[WEIGHT_OUTSIDE] = outside;
    for (int64_t axis = shape->axes.count - 1, rest = bin; axis >= 0; axis--) {
      const Listing edges = s->edges[axis];
      const double *edge = row->listed + edges.first + rest % (edges.count - 1);
      out[FIRST_AXIS + 2 * axis] = edge[0] / 2 + edge[1] / 2;
      out[FIRST_AXIS + 2 * axis + 1] = edge[1] - edge[0];
      rest /= edges.count - 1;
    }
  }
  return GYRO_OK;
}

/* Where each particle adds 1, the kernel only counts them. */
static void fetch_row(const gyro_results *r, int64_t index, Word *words) {
  const SumRules *s = &r->shape.rules.sums;
  memset(words, 0, (size_t)s->row_words * sizeof *words);
  for (int bank = 0; bank <= shape_has_own_clock(&r->shape); bank++)
    words_add(words, words_of(&r->sums) + bank * s->bank_words + index * s->row_words,
              s->row_words);
  if (!s->fraction_words) words[SUM_OF_AMOUNTS] = words[SUM_OF_PARTICLES];
}

gyro_status tabulate_sums(gyro_results *r, const double *listed) {
  const Shape *shape = &r->shape;
  const SumRules *s = &shape->rules.sums;
  if (!shape_has_sums(shape)) return GYRO_OK;
  SCOPED_SPOOL room = {0};
  TRY(spool_reserve(&room, (size_t)(s->row_words + 4 * (s->amount_words + VALUE_WORDS))));
  SumRow row = {shape, listed, (Word *)room.data, .scratch = (Word *)room.data + s->row_words};
  r->sum_tables[MEANS_TABLE].count = r->sum_tables[HISTOGRAM_TABLE].count = 0;
  for (int64_t point = 0; point < shape->point_count; point++) {
    const double dt = results_point(r, point * shape->rules.per_point)[INPUT_DT];
    row.point = (double)point;
    row.unit = (long double)weight_unit(r, point) * (s->times.count ? 1 : fabs(dt));
    for (int64_t time = 0; time < rows_a_point(s); time++) {
      row.time = s->times.count ? listed[s->times.first + time] : NAN;
      fetch_row(r, point * rows_a_point(s) + time, row.words);
      if (shape->means.count) TRY(add_means(&row, &r->sum_tables[MEANS_TABLE]));
      if (shape->axes.count) TRY(add_bins(&row, &r->sum_tables[HISTOGRAM_TABLE]));
    }
  }
  return GYRO_OK;
}
