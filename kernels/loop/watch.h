/* Watching each step for a trigger that it may have met, and handing such a step to the
 * diagnostics. */
#ifndef GYROMAP_WATCH_H
#define GYROMAP_WATCH_H
#include "loop/hooks.h"

SEPARATE_FUNCTION void examine_path(Path *path, mask where) {
  const Segment *s = &path->segment;
  path->is_begun = false;
  path->until = splat(UNBOUNDED);
  sample_at(s, segment_time(s, splat(0)), s->from, s->turns, &path->first);
  sample_at(s, segment_end_time(s), s->end, s->end_turns, &path->last);
  run_crossing_hooks(path, where);
}

/* For the path between the state and the next one, which is `span` times dt on. */
COLD_FUNCTION void examine_step(Particles *p, mask where, const Job *job, real span) {
  Path path;
  segment_begin(&path.segment, p, span);
  path.job = job;
  examine_path(&path, where);
}

/* At a state that step_prepare() was just given. */
FUNCTION void sample_prepared(Stepper *s, real time, const real *state, const real *turns,
                              Sample *sample) {
  const Particles *p = &s->particles;
  real flow[FLOWING];
  prepared_flow(s, time, state, flow);
  take_sample(p->u, time, state, turns, flow, sample);
}

/* A step that may be as long as it likes must still show each crossing. */
FUNCTION void limit_step(Particles *p, mask where, const Sample *sample) {
#if ADAPTS
  real pace = splat(0);
  EACH_TERM (i, TRIGGERS) pace = real_max(trigger_pace(i, sample->trend[i]), pace);
  const mask too_long = both(where, less(splat(1), pace * planned_span(p)));
  if (RARELY(any(too_long)))
    assign(both(too_long, is_finite(pace)), &QUANTITY(p, PLANNED_SPAN),
           from_coarse(to_coarse(0.9375 / pace)));
#endif
}

FUNCTION void ready_triggers(Stepper *s) {
  Particles *p = &s->particles;
  Sample sample;
  sample_prepared(s, time_now(p), p->state, p->turns, &sample);
  limit_step(p, p->live, &sample);
  EACH_TERM (i, TRIGGERS) find_outlook(i, &sample, planned_span(p), p->outlook[i]);
}

/* For the step to the next state. A section is also looked for just past the last step. */
FUNCTION mask watch_triggers(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const real steps = QUANTITY(p, STEPS) + 1.0;
  Sample sample;
  sample_prepared(s, next_time(p), p->next, p->next_turns, &sample);
#if ADAPTS
  limit_step(p, except(is_number(planned_span(p)), p->is_stale), &sample);
#endif
  mask suspect = SECTIONS ? equal(steps, DUE_STEP(p, last_step)) : no_lanes();
  EACH_TERM (i, TRIGGERS) {
    real back[TREND_WIDTH];
    find_outlook(i, &sample, -step_span(p), back);
    suspect = either(suspect, may_be_met(job, i, p->live, p->outlook[i], back, step_span(p)));
    suspect = either(suspect, spans_long_phase(i, sample.trend[i], step_span(p)));
    find_outlook(i, &sample, planned_span(p), p->outlook[i]);
    note_trouble(p->record, except(p->live, is_number(sample.trend[i][TREND_VALUE])), i);
  }
  return suspect;
}

FUNCTION void watch_step(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  mask suspect = run_watch_hooks(p);
  if (TRIGGERS) suspect = either(suspect, watch_triggers(s, job));
  suspect = both(suspect, p->live);
  if (RARELY(any(suspect))) examine_step(p, suspect, job, step_span(p));
}

#endif
