/* Where a trigger is met within a step. The step's interpolant is cut into pieces, which are halved
 * until each has at most one crossing, and that is then bracketed. */
#ifndef GYROMAP_CROSSINGS_H
#define GYROMAP_CROSSINGS_H
#include "methods/method.h"
#include "particle/rows.h"
#include "triggers/partial_integrals.h"
#include "triggers/triggers.h"

/* As shares of a step. At worst every fourth iteration halves a bracket. */
#define NARROWEST_PIECE 0x1p-44
#define NARROWEST_BRACKET 0x1p-51
#define PROBE 0x1p-30
enum { MOST_PIECES = 512, MOST_CROSSING_ITERATIONS = 4 * 52 };

typedef struct {
  Segment segment;
  Interpolant interpolant;
#if INTEGRALS
  PartialIntegrals integrals;
#endif
  Sample first, last;
  real until; /* the fraction at which a stop has ended the orbit, or infinity */
  const Job *job;
  bool is_begun; /* the interpolant, which is costly and often not needed */
} Path;

SEPARATE_FUNCTION void begin_interpolant(Path *path) {
  if (path->is_begun) return;
  interpolant_begin(&path->interpolant, &path->segment);
#if INTEGRALS
  fit_integrals(&path->integrals, &path->interpolant, &path->segment);
#endif
  path->is_begun = true;
}

SEPARATE_FUNCTION void sample_at(const Segment *s, real time, const real *point, const real *turns,
                                 Sample *sample) {
  real flow[FLOWING];
  resolved_flow(s->u, time, point, flow);
  take_sample(s->u, time, point, turns, flow, sample);
}

/* Returns the point's time. The point is wrapped. */
SEPARATE_FUNCTION real point_at_fraction(Path *path, real fraction, real *point, real *turns) {
  const Segment *s = &path->segment;
  begin_interpolant(path);
  interpolate(&path->interpolant, s, fraction, point);
  wrap_angles(s->u, s->from, s->turns, point, turns);
#if INTEGRALS
  integrals_at(&path->integrals, s, fraction, turns);
#endif
#if SCALES_TIME
  const real elapsed = point[CLOCK_INDEX];
  point[CLOCK_INDEX] = splat(0);
  return choose(equal(fraction, splat(1)), s->end_time, s->time + (elapsed + s->time_low));
#else
  return segment_time(s, fraction);
#endif
}

/* Under a time scale it is found by secants, on a time that is nearly in proportion to it. */
enum { SECANTS = 12 };
SEPARATE_FUNCTION real fraction_at_time(Path *path, real time) {
  const Segment *s = &path->segment;
  const real wanted = time_into_segment(s, time);
  real fraction = wanted / (s->span * segment_pace(s)), before = splat(0), miss_before = -wanted;
  if (SCALES_TIME) begin_interpolant(path);
  EACH_ROLLED (i, SCALES_TIME ? SECANTS : 0) {
    real point[STATE];
    interpolate(&path->interpolant, s, fraction, point);
    const real miss = point[CLOCK_INDEX] - wanted,
               better = fraction - miss * ((fraction - before) / (miss - miss_before));
    before = fraction, miss_before = miss;
    assign(is_finite(better), &fraction, real_min(real_max(better, splat(0)), splat(1)));
  }
  return fraction;
}

/* A row at a fraction of the path, whose time it returns. */
FUNCTION real write_crossing(Path *path, mask where, real fraction, int table, real number,
                             real detail) {
  const Segment *s = &path->segment;
  real point[STATE], turns[TURNS + 1];
  const real time = point_at_fraction(path, fraction, point, turns);
  const Row row = {number, detail, s->step + 1.0, time,    s->step, segment_time(s, splat(0)),
                   point,  turns,  s->in,         s->from, table};
  write_row(s->record, s->u, where, path->job, &row);
  return time;
}

/* ---- Pieces ---- */

/* A trigger at one end of a piece. Its laps count from the step's start. */
typedef struct {
  real fraction, trend[TREND_WIDTH], laps;
} End;

typedef struct {
  End low, high;
  real width;
  mask open;
  int trigger, count;
} Scan;

FUNCTION void set_end(const Path *path, int trigger, mask where, real fraction,
                      const Sample *sample, End *end) {
  assign(where, &end->fraction, fraction);
  assign_reals(TREND_WIDTH, where, sample->trend[trigger], end->trend);
  if (winds(trigger))
    assign(where, &end->laps, sample->laps[trigger - STOPS] - path->first.laps[trigger - STOPS]);
}

FUNCTION void scan_begin(Scan *scan, const Path *path, int trigger, mask where) {
  scan->trigger = trigger, scan->count = 0;
  scan->low.fraction = scan->low.laps = splat(0);
  copy_reals(TREND_WIDTH, path->first.trend[trigger], scan->low.trend);
  scan->high = scan->low;
  scan->width = splat(1);
  scan->open = where;
}

/* Which side of a trigger a value is on. A section has its own number for being just on it: if it
 * winds, the whole number of that level, and otherwise 0. */
FUNCTION real side_at(int trigger, const End *end, real value) {
  if (trigger < STOPS) return choose(less(splat(0), value), splat(1), splat(0));
  return winds(trigger) ? end->laps + 0.5 * (real_floor(value) - real_floor(-value))
                        : special_sign(value);
}

FUNCTION mask is_in_doubt(const Scan *scan, const Path *path) {
  const End *low = &scan->low, *high = &scan->high;
  const int trigger = scan->trigger;
  const real steps = (high->fraction - low->fraction) * path->segment.span;
  if (is_wall(trigger))
    return passes_near(path->job, trigger, scan->open, low->trend, high->trend, steps);
  const real sides[] = {side_at(trigger, low, low->trend[TREND_VALUE]),
                        side_at(trigger, low, tangent_at(low->trend, 0.5 * steps)),
                        side_at(trigger, high, tangent_at(high->trend, -0.5 * steps)),
                        side_at(trigger, high, high->trend[TREND_VALUE])};
  mask rises = no_lanes(), falls = no_lanes();
  EACH_TERM (i, 3) {
    rises = either(rises, less(sides[i], sides[i + 1]));
    falls = either(falls, less(sides[i + 1], sides[i]));
  }
  const mask skips_a_level =
      winds(trigger) ? less(splat(1), real_abs(sides[3] - sides[0])) : no_lanes();
  return either(either(both(rises, falls), skips_a_level),
                either(spans_long_phase(trigger, low->trend, steps),
                       spans_long_phase(trigger, high->trend, steps)));
}

/* Tries a piece from the low end. Returns the lanes in which it is settled, and sets those among
 * them in which it is too narrow to halve and still in doubt. */
FUNCTION mask scan_try(Scan *scan, Path *path, mask *undecided) {
  if (++scan->count == MOST_PIECES) {
    note_trouble(path->segment.record, scan->open, TRIGGERS + scan->trigger);
    scan->width = splat(1);
  }
  const real fraction = real_min(scan->low.fraction + scan->width, splat(1));
  const mask within = both(scan->open, less(fraction, splat(1)));
  set_end(path, scan->trigger, scan->open, fraction, &path->last, &scan->high);
  if (any(within)) {
    real point[STATE], turns[TURNS + 1];
    Sample sample;
    const real time = point_at_fraction(path, fraction, point, turns);
    sample_at(&path->segment, time, point, turns, &sample);
    set_end(path, scan->trigger, within, fraction, &sample, &scan->high);
  }
  const real width = fraction - scan->low.fraction;
  const mask doubtful =
      scan->count < MOST_PIECES ? both(scan->open, is_in_doubt(scan, path)) : no_lanes();
  *undecided = both(doubtful, at_most(width, splat(NARROWEST_PIECE)));
  const mask halves = except(doubtful, *undecided);
  scan->width = choose(halves, 0.5 * width, 2.0 * width);
  return except(scan->open, halves);
}

FUNCTION void scan_move_on(Scan *scan, mask settled) {
  assign(settled, &scan->low.fraction, scan->high.fraction);
  assign(settled, &scan->low.laps, scan->high.laps);
  assign_reals(TREND_WIDTH, settled, scan->high.trend, scan->low.trend);
  scan->open = both(scan->open, less(scan->low.fraction, splat(1)));
}

/* ---- Brackets ---- */

/* A trigger, taken with a sign and less a level, so that a crossing is a rise through zero. */
typedef struct {
  int trigger;
  real sign, level;
} Surface;

/* A stop does not hold at zero, nor where it has no value. */
FUNCTION real height_over(const Surface *surface, real value, real laps) {
  if (surface->trigger < STOPS)
    return choose(less(splat(0), value), value, real_min(value, splat(-TINY)));
  return surface->sign * value - (surface->level - surface->sign * laps);
}

FUNCTION real height_of(const Surface *surface, const End *end) {
  return height_over(surface, end->trend[TREND_VALUE], end->laps);
}

FUNCTION real height_at(Path *path, const Surface *surface, real fraction) {
  const Segment *s = &path->segment;
  const int trigger = surface->trigger;
  real point[STATE], turns[TURNS + 1], values[TRIGGERS + 1], laps[SECTIONS + 1];
  const real time = point_at_fraction(path, fraction, point, turns);
  if (trigger < STOPS)
    stops(s->u, time, point, turns, values);
  else
    sections(s->u, time, point, turns, values + STOPS);
  section_laps(s->u, ANY_TIME, turns, laps);
  return height_over(surface, values[trigger],
                     winds(trigger) ? laps[trigger - STOPS] - path->first.laps[trigger - STOPS]
                                    : splat(0));
}

typedef struct {
  real low, high, at_low, at_high;
  real rise; /* over the whole piece */
} Bracket;

/* The Illinois form of false position, with bisection wherever that is slow. A stop's formula may
 * stay at zero for a while, so a zero is its hit only if it holds a PROBE further on. */
SEPARATE_FUNCTION void narrow_down(Path *path, const Surface *surface, const Scan *scan, mask where,
                                   Bracket *b) {
  real before = height_of(surface, &scan->low), after = height_of(surface, &scan->high);
  b->low = scan->low.fraction, b->high = scan->high.fraction;
  b->at_low = before, b->at_high = after;
  real pull_low = before, pull_high = after, checked_width = b->high - b->low;
  mask open = except(where, equal(after, splat(0))), moved_low = no_lanes(),
       moved_high = no_lanes(), probed = no_lanes();
  NO_UNROLL for (int i = 0; i < MOST_CROSSING_ITERATIONS && any(open); i++) {
    const real width = b->high - b->low, share = pull_low / (pull_low - pull_high);
    mask halves = except(open, is_finite(pull_low - pull_high));
    if (i % 4 == 3)
      halves = either(halves, less(0.5 * checked_width, width)), checked_width = width;
    const mask at_zero = surface->trigger < STOPS ? both(open, equal(b->at_low, splat(-TINY)))
                                                  : no_lanes(),
               probes = except(at_zero, probed);
    const real zero = b->low;
    probed = either(probed, probes);
    real s = real_fma(choose(either(halves, at_zero), splat(0.5), share), width, b->low);
    s = choose(probes, zero + PROBE, s);
    s = real_min(real_max(s, b->low + 0.5 * NARROWEST_BRACKET), b->high - 0.5 * NARROWEST_BRACKET);
    const real value = height_at(path, surface, s);
    const mask undefined = except(open, is_number(value));
    note_trouble(path->segment.record, undefined, surface->trigger);
    const mask lows = either(both(open, less(value, splat(0))),
                             except(undefined, is_number(b->at_low))),
               highs = except(open, lows);
    assign(except(lows, is_number(before)), &before, value);
    assign(except(highs, is_number(after)), &after, value);
    assign(lows, &b->low, s), assign(lows, &b->at_low, value);
    assign(highs, &b->high, s), assign(highs, &b->at_high, value);
    assign(both(probes, highs), &b->high, zero);
    pull_low = choose(lows, value, choose(moved_high, 0.5 * pull_low, pull_low));
    pull_high = choose(highs, value, choose(moved_low, 0.5 * pull_high, pull_high));
    moved_low = lows, moved_high = highs;
    open = except(both(open, less(splat(NARROWEST_BRACKET), b->high - b->low)),
                  equal(value, splat(0)));
  }
  b->rise = after - before;
}

#endif
