#include "run/crew.h"

#include <stdlib.h>
#include <string.h>

enum { SEGMENT = 1 << 16 };

gyro_status crew_open(Crew *crew, const gyro_study *study, const Placement *placement,
                      const Program *program, int64_t particles) {
  const int ranks = GREATER(study->team.size, 1);
  uint64_t most = INT64_MAX;
  TRY(study_integer(study, SET_BATCH, 1, INT64_MAX, &most));
  crew->members = memory_new((size_t)ranks + MAX_DEVICES, sizeof(Backend *));
  crew->buffer = memory_new(SEGMENT, sizeof(double));
  crew->rows.width = program->row_width;
  Placement share = *placement;
  share.particles = (particles + ranks - 1) / ranks;
  TRY(placement_open(&share, program, &study->notes, crew->members, &crew->size));
  for (int rank = 1; rank < ranks; rank++)
    crew->members[crew->size++] = remote_open(&study->team, rank, &share, program);
  for (int rank = 1; rank < ranks; rank++) TRY(remote_await(crew->members[rank]));

  int64_t each = (int64_t)most;
  for (int i = 0; i < crew->size; i++) each = LESSER(each, crew->members[i]->capacity);
  const int64_t share_of_each = (particles + crew->size - 1) / crew->size,
                batches = (share_of_each + each - 1) / each;
  each = (share_of_each + batches - 1) / batches; /* no small last batch */
  crew->capacity = each * crew->size;
  for (int i = 0; i < crew->size; i++) TRY(crew->members[i]->ops->allocate(crew->members[i], each));
  return GYRO_OK;
}

void crew_describe(const Crew *crew, Text *text) {
  for (int i = 0, alike = 1; i < crew->size; i++, alike++) {
    const char *description = crew->members[i]->description;
    if (i + 1 < crew->size && text_equal(description, crew->members[i + 1]->description)) continue;
    text_add(text, "%s", text->length ? "; " : "");
    if (alike > 1) text_add(text, "%d ranks, each ", alike);
    text_add(text, "%s", description);
    alike = 0;
  }
}

void crew_release(Crew *crew) {
  for (int i = 0; i < crew->size; i++)
    if (crew->members[i]) crew->members[i]->ops->release(crew->members[i]);
  spool_release(&crew->rows.values);
  free(crew->members);
  free(crew->buffer);
}

Crew crew_leader(const Crew *crew) {
  return (Crew){.members = crew->members,
                .size = 1,
                .capacity = crew->capacity / crew->size,
                .rows = {.width = crew->rows.width},
                .buffer = crew->buffer};
}

/* Where in the batch a member's particle is. */
static int64_t place_of(const Crew *crew, int member, int64_t round) {
  uint64_t shuffle = (uint64_t)round * 0x9E3779B97F4A7C15U;
  shuffle = ((shuffle ^ shuffle >> 32) * 0x9E3779B97F4A7C15U) >> 32;
  return round * crew->size + (int64_t)(((uint64_t)member + shuffle) % (uint64_t)crew->size);
}

static int64_t hand_size(const Crew *crew, int member) {
  const int64_t rounds = crew->count / crew->size;
  return rounds + (place_of(crew, member, rounds) < crew->count);
}

static gyro_status transfer(Crew *crew, int member, int field, double *batch, bool up) {
  Backend *b = crew->members[member];
  const int64_t hand = hand_size(crew, member);
  if (crew->size == 1)
    return up ? b->ops->write(b, field, 0, hand, batch) : b->ops->read(b, field, 0, hand, batch);
  for (int64_t first = 0; first < hand; first += SEGMENT) {
    const int64_t count = LESSER(hand - first, SEGMENT);
    for (int64_t i = 0; up && i < count; i++)
      crew->buffer[i] = batch[place_of(crew, member, first + i)];
    TRY(up ? b->ops->write(b, field, first, count, crew->buffer)
           : b->ops->read(b, field, first, count, crew->buffer));
    for (int64_t i = 0; !up && i < count; i++)
      batch[place_of(crew, member, first + i)] = crew->buffer[i];
  }
  return GYRO_OK;
}

static gyro_status transfer_all(Crew *crew, const gyro_results *results, bool up) {
  for (int field = 0; field < shape_fields(&results->shape); field++) {
    for (int member = 0; member < crew->size; member++)
      TRY(transfer(crew, member, field, results_field(results, field) + crew->first, up));
    spool_rest(&results->fields);
  }
  return GYRO_OK;
}

gyro_status crew_upload(Crew *crew, const gyro_results *results) {
  return transfer_all(crew, results, true);
}
gyro_status crew_download(Crew *crew, gyro_results *results) {
  return transfer_all(crew, results, false);
}

gyro_status crew_begin(Crew *crew, Pass pass) {
  for (int i = 0; i < crew->size; i++)
    TRY(crew->members[i]->ops->begin(crew->members[i], pass, hand_size(crew, i)));
  return GYRO_OK;
}

gyro_status crew_work(Crew *crew, double seconds, gyro_results *results, Progress *progress) {
  *progress = (Progress){0};
  for (int i = 0; i < crew->size; i++)
    TRY(crew->members[i]->ops->launch(crew->members[i], seconds));
  for (int i = 0; i < crew->size; i++) {
    Progress own;
    crew->rows.count = 0;
    TRY(crew->members[i]->ops->finish(crew->members[i], &own, &crew->rows));
    TRY(results_add_rows(results, &crew->rows));
    progress->live += own.live;
    progress->steps_left += own.steps_left;
  }
  return GYRO_OK;
}

gyro_status crew_reduce(Crew *crew, Histogram *histogram) {
  for (int i = 0; i < crew->size; i++)
    TRY(crew->members[i]->ops->reduce(crew->members[i], histogram));
  return GYRO_OK;
}
