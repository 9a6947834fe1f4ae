/* The messages between remote.c on rank 0 and serve.c on the others. Each request but DISMISS gets
 * one reply. Either may be followed by a payload, whose size it gives. */
#pragma once
#include "backend/placement.h"
#include "base/team.h"

typedef enum {
  ASK_OPEN,
  ASK_ALLOCATE,
  ASK_WRITE,
  ASK_READ,
  ASK_BEGIN,
  ASK_WORK,
  ASK_REDUCE,
  ASK_COLLECT,
  ASK_RELEASE,
  ASK_DISMISS
} Ask;

typedef struct {
  Ask ask;
  int offset; /* or the pass */
  int64_t first, count;
  double seconds;
  size_t payload;
} Request;

/* The payload of ASK_OPEN is this, the points, the tables and the source. */
typedef struct {
  Placement placement;
  Program program;
} Opening;

/* On failure the payload is the message. That of ASK_OPEN is a Backend. */
typedef struct {
  gyro_status status;
  Progress progress;
  size_t payload;
} Reply;

/* A payload goes in pieces, so that a rank with no memory for it can still take it off the line. */
void payload_send(const Team *team, int rank, const void *payload, size_t size);
gyro_status payload_receive(const Team *team, int rank, size_t size, Spool *payload);
