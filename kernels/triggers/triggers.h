/* Stops and sections are triggers, numbered in that order. This is what each step asks of them:
 * could one have been met since the last?
 *
 * A formula's values and slopes at the two ends give four control points: the values, and where the
 * tangents are half-way. A formula whose curvature keeps its sign stays between them, so where all
 * four lie on one side, nothing was met. A wall is met only if it is near the chord.
 *
 * A section that holds an angle linearly winds: the host has divided it by what a turn adds to it,
 * and it is crossed at every whole number. */
#ifndef GYROMAP_TRIGGERS_H
#define GYROMAP_TRIGGERS_H
#include "particle/particles.h"

/* Over more radians of a sine within it, a formula's curvature may change its sign. */
#define LONGEST_PHASE 1.5
/* A cubic strays from its chord by a quarter of what its end slopes differ from that. */
#define BULGE 0.375
#define POSITION_ROUNDING 0x1p-50

typedef struct {
  real trend[TRIGGERS + 1][TREND_WIDTH];
  real laps[SECTIONS + 1];
} Sample;

FUNCTION void take_sample(const real *u, real time, const real *state, const real *turns,
                          const real *flow, Sample *sample) {
  trends(u, time, state, turns, flow, (real *)sample->trend);
  section_laps(u, ANY_TIME, turns, sample->laps);
}

FUNCTION bool is_wall(int trigger) { return trigger < STOPS && stop_polygon(trigger); }
FUNCTION bool winds(int trigger) { return trigger >= STOPS && section_winds(trigger - STOPS); }

/* The tangent's value some steps on. A slope that has none counts as level. */
FUNCTION real tangent_at(const real *trend, real steps) {
  const real value = real_fma(steps, trend[TREND_SLOPE], trend[TREND_VALUE]);
  return choose(is_finite(value), value, trend[TREND_VALUE]);
}

FUNCTION mask spans_long_phase(int trigger, const real *trend, real steps) {
  return has_phase(trigger) ? less(splat(LONGEST_PHASE), steps * trend[TREND_PHASE]) : no_lanes();
}

/* One over the longest span in which no crossing is lost: a section has room for two in a step, and
 * a stop for some hundred pieces. */
#define PHASE_OF_SECTION 3.0
#define PHASE_OF_STOP 64.0
FUNCTION real trigger_pace(int trigger, const real *trend) {
  const real of_phase =
      has_phase(trigger) && !is_wall(trigger)
          ? trend[TREND_PHASE] * (1 / (trigger < STOPS ? PHASE_OF_STOP : PHASE_OF_SECTION))
          : splat(0);
  return winds(trigger) ? real_max(real_abs(trend[TREND_SLOPE]), of_phase) : of_phase;
}

/* Whether the path between two samples, some steps apart, may touch a stop's polygon. */
FUNCTION mask passes_near(const Job *job, int stop, mask where, const real *first, const real *last,
                          real steps) {
  const real *from = first + TREND_POINT, *to = last + TREND_POINT;
  real excess[2] = {splat(0), splat(0)}, near = splat(0);
  EACH_TERM (i, 2) {
    excess[0] += real_abs(real_fms(steps, first[TREND_VELOCITY + i], to[i] - from[i]));
    excess[1] += real_abs(real_fms(steps, last[TREND_VELOCITY + i], to[i] - from[i]));
  }
  const real bulge = BULGE * real_max(excess[0], excess[1]),
             margin = real_fma(splat(POSITION_ROUNDING), real_abs(to[0]) + real_abs(to[1]),
                               choose(is_finite(bulge), bulge, splat(0)));
  EACH_LANE (lane) {
    if (HOLDS(where, lane))
      LANE(near, lane) = polygon_is_near(
          job->tables, stop_polygon(stop) - 1, point_at(LANE(from[0], lane), LANE(from[1], lane)),
          point_at(LANE(to[0], lane), LANE(to[1], lane)), LANE(margin, lane));
  }
  return less(splat(0), near);
}

/* A formula's outlook is the range of the two control points at one end of a step. If it winds,
 * these are the numbers of the gaps between its levels that they lie in or touch. */
enum { OUTLOOK_LOW, OUTLOOK_HIGH };

FUNCTION void find_outlook(int trigger, const Sample *sample, real span, real *outlook) {
  const real *trend = sample->trend[trigger];
  if (is_wall(trigger)) {
    copy_reals(TREND_WIDTH, trend, outlook);
    return;
  }
  const real value = trend[TREND_VALUE], half_way = real_fma(0.5 * span, trend[TREND_SLOPE], value);
  outlook[OUTLOOK_LOW] = real_min(half_way, value);
  outlook[OUTLOOK_HIGH] = real_max(half_way, value);
  if (!winds(trigger)) return;
  outlook[OUTLOOK_LOW] = sample->laps[trigger - STOPS] - real_floor(-outlook[OUTLOOK_LOW]) - 1.0;
  outlook[OUTLOOK_HIGH] = sample->laps[trigger - STOPS] + real_floor(outlook[OUTLOOK_HIGH]);
}

/* From the outlooks ahead of a step's start and back from its end. */
FUNCTION mask may_be_met(const Job *job, int trigger, mask where, const real *ahead,
                         const real *back, real span) {
  if (is_wall(trigger)) return passes_near(job, trigger, where, ahead, back, span);
  if (trigger < STOPS)
    return either(less(splat(0), ahead[OUTLOOK_HIGH]), less(splat(0), back[OUTLOOK_HIGH]));
  const real low = real_min(ahead[OUTLOOK_LOW], back[OUTLOOK_LOW]),
             high = real_max(ahead[OUTLOOK_HIGH], back[OUTLOOK_HIGH]);
  const mask had_value = is_number(ahead[OUTLOOK_LOW]), has_value = is_number(back[OUTLOOK_LOW]);
  const mask straddles =
      winds(trigger) ? less(low, high)
                     : both(less(low, high), both(at_most(low, splat(0)), at_most(splat(0), high)));
  return either(straddles, either(except(had_value, has_value), except(has_value, had_value)));
}

/* Sets a bit of the quantity `undefined`. The host warns of it. */
FUNCTION void note_trouble(Record *record, mask where, int bit) {
#ifdef AT_UNDEFINED
  if (!RARELY(any(where))) return;
  real *bits = &IN_RECORD(record, AT_UNDEFINED);
  const long long value = 1LL << (bit < UNDEFINED_BITS ? bit : UNDEFINED_BITS - 1);
  EACH_LANE (lane) {
    if (HOLDS(where, lane)) LANE(*bits, lane) = (double)((long long)LANE(*bits, lane) | value);
  }
#endif
}

#endif
