/* The record of the particles in hand: the quantities that their diagnostics keep, and the steps at
 * which something is due. This file alone knows where a target holds them.
 *
 *   QUANTITY(p, NAME)          a quantity, to read or assign
 *   QUANTITY_AT(p, NAME, i)    one of several, such as one for each observable
 *   QUANTITY_IN(record, NAME)  a quantity, in a function that has the record alone
 *   DUE_STEP(p, name)          the step of a diagnostic's next event
 *   REMINDER(record, name, i)  one of the numbers that a diagnostic derives when a lane is loaded
 *
 * `p` is anything with a member `record`. A quantity that the run lacks has no macro AT_NAME. */
#ifndef GYROMAP_RECORD_H
#define GYROMAP_RECORD_H
#include "particle/contract.h"

#define AS_SCHEDULE(name) SCHEDULE_##name,
enum { REMINDERS = 2 }; /* for each diagnostic that has any */
#define AS_REMINDERS(name)                                                                         \
  REMINDERS_OF_##name, LAST_REMINDER_OF_##name = REMINDERS_OF_##name + REMINDERS - 1,
// clang-format off
enum {
  SCHEDULE_last_step, /* of this launch */
  SCHEDULE_next_event, /* the least of all the others */
  ON_LOAD(AS_REMINDERS)
  FIRST_EVENT_SCHEDULE, BEFORE_EVENT_SCHEDULES = FIRST_EVENT_SCHEDULE - 1,
  ON_EVENT(AS_SCHEDULE) ON_RARE_EVENT(AS_SCHEDULE) SCHEDULES
};
// clang-format on

/* A particle's place in a batch: its number at offset k is at[k * stride]. */
typedef struct {
  double *at;
  long long stride;
} Home;

FUNCTION Home home_of(const Job *job, long long index) {
  const Home home = {job->records + index, job->stride};
  return home;
}

FUNCTION double *at_home(Home home, int offset) { return home.at + offset * home.stride; }

#ifdef __CUDACC__

/* A GPU leaves its registers to the step. What every step uses is in shared memory, as far as there
 * is room, and the rest stays at home. Even the home's address is read only where it is needed. */
enum {
  MOST_SHARED = 48,
  FIRST_LOADED = AT_STEPS,
  LOADED = FREQUENT_END - AT_STEPS < MOST_SHARED ? FREQUENT_END - AT_STEPS : MOST_SHARED
};
__shared__ struct {
  real loaded[LOADED][BLOCK_THREADS], schedule[SCHEDULES][BLOCK_THREADS];
  long long home[BLOCK_THREADS], stride[BLOCK_THREADS];
} block_records;

typedef struct {
} Record;

FUNCTION void set_own_home(Home home) {
  block_records.home[threadIdx.x] = __cvta_generic_to_global(home.at);
  block_records.stride[threadIdx.x] = home.stride;
}

FUNCTION Home own_home() {
  const Home home = {(double *)__cvta_global_to_generic(block_records.home[threadIdx.x]),
                     block_records.stride[threadIdx.x]};
  return home;
}

FUNCTION real *quantity_place(int offset) {
  const bool is_loaded = offset >= FIRST_LOADED && offset < FIRST_LOADED + LOADED;
  return is_loaded ? &block_records.loaded[offset - FIRST_LOADED][threadIdx.x]
                   : own_home().at + offset * own_home().stride;
}

#define IN_RECORD(record, offset) (*quantity_place(offset))
#define IN_SCHEDULE(record, index) block_records.schedule[index][threadIdx.x]
/* A pointer into the particle would move all of it from registers to memory. */
#define RECORD_POINTER(p) nullptr

#else

enum { FIRST_LOADED = 0, LOADED = AT_STATE };
typedef struct {
  real loaded[LOADED], schedule[SCHEDULES];
} Record;

#define IN_RECORD(record, offset) (record)->loaded[offset]
#define IN_SCHEDULE(record, index) (record)->schedule[index]
#define RECORD_POINTER(p) (p)->record

#endif

#define QUANTITY(p, name) IN_RECORD((p)->record, AT_##name)
#define QUANTITY_AT(p, name, i) IN_RECORD((p)->record, AT_##name + (i))
#define QUANTITY_IN(record, name) IN_RECORD(record, AT_##name)
#define DUE_STEP(p, name) IN_SCHEDULE((p)->record, SCHEDULE_##name)
#define REMINDER(record, name, i) IN_SCHEDULE(record, REMINDERS_OF_##name + (i))

/* The lanes leave the loop after this step, which is the one under way or the one just taken. */
FUNCTION void leave_after(Record *record, mask where, real step) {
  assign(where, &IN_SCHEDULE(record, SCHEDULE_last_step), step);
  assign(where, &IN_SCHEDULE(record, SCHEDULE_next_event), step);
}

#endif
