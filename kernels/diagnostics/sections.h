/* Poincare sections: where each --section formula passes through zero within a step. */
#ifndef GYROMAP_SECTIONS_H
#define GYROMAP_SECTIONS_H
#include "diagnostics/diagnostic.h"
#include "triggers/crossings.h"

SWITCH(SECTIONS_RISE); /* the directions that are recorded */
SWITCH(SECTIONS_FALL);

/* What is left across the last bracket, over the piece's change, if the formula is to be
 * continuous. */
#define LARGEST_GAP 0x1p-6
/* A gap of up to this many last bits of the state is its rounding, and no jump either. */
#define ROUNDINGS_IN_GAP 4.0

enum { MOST_ROWS = SECTIONS * CROSSINGS_A_STEP };

/* Those of a step, by section. A fraction of infinity stands for none. */
typedef struct {
  real fraction[MOST_ROWS + 1], direction[MOST_ROWS + 1];
} Crossings;

FUNCTION Surface surface_ahead(const Scan *scan, real sign) {
  const End *low = &scan->low;
  const real side = side_at(scan->trigger, low, low->trend[TREND_VALUE]);
  const Surface surface = {scan->trigger, sign,
                           winds(scan->trigger) ? real_floor(sign * side) + 1.0 : splat(0)};
  return surface;
}

/* An end with no value may hide a crossing too. */
FUNCTION mask may_cross(const Scan *scan, double sign) {
  if ((sign > 0 && !SECTIONS_RISE) || (sign < 0 && !SECTIONS_FALL)) return no_lanes();
  const Surface surface = surface_ahead(scan, splat(sign));
  const real before = height_of(&surface, &scan->low), after = height_of(&surface, &scan->high);
  return except(either(less(before, splat(0)), at_most(splat(0), after)),
                either(at_most(splat(0), before), less(after, splat(0))));
}

/* Sets the surface that a piece crosses, and returns the lanes in which it may. */
FUNCTION mask find_surface(const Scan *scan, Surface *surface) {
  const mask rises = may_cross(scan, 1);
  *surface = surface_ahead(scan, SECTIONS_FALL ? choose(rises, splat(1), splat(-1)) : splat(1));
  return either(rises, may_cross(scan, -1));
}

/* The share of the step that the last bits of the state or the time cannot resolve at a bracket. */
FUNCTION real unresolved_share(Path *path, const Bracket *b) {
  const Segment *s = &path->segment;
  real below[STATE], above[STATE], turns[2][TURNS + 1];
  const real earlier = point_at_fraction(path, b->low, below, turns[0]),
             later = point_at_fraction(path, b->high, above, turns[1]);
#if TIMED
  real share = (later - earlier) / (s->span * segment_pace(s));
#else
  real share = segment_step(s, b->high) - segment_step(s, b->low);
  (void)earlier, (void)later;
#endif
  recount_turns(s->u, turns[1], turns[0], above);
  EACH (i, STATE)
    share = real_max(real_abs((above[i] - below[i]) / (s->to[i] - s->from[i])), share);
  return share;
}

/* The fraction of the path, or infinity where the change of sign is a jump, a pole or a gap in the
 * domain. */
FUNCTION real locate_crossing(Path *path, const Scan *scan, const Surface *surface, mask where) {
  Bracket b;
  narrow_down(path, surface, scan, where, &b);
  const real gap = b.at_high - b.at_low, width = scan->high.fraction - scan->low.fraction,
             allowed = real_max(ROUNDINGS_IN_GAP * unresolved_share(path, &b) / width,
                                splat(LARGEST_GAP));
  const mask continuous =
      either(equal(b.at_high, splat(0)), both(is_finite(gap), at_most(gap, allowed * b.rise)));
  return choose(both(where, continuous), choose(less(-b.at_low, b.at_high), b.low, b.high),
                splat(UNBOUNDED));
}

/* Returns the lanes that have no room for it. */
FUNCTION mask add_crossing(Crossings *found, Path *path, const Surface *surface, real fraction) {
  mask waiting = is_finite(fraction);
  EACH_TERM (k, CROSSINGS_A_STEP) {
    const int row = (surface->trigger - STOPS) * CROSSINGS_A_STEP + k;
    const mask taken = except(waiting, is_finite(found->fraction[row]));
    assign(taken, &found->fraction[row], fraction);
    assign(taken, &found->direction[row], surface->sign);
    waiting = except(waiting, taken);
  }
  note_trouble(path->segment.record, waiting, TRIGGERS + surface->trigger);
  return waiting;
}

FUNCTION mask is_last_step(const Path *path, mask where) {
  const Segment *s = &path->segment;
#if OWN_CLOCK
  return both(where, equal(s->end_time, s->in[INPUT_END_TIME]));
#else
  const Rules *rules = &path->job->rules;
  const real start = start_time(s->in),
             end = TIMED ? s->in[TIMED ? INPUT_END_TIME : 0] : splat(rules->end_time);
  real target = splat(0);
  EACH_LANE (lane) {
    if (HOLDS(where, lane))
      LANE(target, lane) = target_of(rules, point_of(path->job, LANE(QUANTITY(s, PARTICLE), lane)),
                                     LANE(start, lane), LANE(end, lane));
  }
  return both(where, equal(segment_step(s, splat(1)), target));
#endif
}

/* A crossing at the run's end may lie just beyond it, by rounding or by what steps_to_reach()
 * spares. Its time is then past the particle's, by which an extended run knows to find it anew. */
FUNCTION void look_past_last_step(Crossings *found, Path *path, int trigger, mask where) {
  const Segment *s = &path->segment;
#if TIMED
  const real steps =
      (real_abs(segment_end_time(s)) + real_abs(start_time(s->in))) / real_abs(segment_pace(s));
#else
  const real steps = segment_step(s, splat(1));
#endif
  const real beyond = real_fma(splat(4 * SPARED_SHARE), steps, splat(2 * SPARED_STEPS));
  Scan scan;
  scan_begin(&scan, path, trigger, where);
  set_end(path, trigger, where, splat(1), &path->last, &scan.low);
  scan.high = scan.low;
  scan.high.trend[TREND_VALUE] = tangent_at(scan.low.trend, beyond);
  Surface surface;
  const mask crosses = both(where, find_surface(&scan, &surface));
  const real before = height_of(&surface, &scan.low), after = height_of(&surface, &scan.high),
             past = real_max(beyond * before / (before - after), SPARED_SHARE * steps);
  add_crossing(found, path, &surface, choose(crosses, 1.0 + past / s->span, splat(UNBOUNDED)));
}

FUNCTION void find_crossings(Crossings *found, Path *path, int trigger, mask where) {
  Scan scan;
  scan_begin(&scan, path, trigger, where);
  while (any(scan.open)) {
    mask undecided;
    Surface surface;
    const mask settled = scan_try(&scan, path, &undecided),
               crosses = both(settled, find_surface(&scan, &surface));
    if (any(crosses))
      scan.open = except(scan.open, add_crossing(found, path, &surface,
                                                 locate_crossing(path, &scan, &surface, crosses)));
    scan_move_on(&scan, settled);
  }
}

/* Writes a step's crossings in order of time. */
FUNCTION void sections_crossing(Path *path, mask where) {
  const mask last = is_last_step(path, where);
  Crossings found;
  EACH_ROLLED (row, MOST_ROWS)
    found.fraction[row] = splat(UNBOUNDED), found.direction[row] = splat(0);
  EACH_ROLLED (section, SECTIONS) {
    find_crossings(&found, path, STOPS + section, where);
    if (any(last)) look_past_last_step(&found, path, STOPS + section, last);
  }
  for (;;) {
    real first = splat(UNBOUNDED), chosen = splat(0), direction = splat(0);
    EACH_ROLLED (row, MOST_ROWS) {
      assign(less(found.fraction[row], first), &chosen, splat(row));
      assign(less(found.fraction[row], first), &direction, found.direction[row]);
      first = real_min(found.fraction[row], first);
    }
    if (OWN_CLOCK) assign(less(path->until, first), &first, splat(UNBOUNDED));
    if (!any(is_finite(first))) return;
    EACH_ROLLED (row, MOST_ROWS)
      assign(equal(chosen, splat(row)), &found.fraction[row], splat(UNBOUNDED));
    write_crossing(path, is_finite(first), first, SECTION_ROWS,
                   real_floor(chosen / (double)CROSSINGS_A_STEP), direction);
  }
}

#endif
