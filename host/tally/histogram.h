/* Growing lists of bins and of recorded rows. */
#pragma once
#include "base/spool.h"
#include "batch/tally.h"

typedef struct {
  Spool values;
  int64_t count;
  int width;
} RowLog;

/* Sets *room to space for `count` more rows, which count from now on. */
gyro_status row_log_extend(RowLog *log, int64_t count, double **room);
/* Removes the rows that `is_dropped` picks, and keeps the order of the rest. */
void row_log_drop(RowLog *log, bool (*is_dropped)(const double *row, const void *context),
                  const void *context);
/* By particle. A particle's rows keep their order, which is that of time. */
gyro_status row_log_sort(RowLog *log, int64_t particles);

typedef struct {
  RowLog bins;
  int64_t merged; /* how many there were after the last merge */
} Histogram;

static inline Bin *histogram_bins(const Histogram *h) { return (Bin *)h->bins.values.data; }
gyro_status histogram_extend(Histogram *histogram, int64_t count, Bin **room);
gyro_status histogram_add_particles(Histogram *histogram, const BatchView *view, int64_t count);
/* For qsort() and bsearch(). */
int bin_order(const void *a, const void *b);
/* Sorts the bins and joins equal ones. */
void histogram_merge(Histogram *histogram);
