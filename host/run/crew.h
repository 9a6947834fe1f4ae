/* All the back ends of a run, holding one batch between them.
 *
 * Particles are dealt out in turn, from a first player that is shuffled each round. Every back end
 * so gets a like sample of each sweep point, and stays as busy as the others however lifetimes
 * vary. */
#pragma once
#include "backend/remote.h"
#include "results/results.h"

typedef struct {
  Backend **members; /* this process's own come first */
  int size;
  int64_t capacity;     /* of them all */
  int64_t first, count; /* the batch */
  RowLog rows;
  double *buffer;
} Crew;

gyro_status crew_open(Crew *crew, const gyro_study *study, const Placement *placement,
                      const Program *program, int64_t particles);
void crew_describe(const Crew *crew, Text *text);
void crew_release(Crew *crew);

/* The first member alone, for drawing starts. It shares the crew's memory. */
Crew crew_leader(const Crew *crew);
gyro_status crew_upload(Crew *crew, const gyro_results *results);
gyro_status crew_download(Crew *crew, gyro_results *results);
gyro_status crew_begin(Crew *crew, Pass pass);
/* Works for about `seconds`, and files any recorded rows. */
gyro_status crew_work(Crew *crew, double seconds, gyro_results *results, Progress *progress);
gyro_status crew_reduce(Crew *crew, Histogram *histogram);
