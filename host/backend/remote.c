#include "backend/remote.h"

#include "backend/protocol.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
  Backend base;
  const Team *team;
  int rank;
  bool awaited; /* a reply is outstanding */
  Reply reply;
  Spool payload;
} Remote;

static void ask(Remote *r, Request request, const void *payload) {
  r->team->send(r->team->context, r->rank, &request, sizeof request);
  payload_send(r->team, r->rank, payload, request.payload);
  r->awaited = true;
}

static gyro_status receive(Remote *r) {
  r->awaited = false;
  r->team->receive(r->team->context, r->rank, &r->reply, sizeof r->reply);
  return payload_receive(r->team, r->rank, r->reply.payload, &r->payload);
}

static gyro_status await(Remote *r) {
  TRY(receive(r));
  if (r->reply.status != GYRO_OK) error_set("rank %d: %s", r->rank, (const char *)r->payload.data);
  return r->reply.status;
}

static gyro_status exchange(Backend *b, Request request, const void *payload) {
  ask((Remote *)b, request, payload);
  return await((Remote *)b);
}

static gyro_status allocate(Backend *b, int64_t count) {
  return exchange(b, (Request){.ask = ASK_ALLOCATE, .count = count}, NULL);
}

static gyro_status write_values(Backend *b, int offset, int64_t first, int64_t count,
                                const double *values) {
  return exchange(b, (Request){ASK_WRITE, offset, first, count, 0, (size_t)count * sizeof(double)},
                  values);
}

static gyro_status read_values(Backend *b, int offset, int64_t first, int64_t count,
                               double *values) {
  TRY(exchange(b, (Request){ASK_READ, offset, first, count, 0, 0}, NULL));
  if (count) memcpy(values, ((Remote *)b)->payload.data, (size_t)count * sizeof(double));
  return GYRO_OK;
}

static gyro_status begin(Backend *b, Pass pass, int64_t count) {
  return exchange(b, (Request){.ask = ASK_BEGIN, .offset = (int)pass, .count = count}, NULL);
}

static gyro_status launch(Backend *b, double seconds) {
  ask((Remote *)b, (Request){.ask = ASK_WORK, .seconds = seconds}, NULL);
  return GYRO_OK;
}

static gyro_status finish(Backend *b, Progress *progress, RowLog *rows) {
  Remote *r = (Remote *)b;
  TRY(await(r));
  *progress = r->reply.progress;
  double *room;
  TRY(row_log_extend(rows, (int64_t)(r->reply.payload / sizeof(double)) / rows->width, &room));
  if (r->reply.payload) memcpy(room, r->payload.data, r->reply.payload);
  return GYRO_OK;
}

static gyro_status reduce(Backend *b, Histogram *histogram) {
  const Remote *r = (Remote *)b;
  TRY(exchange(b, (Request){.ask = ASK_REDUCE}, NULL));
  Bin *room;
  TRY(histogram_extend(histogram, (int64_t)(r->reply.payload / sizeof(Bin)), &room));
  if (r->reply.payload) memcpy(room, r->payload.data, r->reply.payload);
  return GYRO_OK;
}

static gyro_status collect(Backend *b, Word *sums) {
  const Remote *r = (Remote *)b;
  TRY(exchange(b, (Request){.ask = ASK_COLLECT}, NULL));
  words_add(sums, (const Word *)r->payload.data, (int64_t)(r->reply.payload / sizeof(Word)));
  return GYRO_OK;
}

static void release(Backend *b) {
  Remote *r = (Remote *)b;
  if (r->awaited) receive(r);
  ask(r, (Request){.ask = ASK_RELEASE}, NULL);
  receive(r);
  spool_release(&r->payload);
  free(r);
}

Backend *remote_open(const Team *team, int rank, const Placement *placement,
                     const Program *program) {
  /* Starts are drawn by rank 0's own back end. */
  static const BackendOps OPS = {allocate, NULL,   write_values, read_values, begin,
                                 launch,   finish, reduce,       collect,     release};
  SCOPED_TEXT payload = {0};
  text_add_bytes(&payload, &(Opening){*placement, *program}, sizeof(Opening));
  text_add_bytes(&payload, program->points, (size_t)program->point_values * sizeof(double));
  if (program->tables.length)
    text_add_bytes(&payload, program->tables.values,
                   (size_t)program->tables.length * sizeof(double));
  text_add_bytes(&payload, program->source, strlen(program->source) + 1);
  Remote *r = memory_new(1, sizeof *r);
  *r = (Remote){.base = {.ops = &OPS}, .team = team, .rank = rank};
  ask(r, (Request){.ask = ASK_OPEN, .payload = payload.length}, payload.data);
  return &r->base;
}

gyro_status remote_await(Backend *backend) {
  TRY(await((Remote *)backend));
  const BackendOps *ops = backend->ops;
  memcpy(backend, ((Remote *)backend)->payload.data, sizeof *backend);
  backend->ops = ops;
  return GYRO_OK;
}

void remote_dismiss(const Team *team) {
  for (int rank = 1; rank < team->size; rank++)
    team->send(team->context, rank, &(Request){.ask = ASK_DISMISS}, sizeof(Request));
}
