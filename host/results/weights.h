/* The weight in each bin of the histogram of outcomes. The bins hold only counts, which add up
 * alike in any order. So the weights are added here, in the order of the particles. */
#pragma once
#include "results/results.h"
#include "results/share.h"

static inline bool is_a_weight(double weight) { return weight >= 0 && weight < INFINITY; }

/* The power of two at or below a sweep point's largest weight. */
double weight_unit(const gyro_results *results, int64_t point);
/* In that unit; or 0, if it is none or too small to count. */
double relative_weight(double weight, double unit);

/* Sets a share for each of a sweep point's merged bins. A particle of no weight is in none. Returns
 * the unit of the weights. */
double weigh_bins(const gyro_results *results, const Bin *bins, int64_t count, Share *shares);
/* How many of the bins from `first` on belong to a sweep point. */
int64_t count_bins_of(const Histogram *histogram, const Bin *first, int64_t point);
