#include "run/pool.h"

#include <stdlib.h>
#include <string.h>

enum { SEGMENT = 1 << 16 };

/* Having no GPU is worth a word only where one failed, or where other ranks will wait. */
static void warn_about_cpus(const BackendPool *pool, bool shared, const Notes *notes) {
  bool any_gpu = false;
  for (int i = 0; i < pool->size; i++) any_gpu |= pool->members[i]->peak_rate > 0;
  for (int first = 0, last = 0; first < pool->size; first = ++last) {
    const Backend *b = pool->members[first];
    while (last + 1 < pool->size && text_equal(b->no_gpu, pool->members[last + 1]->no_gpu)) last++;
    if (!*b->no_gpu || !(b->gpu_failed || any_gpu)) continue;
    if (!shared)
      WARN(notes, "auto picks the CPU, because %s", b->no_gpu);
    else if (first == last)
      WARN(notes, "rank %d takes the CPU, because %s", first, b->no_gpu);
    else
      WARN(notes, "ranks %d to %d take the CPU, because %s", first, last, b->no_gpu);
  }
}

gyro_status pool_open(BackendPool *pool, const gyro_study *study, const Placement *placement,
                      const Program *program, int64_t particles) {
  const int ranks = GREATER(study->team.size, 1);
  uint64_t most = INT64_MAX;
  TRY(study_integer(study, SET_BATCH, 1, INT64_MAX, &most));
  pool->members = memory_new((size_t)ranks + MAX_DEVICES, sizeof(Backend *));
  pool->buffer = memory_new(SEGMENT, sizeof(double));
  pool->rows.width = program->row_width;
  Placement share = *placement;
  share.particles = (particles + ranks - 1) / ranks;
  TRY(placement_open(&share, program, &study->notes, pool->members, &pool->size));
  for (int rank = 1; rank < ranks; rank++)
    pool->members[pool->size++] = remote_open(&study->team, rank, &share, program);
  for (int rank = 1; rank < ranks; rank++) TRY(remote_await(pool->members[rank]));
  warn_about_cpus(pool, ranks > 1, &study->notes);

  int64_t each = (int64_t)most;
  for (int i = 0; i < pool->size; i++) each = LESSER(each, pool->members[i]->capacity);
  const int64_t share_of_each = (particles + pool->size - 1) / pool->size,
                batches = (share_of_each + each - 1) / each;
  each = (share_of_each + batches - 1) / batches; /* no small last batch */
  pool->capacity = each * pool->size;
  for (int i = 0; i < pool->size; i++) TRY(pool->members[i]->ops->allocate(pool->members[i], each));
  return GYRO_OK;
}

void pool_describe(const BackendPool *pool, Text *text) {
  for (int i = 0, alike = 1; i < pool->size; i++, alike++) {
    const char *description = pool->members[i]->description;
    if (i + 1 < pool->size && text_equal(description, pool->members[i + 1]->description)) continue;
    text_add(text, "%s", text->length ? "; " : "");
    if (alike > 1) text_add(text, "%d ranks, each ", alike);
    text_add(text, "%s", description);
    alike = 0;
  }
}

void pool_release(BackendPool *pool) {
  for (int i = 0; i < pool->size; i++)
    if (pool->members[i]) pool->members[i]->ops->release(pool->members[i]);
  spool_release(&pool->rows.values);
  free(pool->members);
  free(pool->buffer);
}

BackendPool pool_leader(const BackendPool *pool) {
  return (BackendPool){.members = pool->members,
                       .size = 1,
                       .capacity = pool->capacity / pool->size,
                       .rows = {.width = pool->rows.width},
                       .buffer = pool->buffer};
}

/* Where in the batch a member's particle is. */
static int64_t place_of(const BackendPool *pool, int member, int64_t round) {
  uint64_t shuffle = (uint64_t)round * 0x9E3779B97F4A7C15U;
  shuffle = ((shuffle ^ shuffle >> 32) * 0x9E3779B97F4A7C15U) >> 32;
  return round * pool->size + (int64_t)(((uint64_t)member + shuffle) % (uint64_t)pool->size);
}

static int64_t share_size(const BackendPool *pool, int member) {
  const int64_t rounds = pool->count / pool->size;
  return rounds + (place_of(pool, member, rounds) < pool->count);
}

static gyro_status transfer(BackendPool *pool, int member, int offset, double *batch, bool up) {
  Backend *b = pool->members[member];
  const int64_t share = share_size(pool, member);
  if (pool->size == 1)
    return up ? b->ops->write(b, offset, 0, share, batch)
              : b->ops->read(b, offset, 0, share, batch);
  for (int64_t first = 0; first < share; first += SEGMENT) {
    const int64_t count = LESSER(share - first, SEGMENT);
    for (int64_t i = 0; up && i < count; i++)
      pool->buffer[i] = batch[place_of(pool, member, first + i)];
    TRY(up ? b->ops->write(b, offset, first, count, pool->buffer)
           : b->ops->read(b, offset, first, count, pool->buffer));
    for (int64_t i = 0; !up && i < count; i++)
      batch[place_of(pool, member, first + i)] = pool->buffer[i];
  }
  return GYRO_OK;
}

static gyro_status transfer_all(BackendPool *pool, const gyro_results *results, bool up) {
  for (int offset = 0; offset < results->shape.layout.width; offset++) {
    for (int member = 0; member < pool->size; member++)
      TRY(transfer(pool, member, offset, results_at(results, offset) + pool->first, up));
    spool_rest(&results->records);
  }
  return GYRO_OK;
}

gyro_status pool_upload(BackendPool *pool, const gyro_results *results) {
  return transfer_all(pool, results, true);
}
gyro_status pool_download(BackendPool *pool, gyro_results *results) {
  return transfer_all(pool, results, false);
}

gyro_status pool_begin(BackendPool *pool, Pass pass) {
  for (int i = 0; i < pool->size; i++)
    TRY(pool->members[i]->ops->begin(pool->members[i], pass, share_size(pool, i)));
  return GYRO_OK;
}

gyro_status pool_work(BackendPool *pool, double seconds, gyro_results *results,
                      Progress *progress) {
  *progress = (Progress){0};
  for (int i = 0; i < pool->size; i++)
    TRY(pool->members[i]->ops->launch(pool->members[i], seconds));
  for (int i = 0; i < pool->size; i++) {
    Progress own;
    pool->rows.count = 0;
    TRY(pool->members[i]->ops->finish(pool->members[i], &own, &pool->rows));
    TRY(results_add_rows(results, &pool->rows));
    progress->live += own.live;
    progress->steps_left += own.steps_left;
  }
  return GYRO_OK;
}

gyro_status pool_reduce(BackendPool *pool, Histogram *histogram) {
  for (int i = 0; i < pool->size; i++)
    TRY(pool->members[i]->ops->reduce(pool->members[i], histogram));
  return GYRO_OK;
}

gyro_status pool_collect(BackendPool *pool, gyro_results *results) {
  for (int i = 0; i < pool->size && results->sums.count; i++)
    TRY(pool->members[i]->ops->collect(pool->members[i], words_of(&results->sums)));
  return GYRO_OK;
}
