/* A step's two ends, for the rare work of looking between them. It holds copies, which lets a GPU
 * keep the particle itself in registers. */
#ifndef GYROMAP_SEGMENT_H
#define GYROMAP_SEGMENT_H
#include "particle/angles.h"

typedef struct {
  real u[STEPPING_UNIFORMS + 1], in[ROW_EXTRAS ? ALL_INPUTS : 1];
  real from[STATE], turns[TURNS + 1];
  real end[STATE], end_turns[TURNS + 1];
  real to[STATE]; /* the end, but not wrapped */
  Record *record;
  real step, dt;
  /* The steps that it takes: 1, or where a step failed and a stop was found along the flow, the
   * time to that. */
  real span;
} Segment;

/* From the state to the next one. */
FUNCTION void segment_begin(Segment *s, Particles *p, real span) {
  copy_reals(STEPPING_UNIFORMS, p->u, s->u);
  if (ROW_EXTRAS) copy_reals(ALL_INPUTS, p->in, s->in);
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
}

FUNCTION real segment_step(const Segment *s, real fraction) { return s->step + fraction * s->span; }
FUNCTION real segment_time(const Segment *s, real fraction) {
  return segment_step(s, fraction) * s->dt;
}

FUNCTION void point_on_chord(const Segment *s, real fraction, real *point) {
  EACH (i, STATE) point[i] = real_fma(fraction, s->to[i] - s->from[i], s->from[i]);
}

#endif
