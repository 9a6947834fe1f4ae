/* What a step does about its stops and sections. */
#ifndef GYROMAP_WATCH_H
#define GYROMAP_WATCH_H
#include "diagnostics/sections.h"
#include "diagnostics/stops.h"

/* Returns whether the buffer has filled. */
SEPARATE_FUNCTION bool examine_path(Path *path, mask where, real *stop) {
  const Segment *s = &path->segment;
  path->is_begun = false;
  sample_at(s, splat(0), s->from, s->turns, &path->first);
  sample_at(s, splat(1), s->end, s->end_turns, &path->last);
  const bool full = SECTIONS && record_crossings(path, where);
  return (STOPS && record_hit(path, where, stop)) || full;
}

/* Records what lies between the state and the next one, which is `span` steps on. *stop is as for
 * record_hit(). Returns whether the buffer has filled. */
COLD_FUNCTION bool examine_step(Particles *p, mask where, const Job *job, real span, real *stop) {
  Path path;
  real met = *stop;
  segment_begin(&path.segment, p, span);
  path.trouble = p->field[FIELD_UNDEFINED];
  path.job = job;
  const bool full = examine_path(&path, where, &met);
  p->field[FIELD_UNDEFINED] = path.trouble;
  *stop = met;
  return full;
}

/* At a state that step_prepare() was just given. */
FUNCTION void sample_prepared(Stepper *s, real step, const real *state, const real *turns,
                              Sample *sample) {
  const Particles *p = &s->particles;
  real flow[FLOWING];
  prepared_flow(s, time_at(p, step), state, flow);
  take_sample(p->u, time_at(p, step), state, turns, flow, sample);
}

FUNCTION void ready_triggers(Stepper *s) {
  Particles *p = &s->particles;
  Sample sample;
  sample_prepared(s, p->field[FIELD_STEPS], state_of(p), turns_of(p), &sample);
  EACH_TERM (i, TRIGGERS) find_outlook(i, &sample, 1, p->outlook[i]);
}

/* Looks at the step to the next state. Sets *stop to the one that ends a lane, and returns whether
 * the buffer has filled. */
FUNCTION bool watch_triggers(Stepper *s, const Job *job, real *stop) {
  Particles *p = &s->particles;
  const real steps = p->field[FIELD_STEPS] + 1.0;
  Sample sample;
  sample_prepared(s, steps, p->next, p->next_turns, &sample);
  mask suspect = SECTIONS ? equal(steps, p->last_step) : no_lanes();
  EACH_TERM (i, TRIGGERS) {
    real back[TREND_WIDTH];
    find_outlook(i, &sample, -1, back);
    suspect = either(suspect, may_be_met(job, i, p->live, p->outlook[i], back));
    suspect = either(suspect, spans_long_phase(i, sample.trend[i], splat(1)));
    find_outlook(i, &sample, 1, p->outlook[i]);
    note_trouble(&p->field[FIELD_UNDEFINED],
                 except(p->live, is_number(sample.trend[i][TREND_VALUE])), i);
  }
  suspect = both(suspect, p->live);
  return RARELY(any(suspect)) && examine_step(p, suspect, job, splat(1), stop);
}

#endif
