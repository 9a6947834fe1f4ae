#include "results/weights.h"

#include <float.h>
#include <stdlib.h>

/* In the unit. A lesser weight counts as 0, so that no variance overflows. */
static const double LEAST_WEIGHT = 1e-100;

int64_t count_bins_of(const Histogram *histogram, const Bin *first, int64_t point) {
  const Bin *last = first, *end = histogram_bins(histogram) + histogram->bins.count;
  while (last < end && last->key[BIN_POINT] == (double)point) last++;
  return last - first;
}

double weight_unit(const gyro_results *r, int64_t point) {
  if (!shape_is_weighted(&r->shape)) return 1;
  const double *weights = results_quantity(r, &WEIGHT, 0).data + point * r->shape.rules.per_point;
  double largest = DBL_TRUE_MIN;
  for (int64_t i = 0; i < r->shape.rules.per_point; i++)
    if (is_a_weight(weights[i])) largest = fmax(largest, weights[i]);
  return ldexp(1, ilogb(largest));
}

double relative_weight(double weight, double unit) {
  return is_a_weight(weight) && weight / unit >= LEAST_WEIGHT ? weight / unit : 0;
}

double weigh_bins(const gyro_results *r, const Bin *bins, int64_t count, Share *shares) {
  const bool is_weighted = shape_is_weighted(&r->shape);
  for (int64_t i = 0; i < count; i++) shares[i] = share_of_equals(is_weighted ? 0 : bins[i].count);
  if (!is_weighted || !count) return 1;
  const int64_t point = (int64_t)bins->key[BIN_POINT], each = r->shape.rules.per_point;
  const double *weights = results_quantity(r, &WEIGHT, 0).data, unit = weight_unit(r, point);
  const BatchView view = results_view(r);
  for (int64_t i = point * each; i < (point + 1) * each; i++) {
    const double weight = relative_weight(weights[i], unit);
    const Bin own = bin_of_particle(&view, i),
              *bin = bsearch(&own, bins, (size_t)count, sizeof own, bin_order);
    share_add(&shares[bin - bins], (Share){weight > 0, weight, weight * weight});
  }
  return unit;
}
