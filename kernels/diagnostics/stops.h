/* The --stop conditions. Each is judged by itself, and one that has no value does not hold. */
#ifndef GYROMAP_STOPS_H
#define GYROMAP_STOPS_H
#include "particle/rows.h"
#include "triggers/crossings.h"

/* The lowest number of a stop that holds, or NaN. `noted` are the lanes that are on their orbit. */
FUNCTION real stop_at(Particles *p, mask noted, const real *state, const real *turns, real step) {
  real excess[STOPS + 1], first = splat(NOT_A_NUMBER);
  stops(p->u, time_at(p, step), state, turns, excess);
  EACH (back, STOPS) {
    const int stop = STOPS - 1 - back;
    assign(less(splat(0), excess[stop]), &first, splat(stop));
    note_trouble(&p->field[FIELD_UNDEFINED], except(noted, is_number(excess[stop])), stop);
  }
  return first;
}

FUNCTION void stop_lanes(Particles *p, real stop) {
  assign(p->live, &p->field[FIELD_STOPPED_BY], stop);
  end_lanes(p, is_number(stop), STATUS_STOPPED);
}

/* The fraction of the path at which a stop first holds, or infinity. A wall has no thickness, so it
 * is met where the path stays near it in the narrowest piece. */
FUNCTION real find_hit(Path *path, int stop, mask where) {
  real hit = splat(UNBOUNDED);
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

/* Sets *stop to the one that is met first, and records the hit. Where *stop is a number already,
 * that one holds at the path's end. Returns whether the buffer has filled. */
FUNCTION bool record_hit(Path *path, mask where, real *stop) {
  const Segment *s = &path->segment;
  real first = splat(UNBOUNDED), point[STATE], turns[TURNS + 1];
  EACH_ROLLED (i, STOPS) {
    const real hit = find_hit(path, i, where);
    assign(less(hit, first), stop, splat(i));
    first = real_min(hit, first);
  }
  const mask stopped = both(where, is_number(*stop));
  if (!any(stopped)) return false;
  first = real_min(first, splat(1));
  point_at_fraction(path, first, point, turns);
  const real head[ROW_STATE] = {hit_label(*stop), s->particle, s->step + 1.0,
                                segment_time(s, first), splat(0)};
  return record(s->u, stopped, path->job, head, point, turns);
}

#endif
