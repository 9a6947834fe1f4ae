/* A user's text, with where it came from, so that a mistake can be pointed at. */
#pragma once
#include "base/error.h"

typedef struct {
  const char *text;
  const char *origin; /* a file or a flag */
  int line, column;   /* of text[0], from 1. A flag has line 0. */
} Passage;

/* The rest of a passage from a position inside it. */
Passage passage_from(Passage passage, const char *position);
void passage_error(Passage where, const char *format, ...) PRINTF_LIKE(2);

#define REFUSE_AT(where, ...) (passage_error(where, __VA_ARGS__), GYRO_BAD_INPUT)
