/* A row at each time of --record-at, for the first particles of each sweep point. It is taken from
 * the step's interpolant, so the orbit is the same without it. */
#ifndef GYROMAP_TIMETABLE_H
#define GYROMAP_TIMETABLE_H
#include "diagnostics/diagnostic.h"
#include "particle/listed_times.h"
#include "triggers/crossings.h"

FUNCTION real due_time(Record *record, const Job *job, mask where, real dt) {
  return due_times(job, job->rules.recorded_times, where, dt, QUANTITY_IN(record, TIMES_PASSED));
}

FUNCTION void pass_times(Record *record, const Job *job, mask where, real start, real dt,
                         real passed) {
  real reading = splat(0);
  EACH_LANE (lane) {
    if (HOLDS(where, lane))
      LANE(reading, lane) = reading_at(job, job->rules.recorded_times, LANE(start, lane),
                                       LANE(dt, lane), LANE(passed, lane));
  }
  assign(where, &QUANTITY_IN(record, TIMES_PASSED), passed);
  assign(where, &QUANTITY_IN(record, NEXT_READING), reading);
}

FUNCTION void timetable_start(Particles *p, const Job *job, mask where, const real *seen) {
  const real start = start_time(p->in), dt = p->in[INPUT_DT];
  real passed = splat((double)job->rules.recorded_times.count);
  EACH_LANE (lane) {
    if (HOLDS(where, lane) && (long long)LANE(QUANTITY(p, PARTICLE), lane) % job->rules.per_point <
                                  job->rules.record_particles)
      LANE(passed, lane) =
          times_before(job, job->rules.recorded_times, LANE(start, lane), LANE(dt, lane));
  }
  for (;;) {
    pass_times(RECORD_POINTER(p), job, where, start, dt, passed);
    where = both(where, at_most(QUANTITY(p, NEXT_READING), reading_of(splat(0), start, dt)));
    if (!any(where)) return;
    const Row row = {splat(0),       splat(STATISTICS && !DISCRETE ? 0 : NOT_A_NUMBER),
                     splat(0),       due_time(RECORD_POINTER(p), job, where, dt),
                     splat(0),       start,
                     p->state,       p->turns,
                     p->in,          p->state,
                     TRAJECTORY_ROWS};
    write_row(RECORD_POINTER(p), p->u, where, job, &row);
    passed += 1.0;
  }
}

FUNCTION mask timetable_watch(const Particles *p) {
  return at_most(QUANTITY(p, NEXT_READING), next_reading(p));
}

/* Within a step, the work is what the energy has changed by. */
FUNCTION real work_until(const Segment *s, real time, const real *point) {
#ifdef AT_WORK
  real before[SEEN_OBSERVABLES], after[SEEN_OBSERVABLES];
  observe_dynamics(s->u, segment_time(s, splat(0)), s->from, before);
  observe_dynamics(s->u, time, point, after);
  return QUANTITY(s, WORK) + (after[SEEN_ENERGY] - before[SEEN_ENERGY]);
#else
  return splat(NOT_A_NUMBER);
#endif
}

/* A time that an even step reaches but for rounding has that step's own state. */
FUNCTION mask is_at_end(const Segment *s, real time) {
  const real end = segment_end_time(s), start = start_time(s->in);
  return at_most((end - time) / segment_pace(s),
                 OWN_CLOCK ? splat(0)
                           : real_max(SPARED_SHARE * (s->step + real_abs(start / s->dt)),
                                      splat(SPARED_STEPS)));
}

FUNCTION void write_listed_row(Path *path, mask where, real time, real fraction) {
  const Segment *s = &path->segment;
  const mask within = except(where, is_at_end(s, time));
  real point[STATE], turns[TURNS + 1], of_orbit[STATE];
  copy_reals(STATE, s->end, point), copy_reals(TURNS, s->end_turns, turns);
  if (any(within)) point_at_fraction(path, fraction, point, turns);
  EACH_OF_MANY (i, STATE) {
    point[i] = choose(within, point[i], s->end[i]);
    of_orbit[i] = choose(within, s->from[i], s->end[i]);
  }
  EACH_OF_MANY (i, TURNS) turns[i] = choose(within, turns[i], s->end_turns[i]);
  const Row row = {splat(0),
                   work_until(s, time, point),
                   s->step + 1.0,
                   time,
                   choose(within, s->step, s->step + 1.0),
                   choose(within, segment_time(s, splat(0)), segment_end_time(s)),
                   point,
                   turns,
                   s->in,
                   of_orbit,
                   TRAJECTORY_ROWS};
  write_row(s->record, s->u, where, path->job, &row);
}

/* A particle has no row after it has met a stop. */
FUNCTION void timetable_crossing(Path *path, mask where) {
  const Segment *s = &path->segment;
  const real start = start_time(s->in),
             reached = reading_of(s->step + 1.0, segment_end_time(s), s->dt);
  while (any(where = both(where, at_most(QUANTITY(s, NEXT_READING), reached)))) {
    const real time = due_time(s->record, path->job, where, s->dt),
               fraction = fraction_at_time(path, time);
    where = except(where, less(path->until, fraction));
    write_listed_row(path, where, time, fraction);
    pass_times(s->record, path->job, where, start, s->dt, QUANTITY(s, TIMES_PASSED) + 1.0);
  }
}

#endif
