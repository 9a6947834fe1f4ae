/* The --stop conditions. Each is judged by itself, and one that has no value does not hold. */
#ifndef GYROMAP_STOPS_H
#define GYROMAP_STOPS_H
#include "diagnostics/diagnostic.h"
#include "triggers/crossings.h"

/* The lowest number of a stop that holds, or NaN. `noted` are the lanes that are on their orbit. */
FUNCTION real stop_at(Particles *p, mask noted, const real *state, const real *turns, real time) {
  real excess[STOPS + 1], first = splat(NOT_A_NUMBER);
  stops(p->u, time, state, turns, excess);
  EACH (back, STOPS) {
    const int stop = STOPS - 1 - back;
    assign(less(splat(0), excess[stop]), &first, splat(stop));
    note_trouble(p->record, except(noted, is_number(excess[stop])), stop);
  }
  return first;
}

FUNCTION void note_stop_time(Record *record, mask where, real time) {
#if OWN_CLOCK
  assign(where, &QUANTITY_IN(record, STOP_TIME), time);
#endif
}

FUNCTION void stop_at_state(Particles *p, const Job *job, mask where, real time) {
  const real stop = stop_at(p, where, p->state, p->turns, time);
  const mask stopped = both(where, is_number(stop));
  if (!any(stopped)) return;
  write_state(p, stopped, job, HITS_ROWS, stop, splat(0));
  assign(stopped, &QUANTITY(p, STOPPED_BY), stop);
  note_stop_time(RECORD_POINTER(p), stopped, time);
  end_between_steps(p, stopped, STATUS_STOPPED);
}

FUNCTION void stops_start(Particles *p, const Job *job, mask where, const real *seen) {
  stop_at_state(p, job, p->live, start_time(p->in));
}

/* A stop wins over the status that the kick has given. */
FUNCTION void stops_jump(Particles *p, const Job *job, mask where, const Jump *jump) {
  stop_at_state(p, job, where, time_now(p));
}

FUNCTION mask stops_halts(Particles *p, mask where, real time, const real *state,
                          const real *turns) {
  const real stop = stop_at(p, no_lanes(), state, turns, time);
  const mask met = both(where, is_number(stop));
  assign(met, &QUANTITY(p, STOPPED_BY), stop);
  return met;
}

/* The fraction of the path at which a stop first holds, or infinity. A wall has no thickness, so it
 * is met where the path stays near it in the narrowest piece. */
FUNCTION real find_hit(Path *path, int stop, mask where) {
  real hit = splat(UNBOUNDED);
  if (DISCRETE) return choose(less(splat(0), path->last.trend[stop][TREND_VALUE]), splat(1), hit);
  Scan scan;
  scan_begin(&scan, path, stop, where);
  while (any(scan.open)) {
    mask undecided;
    const mask settled = scan_try(&scan, path, &undecided),
               met = is_wall(stop) ? undecided
                                   : both(settled, less(splat(0), scan.high.trend[TREND_VALUE]));
    assign(met, &hit, scan.high.fraction);
    if (!is_wall(stop) && any(met)) {
      const Surface surface = {stop, splat(1), splat(0)};
      Bracket bracket;
      narrow_down(path, &surface, &scan, met, &bracket);
      assign(met, &hit, bracket.high);
    }
    scan.open = except(scan.open, met);
    scan_move_on(&scan, settled);
  }
  return hit;
}

/* The stop that is met first ends the particle after this step. Where stops_halts() has named one,
 * that holds at the path's end. */
FUNCTION void stops_crossing(Path *path, mask where) {
  const Segment *s = &path->segment;
  real first = splat(UNBOUNDED), stop = QUANTITY(s, STOPPED_BY);
  EACH_ROLLED (i, STOPS) {
    const real hit = find_hit(path, i, where);
    assign(less(hit, first), &stop, splat(i));
    first = real_min(hit, first);
  }
  const mask stopped = both(where, is_number(stop));
  if (!any(stopped)) return;
  assign(stopped, &path->until, real_min(first, splat(1)));
  const real time =
      write_crossing(path, stopped, real_min(first, splat(1)), HITS_ROWS, stop, splat(0));
  note_stop_time(s->record, stopped, time);
  assign(stopped, &QUANTITY(s, STOPPED_BY), stop);
  assign(stopped, &QUANTITY(s, STATUS), splat(STATUS_STOPPED));
  leave_after(s->record, stopped, s->step + 1.0);
}

#endif
