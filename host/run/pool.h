/* All the back ends of a run, holding one batch between them.
 *
 * Particles go to the back ends in turn, from a first one that is shuffled each round. Every back
 * end so gets a like sample of each sweep point, and stays as busy as the others however lifetimes
 * vary. */
#pragma once
#include "backend/remote.h"
#include "results/results.h"
#include "study/study.h"

typedef struct {
  Backend **members; /* this process's own come first */
  int size;
  int64_t capacity;     /* of them all */
  int64_t first, count; /* the batch */
  RowLog rows;
  double *buffer;
} BackendPool;

gyro_status pool_open(BackendPool *pool, const gyro_study *study, const Placement *placement,
                      const Program *program, int64_t particles);
void pool_describe(const BackendPool *pool, Text *text);
void pool_release(BackendPool *pool);

/* The first member alone, for drawing starts. It shares the pool's memory. */
BackendPool pool_leader(const BackendPool *pool);
gyro_status pool_upload(BackendPool *pool, const gyro_results *results);
gyro_status pool_download(BackendPool *pool, gyro_results *results);
gyro_status pool_begin(BackendPool *pool, Pass pass);
/* Works for about `seconds`, and files any recorded rows. */
gyro_status pool_work(BackendPool *pool, double seconds, gyro_results *results, Progress *progress);
gyro_status pool_reduce(BackendPool *pool, Histogram *histogram);
/* Moves what the back ends have added since the last time into the results' sums. */
gyro_status pool_collect(BackendPool *pool, gyro_results *results);
