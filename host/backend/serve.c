/* What every rank but 0 does: it runs its own back end as rank 0 asks. */
#include "backend/protocol.h"
#include "base/clock.h"
#include "base/guard.h"
#include "base/text.h"

#include <string.h>

typedef struct {
  int local_rank;
  Spool opening, received; /* the program points into the first */
  Backend *backend;
  RowLog rows;
  Histogram histogram;
  Spool values;
  Words sums;
  const void *payload; /* of the reply */
  Reply reply;
} Server;

static void answer(Server *s, const void *payload, size_t size) {
  s->payload = payload;
  s->reply.payload = size;
}

static gyro_status open_backend(Server *s) {
  Opening opening;
  memcpy(&opening, s->opening.data, sizeof opening);
  opening.placement.local_rank = s->local_rank;
  opening.program.points = (const double *)((const char *)s->opening.data + sizeof opening);
  opening.program.tables.values = opening.program.points + opening.program.point_values;
  opening.program.source =
      (const char *)(opening.program.tables.values + opening.program.tables.length);
  s->sums.count = opening.program.sum_words;
  s->rows.width = opening.program.row_width;
  int count; /* a rank takes one device */
  const gyro_status status =
      placement_open(&opening.placement, &opening.program, NULL, &s->backend, &count);
  answer(s, s->backend, sizeof(Backend));
  return status;
}

/* A GPU's launch may be far shorter than the time that rank 0 spends before it asks again. */
static gyro_status work(Server *s, double seconds) {
  const double deadline = clock_seconds() + seconds;
  s->rows.count = 0;
  do {
    TRY(s->backend->ops->launch(s->backend, GREATER(deadline - clock_seconds(), seconds / 4)));
    TRY(s->backend->ops->finish(s->backend, &s->reply.progress, &s->rows));
  } while (s->reply.progress.live && !s->rows.count && deadline - clock_seconds() > seconds / 4);
  answer(s, s->rows.values.data, (size_t)(s->rows.count * s->rows.width) * sizeof(double));
  return GYRO_OK;
}

static gyro_status handle(Server *s, const Request *request) {
  Backend *b = s->backend;
  if (request->ask == ASK_OPEN) return open_backend(s);
  if (!b) return GYRO_OK; /* it failed to open, and is being released */
  switch (request->ask) {
  case ASK_ALLOCATE: return b->ops->allocate(b, request->count);
  case ASK_WRITE:
    return b->ops->write(b, request->offset, request->first, request->count, s->received.data);
  case ASK_READ:
    TRY(spool_reserve(&s->values, (size_t)request->count));
    answer(s, s->values.data, (size_t)request->count * sizeof(double));
    return b->ops->read(b, request->offset, request->first, request->count, s->values.data);
  case ASK_BEGIN: return b->ops->begin(b, (Pass)request->offset, request->count);
  case ASK_WORK: return work(s, request->seconds);
  case ASK_REDUCE:
    s->histogram.bins.count = 0;
    TRY(b->ops->reduce(b, &s->histogram));
    answer(s, histogram_bins(&s->histogram), (size_t)s->histogram.bins.count * sizeof(Bin));
    return GYRO_OK;
  case ASK_COLLECT:
    TRY(words_clear(&s->sums, s->sums.count));
    answer(s, words_of(&s->sums), (size_t)s->sums.count * sizeof(Word));
    return b->ops->collect(b, words_of(&s->sums));
  default:
    b->ops->release(b);
    s->backend = NULL;
    return GYRO_OK;
  }
}

static gyro_status receive_and_handle(Server *s, const Team *team, const Request *request) {
  TRY(payload_receive(team, 0, request->payload,
                      request->ask == ASK_OPEN ? &s->opening : &s->received));
  GUARD(GYRO_FAILED);
  return handle(s, request);
}

void gyro_serve(int local_rank, gyro_send_fn *send, gyro_receive_fn *receive, void *context) {
  const Team team = {.send = send, .receive = receive, .context = context};
  Server s = {.local_rank = GREATER(local_rank, 0)};
  for (;;) {
    Request request;
    receive(context, 0, &request, sizeof request);
    if (request.ask == ASK_DISMISS) break;
    s.reply = (Reply){0};
    s.reply.status = receive_and_handle(&s, &team, &request);
    if (s.reply.status != GYRO_OK) answer(&s, gyro_error(), strlen(gyro_error()) + 1);
    send(context, 0, &s.reply, sizeof s.reply);
    payload_send(&team, 0, s.payload, s.reply.payload);
  }
  spool_release(&s.received);
  spool_release(&s.opening);
  spool_release(&s.rows.values);
  spool_release(&s.histogram.bins.values);
  spool_release(&s.values);
  spool_release(&s.sums.room);
}
