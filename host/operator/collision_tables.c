#include "operator/collision_tables.h"

#include "particle/measures.h"
#include "results/plasma_tables.h"
#include "results/weights.h"

#include <string.h>

/* The sums of one sweep point. */
typedef struct {
  const CollisionRules *rules;
  const Word *words;
  double point, unit_weight;
} PointSums;

static double value_of(const PointSums *s, const Word *words, int fraction_bits) {
  return s->unit_weight *
         scaled_ratio(words_value(words, COLLISION_SUM_WORDS), (Scaled){1, 0}, -fraction_bits);
}

static double power_to(const PointSums *s, long long shell, int background) {
  const Word *given = s->words + heating_at(s->rules, shell, background);
  Word net[COLLISION_SUM_WORDS];
  memcpy(net, given, sizeof net);
  const int sign = words_subtract(net, given + COLLISION_SUM_WORDS, COLLISION_SUM_WORDS);
  return sign * JOULES_PER_EV * value_of(s, net, ENERGY_FRACTION_BITS);
}

/* Where particles can go beyond the edge, a last row has all that lies there. */
static gyro_status add_heating(const PointSums *s, const double *volumes, bool reaches_beyond,
                               RowLog *table) {
  const long long shells = s->rules->shells;
  double *row;
  TRY(row_log_extend(table, shells + reaches_beyond, &row));
  for (long long shell = 0; shell < shells + reaches_beyond; shell++, row += table->width) {
    const bool is_inside = shell < shells;
    row[0] = s->point;
    row[HEATING_WIDTH] = is_inside ? 1 / (double)shells : NAN;
    row[HEATING_RADIUS] = is_inside ? ((double)shell + 0.5) / (double)shells : NAN;
    row[HEATING_VOLUME] = is_inside ? volumes[shell] : NAN;
    for (int b = 0; b < s->rules->backgrounds; b++) {
      double *own = row + FIRST_HEATING + 2 * b;
      own[0] = power_to(s, shell, b);
      if (!reaches_beyond && shell == shells - 1) own[0] += power_to(s, shells, b);
      own[1] = own[0] / row[HEATING_VOLUME];
    }
  }
  return GYRO_OK;
}

static double time_in(const PointSums *s, int energy, int pitch) {
  return value_of(s, s->words + distribution_at(s->rules, energy, pitch), TIME_FRACTION_BITS);
}

static double edge_of_energy(int bin) {
  return pow(10, LEAST_DECADE + (double)bin / BINS_A_DECADE);
}

/* From the least energy that some particle had to the greatest. */
static gyro_status add_distribution(const PointSums *s, RowLog *table) {
  int first = ENERGY_BINS, last = -1;
  for (int bin = 0; bin < ENERGY_BINS * PITCH_BINS; bin++)
    if (time_in(s, bin / PITCH_BINS, bin % PITCH_BINS) > 0)
      last = bin / PITCH_BINS, first = LESSER(first, last);
  for (int energy = first; energy <= last; energy++) {
    const double low = energy ? edge_of_energy(energy) : 0, high = edge_of_energy(energy + 1);
    double *row;
    TRY(row_log_extend(table, PITCH_BINS, &row));
    for (int pitch = 0; pitch < PITCH_BINS; pitch++, row += table->width) {
      row[DISTRIBUTION_POINT] = s->point;
      row[DISTRIBUTION_ENERGY] = (low + high) / 2, row[DISTRIBUTION_ENERGY_WIDTH] = high - low;
      row[DISTRIBUTION_PITCH] = (2.0 * pitch + 1 - PITCH_BINS) / PITCH_BINS;
      row[DISTRIBUTION_PITCH_WIDTH] = 2.0 / PITCH_BINS;
      row[DISTRIBUTION_WEIGHT] = time_in(s, energy, pitch);
    }
  }
  return GYRO_OK;
}

gyro_status tabulate_collisions(const Plan *plan, gyro_results *r) {
  if (!shape_collides(&r->shape)) return GYRO_OK;
  SCOPED_ARENA arena = {0};
  const CollisionRules *rules = &r->shape.rules.collisions;
  double *volumes = NEW(&arena, double, rules->shells);
  shell_volumes(plan, (int)rules->shells, volumes);
  r->sum_tables[HEATING_TABLE].count = r->sum_tables[DISTRIBUTION_TABLE].count = 0;
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    const PointSums sums = {rules, words_of(&r->sums) + collision_sums_at(rules, point),
                            (double)point, weight_unit(r, point)};
    TRY(add_heating(&sums, volumes, plan->chart->beyond_edge != NULL,
                    &r->sum_tables[HEATING_TABLE]));
    TRY(add_distribution(&sums, &r->sum_tables[DISTRIBUTION_TABLE]));
  }
  return GYRO_OK;
}
