/* Writing a row: a state and what is observed there, for one of the tables of rows. */
#ifndef GYROMAP_ROWS_H
#define GYROMAP_ROWS_H
#include "particle/particles.h"

enum {
  ROW_OBSERVABLES = ROW_STATE + STATE,
  ROW_TURNS = ROW_OBSERVABLES + OBSERVABLES,
  FIRST_ROW_EXTRA = ROW_TURNS + TURNS,
  ROW_WIDTH = FIRST_ROW_EXTRA + ROW_EXTRAS
};

typedef struct {
  real number, detail; /* whose meaning is the table's; the first is whole, and not negative */
  real step, time;     /* the step is the one that ends at this time or after it */
  real orbit_step, orbit_time; /* of the last that ends no later */
  const real *state, *turns;
  const real *in, *orbit_state; /* the inputs, and the state after that step */
  int table;
} Row;

FUNCTION void run_row_hooks(const Row *row, mask where, real *head,
                            real *extras); /* loop/hooks.h */

/* Lanes that find the buffer full pause after this step. */
FUNCTION void write_row(Record *record, const real *u, mask where, const Job *job, const Row *row) {
  real seen[SEEN_COUNT];
  observe(u, row->time, row->state, row->turns, seen);
  real extras[ROW_EXTRAS + 1];
  real head[ROW_STATE] = {IN_RECORD(record, AT_PARTICLE),
                          real_fma(splat(MOST_ROW_TABLES), row->number, splat(row->table)),
                          row->step,
                          row->time,
                          row->detail,
                          seen[SEEN_ENERGY],
                          seen[SEEN_WATCHED]};
  if (ROW_EXTRAS && any(where)) run_row_hooks(row, where, head, extras);
  bool full = false;
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const unsigned long long number = COUNT(&job->counters->rows, 1ULL);
    double *out = job->rows + number * ROW_WIDTH;
    EACH (i, ROW_STATE) out[i] = LANE(head[i], lane);
    EACH (i, STATE) out[ROW_STATE + i] = LANE(row->state[i], lane);
    EACH (i, OBSERVABLES) out[ROW_OBSERVABLES + i] = LANE(seen[SEEN_OBSERVABLES + i], lane);
    EACH (i, TURNS) out[ROW_TURNS + i] = LANE(row->turns[i], lane);
    EACH (i, ROW_EXTRAS) out[FIRST_ROW_EXTRA + i] = LANE(extras[i], lane);
    full |= number >= job->row_limit;
  }
  if (RARELY(full)) leave_after(record, where, row->step);
}

/* A row at the particles' present state. */
FUNCTION void write_state(Particles *p, mask where, const Job *job, int table, real number,
                          real detail) {
  const real steps = QUANTITY(p, STEPS);
  const Row row = {number,   detail,   steps, time_now(p), steps, time_now(p),
                   p->state, p->turns, p->in, p->state,    table};
  write_row(p->record, p->u, where, job, &row);
}

#endif
