/* A step's two ends, for the rare work of looking between them. It holds copies, which lets a GPU
 * keep the particle itself in registers. */
#ifndef GYROMAP_SEGMENT_H
#define GYROMAP_SEGMENT_H
#include "particle/angles.h"

typedef struct {
  real u[STEPPING_UNIFORMS + 1], in[ROW_EXTRAS || TIMED ? ALL_INPUTS : 1];
  real from[STATE], turns[TURNS + 1];
  real end[STATE], end_turns[TURNS + 1];
  real to[STATE]; /* the end, but not wrapped */
  Record *record;
  real step, dt;
  /* Its length in dt: the step's, or where that failed and a stop was found along the flow, the
   * time to that. */
  real span;
#if OWN_CLOCK
  real time, time_low, end_time, pace;
#endif
} Segment;

/* From the state to the next one. */
FUNCTION void segment_begin(Segment *s, Particles *p, real span) {
  copy_reals(STEPPING_UNIFORMS, p->u, s->u);
  if (ROW_EXTRAS || TIMED) copy_reals(ALL_INPUTS, p->in, s->in);
  copy_reals(STATE, p->state, s->from);
  copy_reals(TURNS, p->turns, s->turns);
  copy_reals(STATE, p->next, s->end);
  copy_reals(TURNS, p->next_turns, s->end_turns);
  copy_reals(STATE, p->next, s->to);
  recount_turns(s->u, s->end_turns, s->turns, s->to);
  s->record = RECORD_POINTER(p);
  s->step = QUANTITY(p, STEPS);
  s->dt = p->setting[SETTING_DT];
  s->span = span;
#if OWN_CLOCK
  s->time = time_now(p), s->time_low = QUANTITY(p, TIME_LOW), s->end_time = p->next_time;
  s->pace = s->dt;
#endif
#if SCALES_TIME
  s->to[CLOCK_INDEX] = p->elapsed;
  s->pace = p->elapsed / span;
#endif
}

/* segment_time() is what formulas are given at a point of the interpolant, as time_on() is.
 * segment_pace() is the time that one dt covers. */
#if OWN_CLOCK
FUNCTION real segment_end_time(const Segment *s) { return s->end_time; }
FUNCTION real segment_pace(const Segment *s) { return s->pace; }
FUNCTION real segment_time(const Segment *s, real fraction) {
  if (SCALES_TIME) return s->time;
  return choose(equal(fraction, splat(1)), s->end_time,
                s->time + real_fma(fraction * s->span, s->dt, s->time_low));
}
FUNCTION real time_into_segment(const Segment *s, real time) {
  return (time - s->time) - s->time_low;
}
#else
FUNCTION real segment_step(const Segment *s, real fraction) { return s->step + fraction * s->span; }
FUNCTION real segment_time(const Segment *s, real fraction) {
  return time_of_step(s->in, s->dt, segment_step(s, fraction));
}
FUNCTION real segment_end_time(const Segment *s) { return segment_time(s, splat(1)); }
FUNCTION real segment_pace(const Segment *s) { return s->dt; }
FUNCTION real time_into_segment(const Segment *s, real time) {
  return real_fnma(s->step, s->dt, time - start_time(s->in));
}
#endif

FUNCTION void point_on_chord(const Segment *s, real fraction, real *point) {
  EACH (i, STATE) point[i] = real_fma(fraction, s->to[i] - s->from[i], s->from[i]);
}

#endif
