#include "results/weights.h"

#include <float.h>
#include <stdlib.h>

/* Below this share of the largest, a weight counts as 0, so that no variance overflows. */
static const double LEAST_WEIGHT = 1e-100;

int64_t count_bins_of(const Histogram *histogram, const Bin *first, int64_t point) {
  const Bin *last = first, *end = histogram_bins(histogram) + histogram->bins.count;
  while (last < end && last->key[BIN_POINT] == (double)point) last++;
  return last - first;
}

double weigh_bins(const gyro_results *r, const Bin *bins, int64_t count, Share *shares) {
  const bool is_weighted = shape_is_weighted(&r->shape);
  for (int64_t i = 0; i < count; i++) shares[i] = share_of_equals(is_weighted ? 0 : bins[i].count);
  if (!is_weighted || !count) return 1;
  const int64_t first = (int64_t)bins->key[BIN_POINT] * r->shape.rules.per_point,
                end = first + r->shape.rules.per_point;
  const double *weights = results_quantity(r, &WEIGHT, 0).data;
  double largest = DBL_TRUE_MIN;
  for (int64_t i = first; i < end; i++)
    if (is_a_weight(weights[i])) largest = fmax(largest, weights[i]);
  const double unit = ldexp(1, ilogb(largest));
  const BatchView view = results_view(r);
  for (int64_t i = first; i < end; i++) {
    if (!is_a_weight(weights[i]) || weights[i] / largest < LEAST_WEIGHT) continue;
    const Bin own = bin_of_particle(&view, i),
              *bin = bsearch(&own, bins, (size_t)count, sizeof own, bin_order);
    const double weight = weights[i] / unit;
    share_add(&shares[bin - bins], (Share){1, weight, weight * weight});
  }
  return unit;
}
