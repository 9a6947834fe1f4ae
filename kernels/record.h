/* Rows for trajectories and Poincare sections. */
#ifndef GYROMAP_RECORD_H
#define GYROMAP_RECORD_H
#include "particles.h"

enum { ROW_WIDTH = ROW_STATE + STATE + SEEN_COUNT - SEEN_ENERGY, MOST_CROSSING_ITERATIONS = 64 };

/* Returns whether the buffer has filled, so that these particles must pause. */
FUNCTION bool record(const Particles *p, mask where, const Job *job, int kind, real step, real time,
                     const real *state) {
  real seen[SEEN_COUNT];
  observe(p->u, state, seen);
  bool full = false;
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const unsigned long long number = COUNT(&job->counters->rows, 1ULL);
    double *row = job->rows + number * ROW_WIDTH;
    row[ROW_KIND] = kind;
    row[ROW_PARTICLE] = LANE(p->field[FIELD_PARTICLE], lane);
    row[ROW_STEP] = LANE(step, lane);
    row[ROW_TIME] = LANE(time, lane);
    EACH (i, STATE) row[ROW_STATE + i] = LANE(state[i], lane);
    EACH (i, SEEN_COUNT - SEEN_ENERGY)
      row[ROW_STATE + STATE + i] = LANE(seen[SEEN_ENERGY + i], lane);
    full |= number >= job->row_limit;
  }
  return full;
}

FUNCTION real trigger_at(const Particles *p, int which, const real *state, real step) {
  real values[TRIGGER_COUNT];
  const real time = time_at(p, step);
  triggers(p->u, state, &time, values);
  return values[which];
}

/* A fraction s through the step: Hermite's cubic where the step follows a known flow, else a line.
 */
FUNCTION void interpolate(Particles *p, const real *first_slope, const real *last_slope, real s,
                          real *point) {
  EACH (i, STATE) point[i] = real_fma(s, p->next[i] - state_of(p)[i], state_of(p)[i]);
  EACH (i, FOLLOWS_FLOW) {
    const real chord = p->next[i] - state_of(p)[i];
    const real bend = real_fma(1.0 - s, first_slope[i] - chord, s * (chord - last_slope[i]));
    point[i] = real_fma(s * (1.0 - s), bend, point[i]);
  }
}

/* Finds the zero between the state and the next one by the Illinois form of false position. */
FUNCTION bool record_crossing(Particles *p, mask where, const Job *job, real section_after) {
  real first_slope[FOLLOWS_FLOW + 1], last_slope[FOLLOWS_FLOW + 1], point[STATE];
  slope(p->u, state_of(p), first_slope);
  slope(p->u, p->next, last_slope);
  real other = splat(0), at_other = p->section, s = splat(1), at_s = section_after;
  const real negligible = 2 * EPSILON * (section_after - p->section),
             before = p->field[FIELD_STEPS];
  mask open = both(where, less(negligible, at_s));
  NO_UNROLL for (int i = 0; i < MOST_CROSSING_ITERATIONS && any(open); i++) {
    const real guess = real_fma(at_s / (at_s - at_other), other - s, s);
    interpolate(p, first_slope, last_slope, guess, point);
    const real value = trigger_at(p, TRIGGER_SECTION, point, before + guess);
    open = both(open, is_finite(value));
    const mask flipped = less(real_sign(value) * real_sign(at_s), splat(0));
    assign(flipped, &other, s);
    at_other = choose(flipped, at_s, 0.5 * at_other);
    assign(open, &s, guess);
    at_s = value;
    open = both(open, both(less(negligible, real_abs(value)),
                           less(splat(8 * EPSILON), real_abs(other - s))));
  }
  interpolate(p, first_slope, last_slope, s, point);
  return record(p, where, job, RECORD_SECTION, before + 1.0, time_at(p, before + s), point);
}

#endif
