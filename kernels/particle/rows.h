/* Rows for trajectories, Poincare sections and hits. */
#ifndef GYROMAP_ROWS_H
#define GYROMAP_ROWS_H
#include "particle/angles.h"

enum { ROW_TURNS = ROW_STATE + STATE + SEEN_COUNT - SEEN_ENERGY, ROW_WIDTH = ROW_TURNS + TURNS };

/* `head` is the row up to ROW_STATE. Returns whether the buffer has filled, so that these particles
 * must pause. */
FUNCTION bool record(const real *u, mask where, const Job *job, const real *head, const real *state,
                     const real *turns) {
  real seen[SEEN_COUNT];
  observe(u, head[ROW_TIME], state, turns, seen);
  bool full = false;
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const unsigned long long number = COUNT(&job->counters->rows, 1ULL);
    double *row = job->rows + number * ROW_WIDTH;
    EACH (i, ROW_STATE) row[i] = LANE(head[i], lane);
    EACH (i, STATE) row[ROW_STATE + i] = LANE(state[i], lane);
    EACH (i, SEEN_COUNT - SEEN_ENERGY)
      row[ROW_STATE + STATE + i] = LANE(seen[SEEN_ENERGY + i], lane);
    EACH (i, TURNS) row[ROW_TURNS + i] = LANE(turns[i], lane);
    full |= number >= job->row_limit;
  }
  return full;
}

FUNCTION real hit_label(real stop) { return -1.0 - stop; }

/* `label` is the row's ROW_SECTION. */
FUNCTION bool record_state(Particles *p, mask where, const Job *job, real label) {
  const real steps = p->field[FIELD_STEPS];
  const real head[ROW_STATE] = {label, p->field[FIELD_PARTICLE], steps, time_at(p, steps),
                                work_done(p)};
  return record(p->u, where, job, head, state_of(p), turns_of(p));
}

FUNCTION bool record_step(Particles *p, mask where, const Job *job) {
  return record_state(p, where, job, splat(NOT_A_NUMBER));
}

#endif
