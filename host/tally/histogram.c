#include "tally/histogram.h"

#include <stdlib.h>
#include <string.h>

enum { FEW_BINS = 1 << 16 };

gyro_status row_log_extend(RowLog *log, int64_t count, double **room) {
  TRY(spool_grow(&log->values, (size_t)((log->count + count) * log->width) + 1));
  *room = log->values.data + log->count * log->width;
  log->count += count;
  return GYRO_OK;
}

void row_log_drop(RowLog *log, bool (*is_dropped)(const double *row, const void *context),
                  const void *context) {
  int64_t kept = 0;
  for (int64_t i = 0; i < log->count; i++) {
    const double *row = log->values.data + i * log->width;
    if (!is_dropped(row, context))
      memmove(log->values.data + kept++ * log->width, row, (size_t)log->width * sizeof(double));
  }
  log->count = kept;
}

static int64_t particle_of(const RowLog *log, int64_t row) {
  return (int64_t)log->values.data[row * log->width + ROW_PARTICLE];
}

gyro_status row_log_sort(RowLog *log, int64_t particles) {
  int64_t in_order = 1;
  while (in_order < log->count && particle_of(log, in_order - 1) <= particle_of(log, in_order))
    in_order++;
  if (in_order >= log->count) return GYRO_OK;
  SCOPED_SPOOL places = {.folder = log->values.folder};
  SCOPED_SPOOL sorted = {.folder = log->values.folder};
  TRY(spool_reserve(&places, (size_t)particles + 1));
  TRY(spool_reserve(&sorted, (size_t)(log->count * log->width)));
  memset(places.data, 0, ((size_t)particles + 1) * sizeof(double));
  for (int64_t row = 0; row < log->count; row++) places.data[particle_of(log, row) + 1]++;
  for (int64_t i = 0; i < particles; i++) places.data[i + 1] += places.data[i];
  for (int64_t row = 0; row < log->count; row++)
    memcpy(sorted.data + (int64_t)places.data[particle_of(log, row)]++ * log->width,
           log->values.data + row * log->width, (size_t)log->width * sizeof(double));
  const Spool unsorted = log->values;
  log->values = sorted;
  sorted = unsorted;
  spool_release(&sorted);
  return GYRO_OK;
}

gyro_status histogram_extend(Histogram *histogram, int64_t count, Bin **room) {
  histogram->bins.width = sizeof(Bin) / sizeof(double);
  if (histogram->bins.count > 2 * histogram->merged + FEW_BINS) histogram_merge(histogram);
  double *values;
  TRY(row_log_extend(&histogram->bins, count, &values));
  *room = (Bin *)values;
  return GYRO_OK;
}

gyro_status histogram_add_particles(Histogram *histogram, const BatchView *view, int64_t count) {
  Bin *last = NULL;
  for (int64_t i = 0; i < count; i++) {
    const Bin bin = bin_of_particle(view, i);
    if (last && bin_compare(last, &bin) == 0) {
      *last = bin_merge(*last, bin);
    } else {
      TRY(histogram_extend(histogram, 1, &last));
      *last = bin;
    }
  }
  return GYRO_OK;
}

int bin_order(const void *a, const void *b) { return bin_compare(a, b); }

void histogram_merge(Histogram *histogram) {
  if (!histogram->bins.count) return;
  Bin *bins = histogram_bins(histogram);
  qsort(bins, (size_t)histogram->bins.count, sizeof(Bin), bin_order);
  int64_t kept = 1;
  for (int64_t i = 1; i < histogram->bins.count; i++) {
    if (bin_compare(&bins[kept - 1], &bins[i]) == 0)
      bins[kept - 1] = bin_merge(bins[kept - 1], bins[i]);
    else
      bins[kept++] = bins[i];
  }
  histogram->merged = histogram->bins.count = kept;
}
