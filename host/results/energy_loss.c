#include "results/energy_loss.h"

#include "abi/plasma.h"
#include "base/text.h"
#include "results/weights.h"

#include <stdlib.h>

static const RowLog *hit_rows(const gyro_results *r) {
  int table = 0;
  while (!text_equal(r->shape.layout.row_tables[table]->name, "hits")) table++;
  return &r->rows[table];
}

static const double *first_row_from(const RowLog *log, int64_t particle) {
  int64_t low = 0, high = log->count;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (log->values.data[middle * log->width + ROW_PARTICLE] < (double)particle)
      low = middle + 1;
    else
      high = middle;
  }
  return low < log->count ? log->values.data + low * log->width : NULL;
}

/* Without the observable, H is all kinetic. Without statistics, nothing says so. */
typedef struct {
  Strided start;
  int in_row;
  double unit;
} KineticEnergy;

static KineticEnergy kinetic_energy_of(const gyro_results *r) {
  const int observable = names_find(r->shape.observables, "kinetic_energy_now");
  if (observable < 0) return (KineticEnergy){results_named(r, "start_energy", 0), ROW_ENERGY, 1};
  return (KineticEnergy){shape_collides(&r->shape) ? results_named(r, "start_kinetic_energy", 0)
                                                   : results_named(r, "first_value", observable),
                         ROW_STATE + r->shape.state.count + observable, JOULES_PER_EV};
}

static int by_order(const void *a, const void *b) {
  const Hit *left = a, *right = b;
  if (left->order < right->order || left->order > right->order)
    return left->order < right->order ? -1 : 1;
  return (left->row > right->row) - (left->row < right->row);
}

gyro_status hits_of_point(const gyro_results *r, int64_t point, Spool *room, Hits *hits) {
  const int64_t first = point * r->shape.rules.per_point;
  const RowLog *log = hit_rows(r);
  const KineticEnergy kinetic = kinetic_energy_of(r);
  const Strided weights = results_quantity(r, &WEIGHT, 0);
  const bool is_weighted = shape_is_weighted(&r->shape);
  const double direction = copysign(1, results_point(r, first)[INPUT_DT]);
  *hits = (Hits){.unit_weight = weight_unit(r, point)};
  for (int64_t i = first; i < first + r->shape.rules.per_point; i++) {
    const double status = results_at(r, AT_STATUS)[i],
                 weight =
                     is_weighted ? relative_weight(strided_at(weights, i), hits->unit_weight) : 1,
                 start = strided_at(kinetic.start, i) * kinetic.unit;
    if (status_is_failure(status) || weight == 0) continue;
    share_add(&hits->all, (Share){1, weight, weight * weight});
    hits->energy += weight * start, hits->energy_squares += pow(weight * start, 2);
    const double *row = status == STATUS_STOPPED ? first_row_from(log, i) : NULL;
    if (!row || row[ROW_PARTICLE] != (double)i) continue;
    TRY(spool_grow(room, (size_t)(hits->count + 1) * sizeof(Hit) / sizeof(double)));
    hits->hits = (Hit *)room->data;
    hits->hits[hits->count++] = (Hit){row, direction * row[ROW_TIME], weight, start,
                                      isnan(start) ? NAN : row[kinetic.in_row] * kinetic.unit};
  }
  if (hits->count) qsort(hits->hits, (size_t)hits->count, sizeof(Hit), by_order);
  return GYRO_OK;
}

/* Sums over the hits so far, of an amount l that each has lost from an amount e at its start. */
typedef struct {
  double lost, squares, products;
} Losses;

static void add_loss(Losses *sums, double start, double lost) {
  sums->lost += lost, sums->squares += lost * lost, sums->products += lost * start;
}

/* The share is a ratio of two sums, L/E. Its variance is that of l - e L/E, summed, over E^2. */
static double relative_variance(const Losses *s, double start, double start_squares) {
  const double share = s->lost / start;
  return (s->squares - share * (2 * s->products - share * start_squares)) / (s->lost * s->lost);
}

/* The particles' limits are widened, in the logarithm, by the variance that the energies add. With
 * no loss, any that were missed could each have taken all their energy. */
static void write_with_limits(double share, double added_variance, const CurvePoint *particles,
                              double *out) {
  const double spread = NORMAL_975 * sqrt(fmax(added_variance, 0)),
               low = share / exp(hypot(log(particles->estimate / particles->low), spread)),
               high = share * exp(hypot(log(particles->high / particles->estimate), spread));
  out[0] = share;
  out[1] = share == 0 ? 0 : low;
  out[2] = share == 0 ? particles->high : high;
}

/* Where others were censored, a hit counts for as much more than its weight as it does in the
 * curve. */
void energy_loss_curve(const Hits *hits, int stop, const CurvePoint *curve, int64_t length,
                       double *out, int stride) {
  Losses energy = {0}, particles = {0};
  const Hit *h = hits->hits, *end = h + hits->count;
  for (int64_t i = 0; i < length; i++, out += stride) {
    const Hit *first = h;
    Share own = {0};
    for (; own.count < curve[i].events && h < end; h++)
      if (h->row[ROW_LABEL] == stop) share_add(&own, (Share){1, h->weight, 0});
    const double rise = curve[i].estimate - (i ? curve[i - 1].estimate : 0),
                 inflation = rise * hits->all.weight / own.weight;
    for (; first < h; first++) {
      if (first->row[ROW_LABEL] != stop) continue;
      add_loss(&particles, first->weight, inflation * first->weight);
      add_loss(&energy, first->weight * first->start, inflation * first->weight * first->lost);
    }
    write_with_limits(own.count < curve[i].events ? NAN : energy.lost / hits->energy,
                      relative_variance(&energy, hits->energy, hits->energy_squares) -
                          relative_variance(&particles, hits->all.weight, hits->all.squares),
                      &curve[i], out);
  }
}
