#include "results/summary.h"

#include "results/energy_errors.h"
#include "results/energy_loss.h"
#include "results/weights.h"

#include <math.h>
#include <string.h>

const int QUANTILE_PERCENTS[QUANTILE_COUNT] = {10, 25, 50, 75, 90};

/* One sweep point's bins, and room for its curves. */
typedef struct {
  const Bin *bins;
  const Share *shares; /* of each bin */
  int64_t count;
  double unit_weight;
  double dt, start_time;
  bool is_timed, has_own_clock;
  Observation *observations;
  int64_t observation_count;
  CurvePoint *curve; /* room for one curve at a time */
  Hits hits;
} Point;

static bool has_failed(const Bin *bin) { return status_is_failure(bin->key[BIN_STATUS]); }
static bool has_broken_down(const Bin *bin) { return bin->key[BIN_BREAKDOWN_STEP] > 0; }

/* The moment of a bin's breakdown or of its end. It is the step, or where the record holds times,
 * the time in the run's direction. */
static double moment_of(const Point *point, const Bin *bin, bool of_breakdown) {
  if (!point->is_timed) return bin->key[of_breakdown ? BIN_BREAKDOWN_STEP : BIN_STEPS];
  return copysign(1, point->dt) * bin->key[of_breakdown ? BIN_BREAKDOWN_TIME : BIN_END_TIME];
}

static double time_at(const Point *point, double moment) {
  return moment * (point->is_timed ? copysign(1, point->dt) : point->dt);
}

static double step_at(const Point *point, double moment) {
  if (point->has_own_clock) return NAN;
  return point->is_timed ? round((time_at(point, moment) - point->start_time) / point->dt) : moment;
}

static void count_outcomes(const Point *point, double *row) {
  double energy_error = -1, drift = -1;
  for (const Bin *bin = point->bins; bin < point->bins + point->count; bin++) {
    row[SUMMARY_PARTICLES] += bin->count;
    row[SUMMARY_STATUSES + (int)bin->key[BIN_STATUS]] += bin->count;
    row[SUMMARY_STEPS] += bin->count * bin->key[BIN_STEPS];
    if (has_failed(bin)) {
      row[SUMMARY_FAILED] += bin->count;
      row[SUMMARY_FAILED_AFTER_BREAKDOWN] += has_broken_down(bin) ? bin->count : 0;
      continue;
    }
    row[has_broken_down(bin) ? SUMMARY_BROKE_DOWN : SUMMARY_CENSORED] += bin->count;
    row[SUMMARY_SHORT_WINDOWS] += bin->short_windows;
    energy_error = fmax(energy_error, bin->energy_error);
    drift = fmax(drift, bin->invariant_drift);
  }
  row[SUMMARY_ENERGY_ERROR] = number_or(energy_error, NAN);
  row[SUMMARY_INVARIANT_DRIFT] = number_or(drift, NAN);
}

static void weigh_outcomes(const Point *point, double *row) {
  double longest = -INFINITY, stopped = 0, broke_down = 0, failed = 0;
  Share sound = {0};
  for (const Bin *bin = point->bins; bin < point->bins + point->count; bin++) {
    const Share share = point->shares[bin - point->bins];
    failed += has_failed(bin) ? share.weight : 0;
    if (has_failed(bin) || share.count == 0) continue;
    share_add(&sound, share);
    stopped += bin->key[BIN_STATUS] == STATUS_STOPPED ? share.weight : 0;
    broke_down += has_broken_down(bin) ? share.weight : 0;
    longest = fmax(longest, moment_of(point, bin, has_broken_down(bin)));
  }
  row[SUMMARY_LONGEST_TIME] = sound.count > 0 ? time_at(point, longest) : NAN;
  row[SUMMARY_STOPPED_FRACTION] = stopped / sound.weight;
  row[SUMMARY_BROKE_DOWN_FRACTION] = broke_down / sound.weight;
  row[SUMMARY_WEIGHT] = sound.weight * point->unit_weight;
  row[SUMMARY_FAILED_WEIGHT] = failed * point->unit_weight;
  row[SUMMARY_EFFECTIVE_PARTICLES] = effective_size(sound);
}

/* A thermalised particle can meet no stop, so it competes with the stops as one more cause. */
enum { THERMALISING = -2 };

/* Failed particles are left out: they are neither events nor censored. */
static int64_t curve_of(Point *point, bool of_stops) {
  int64_t count = 0;
  for (const Bin *bin = point->bins; bin < point->bins + point->count; bin++) {
    const Share share = point->shares[bin - point->bins];
    if (has_failed(bin) || share.count == 0) continue;
    const bool is_thermal = bin->key[BIN_STATUS] == STATUS_THERMALISED,
               event = of_stops ? bin->key[BIN_STATUS] == STATUS_STOPPED || is_thermal
                                : has_broken_down(bin);
    point->observations[count++] =
        (Observation){moment_of(point, bin, event && !of_stops), share, event,
                      .cause = is_thermal ? THERMALISING : (int)bin->key[BIN_STOP]};
  }
  point->observation_count = count;
  return kaplan_meier(point->observations, count, point->curve);
}

static void write_curve_row(double *row, const Point *point, double index, const CurvePoint *c) {
  const double values[SURVIVAL_WIDTH] = {index,
                                         step_at(point, c->moment),
                                         time_at(point, c->moment),
                                         c->at_risk,
                                         c->events,
                                         c->estimate,
                                         c->low,
                                         c->high};
  memcpy(row, values, sizeof values);
}

static gyro_status add_loss_curve(gyro_results *r, const Point *point, double *summary, int stop) {
  const int64_t length =
      cumulative_incidence(point->observations, point->observation_count, stop, point->curve);
  TRY(spool_grow(&r->loss, (size_t)(r->loss_rows + length + 1) * LOSS_WIDTH));
  double *rows = r->loss.data + r->loss_rows * LOSS_WIDTH;
  r->loss_rows += length;
  for (int64_t i = 0; i < length; i++) {
    write_curve_row(rows + i * LOSS_WIDTH, point, summary[SUMMARY_POINT], &point->curve[i]);
    rows[i * LOSS_WIDTH + LOSS_STOP] = number_or(stop, NAN);
  }
  if (!shape_loses_energy(&r->shape) || !length) return GYRO_OK;
  energy_loss_curve(&point->hits, stop, point->curve, length, rows + LOSS_OF_ENERGY, LOSS_WIDTH);
  if (stop == r->shape.wall_stop)
    memcpy(summary + SUMMARY_ENERGY_LOSS, rows + (length - 1) * LOSS_WIDTH + LOSS_OF_ENERGY,
           3 * sizeof(double));
  return GYRO_OK;
}

/* From the observations of stops. Format 1 did not keep which of several stops had held. */
static gyro_status add_loss_curves(gyro_results *r, const Point *point, double *summary) {
  bool unknown = false;
  for (Observation *o = point->observations; o < point->observations + point->observation_count;
       o++) {
    if (o->cause == THERMALISING) continue;
    if (r->shape.stops == 1) o->cause = 0;
    unknown |= o->had_event && o->cause < 0;
  }
  for (int stop = -unknown; stop < r->shape.stops; stop++)
    TRY(add_loss_curve(r, point, summary, stop));
  return GYRO_OK;
}

/* At the wall, or by any stop. It spoils the causes of the observations. */
static int64_t loss_to(const Shape *shape, const Point *point, bool wall) {
  for (Observation *o = point->observations; o < point->observations + point->observation_count;
       o++)
    o->cause = wall ? o->cause != shape->wall_stop : o->cause == THERMALISING;
  return cumulative_incidence(point->observations, point->observation_count, 0, point->curve);
}

/* The time by which half have met a stop. */
static double median_stop(const Shape *shape, Point *point) {
  int64_t length = curve_of(point, true);
  if (shape_collides(shape)) {
    length = loss_to(shape, point, false);
    for (CurvePoint *c = point->curve; c < point->curve + length; c++)
      c->estimate = 1 - c->estimate;
  }
  const double median = time_at(point, survival_quantile(point->curve, length, 0.5).estimate);
  if (shape_collides(shape)) curve_of(point, true);
  return median;
}

static void find_last_loss(const Shape *shape, const Point *point, double *row) {
  const int64_t length = shape->stops ? loss_to(shape, point, shape->has_wall) : 0;
  const CurvePoint last =
      length ? point->curve[length - 1] : (CurvePoint){.estimate = NAN, NAN, NAN};
  row[SUMMARY_LOSS] = last.estimate, row[SUMMARY_LOSS_LOW] = last.low,
  row[SUMMARY_LOSS_HIGH] = last.high;
}

static double largest_relative_error(const gyro_results *r, const EnergyErrors *errors,
                                     int64_t point) {
  const int64_t count = r->shape.rules.per_point;
  double largest = NAN;
  for (int64_t i = point * count; i < (point + 1) * count; i++)
    if (!status_is_failure(results_at(r, AT_STATUS)[i]))
      largest = fmax(largest, relative_energy_error(errors, i));
  return largest;
}

static gyro_status summarize_point(gyro_results *r, Point *point, double *row) {
  count_outcomes(point, row);
  weigh_outcomes(point, row);
  row[SUMMARY_STOP_MEDIAN] = median_stop(&r->shape, point);
  for (int i = 0; i < 3; i++) row[SUMMARY_ENERGY_LOSS + i] = NAN;
  row[SUMMARY_SOURCE_POWER] = point->hits.energy * point->hits.unit_weight;
  TRY(add_loss_curves(r, point, row));
  find_last_loss(&r->shape, point, row);
  const int64_t length = curve_of(point, false);
  for (int q = 0; q < QUANTILE_COUNT; q++) {
    const Quantile found = survival_quantile(point->curve, length, QUANTILE_PERCENTS[q] / 100.0);
    const double times[] = {time_at(point, found.estimate), time_at(point, found.low),
                            time_at(point, found.high)};
    memcpy(&row[SUMMARY_QUANTILES + 3 * q], times, sizeof times);
  }
  TRY(spool_grow(&r->survival, (size_t)(r->survival_rows + length + 1) * SURVIVAL_WIDTH));
  for (const CurvePoint *c = point->curve; c < point->curve + length; c++)
    write_curve_row(r->survival.data + r->survival_rows++ * SURVIVAL_WIDTH, point,
                    row[SUMMARY_POINT], c);
  return GYRO_OK;
}

gyro_status summarize(gyro_results *r) {
  histogram_merge(&r->histogram);
  const Shape *shape = &r->shape;
  const Bin *bins = histogram_bins(&r->histogram);
  SCOPED_SPOOL shares = {0};
  SCOPED_SPOOL observations = {0};
  SCOPED_SPOOL curve = {0};
  SCOPED_SPOOL hits = {0};
  TRY(spool_reserve(&r->summary, (size_t)shape->point_count * SUMMARY_WIDTH));
  r->survival_rows = r->loss_rows = 0;
  const EnergyErrors errors = energy_errors_of(r);
  for (int64_t index = 0; index < shape->point_count; index++) {
    Point point = {.bins = bins,
                   .count = count_bins_of(&r->histogram, bins, index),
                   .dt = r->points.data[index * shape->input_count + INPUT_DT],
                   .start_time = results_start_time(r, index * shape->rules.per_point),
                   .is_timed = shape_is_timed(shape),
                   .has_own_clock = shape_has_own_clock(shape)};
    bins += point.count;
    TRY(spool_grow(&shares, (size_t)(point.count + 1) * sizeof(Share) / sizeof(double)));
    point.unit_weight = weigh_bins(r, point.bins, point.count, (Share *)shares.data);
    point.shares = (Share *)shares.data;
    TRY(spool_grow(&observations,
                   (size_t)(point.count + 1) * sizeof(Observation) / sizeof(double)));
    TRY(spool_grow(&curve, (size_t)(point.count + 1) * sizeof(CurvePoint) / sizeof(double)));
    point.observations = (Observation *)observations.data;
    point.curve = (CurvePoint *)curve.data;
    if (shape_loses_energy(shape)) TRY(hits_of_point(r, index, &hits, &point.hits));
    double *row =
        memset(r->summary.data + index * SUMMARY_WIDTH, 0, SUMMARY_WIDTH * sizeof(double));
    row[SUMMARY_POINT] = (double)index;
    row[SUMMARY_RELATIVE_ENERGY_ERROR] = largest_relative_error(r, &errors, index);
    TRY(summarize_point(r, &point, row));
  }
  return GYRO_OK;
}

double summary_total(const gyro_results *r, int column) {
  double total = 0;
  for (int64_t point = 0; point < r->shape.point_count; point++)
    total += r->summary.data[point * SUMMARY_WIDTH + column];
  return total;
}
