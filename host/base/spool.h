/* Arrays of doubles that grow with the ensemble. A large one is a mapping of a nameless file, so
 * that it may exceed the machine's memory. */
#pragma once
#include "base/error.h"
#include "base/memory.h"

#include <stdbool.h>

/* A zeroed Spool is empty, and lives in memory. */
typedef struct {
  double *data;
  size_t capacity;
  const char *folder; /* where it may spill to, or NULL */
  bool spilled;
  int file;
} Spool;
#define SCOPED_SPOOL SCOPED(spool_release) Spool

/* Makes room for `count` values, keeping those that are there. */
gyro_status spool_reserve(Spool *spool, size_t count);
/* The same, with slack for an array that is appended to. */
gyro_status spool_grow(Spool *spool, size_t count);
/* Hands a spilled spool's pages back to the system. The values stay. */
void spool_rest(const Spool *spool);
void spool_release(Spool *spool);

/* Bytes of memory that this process can count on. */
double memory_available(void);
