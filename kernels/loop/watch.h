/* Watching each step for a trigger that it may have met, and handing such a step to the
 * diagnostics. */
#ifndef GYROMAP_WATCH_H
#define GYROMAP_WATCH_H
#include "loop/hooks.h"

SEPARATE_FUNCTION void examine_path(Path *path, mask where) {
  const Segment *s = &path->segment;
  path->is_begun = false;
  sample_at(s, splat(0), s->from, s->turns, &path->first);
  sample_at(s, splat(1), s->end, s->end_turns, &path->last);
  run_crossing_hooks(path, where);
}

/* For the path between the state and the next one, which is `span` steps on. */
COLD_FUNCTION void examine_step(Particles *p, mask where, const Job *job, real span) {
  Path path;
  segment_begin(&path.segment, p, span);
  path.job = job;
  examine_path(&path, where);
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
  sample_prepared(s, QUANTITY(p, STEPS), p->state, p->turns, &sample);
  EACH_TERM (i, TRIGGERS) find_outlook(i, &sample, 1, p->outlook[i]);
}

/* For the step to the next state. A section is also looked for just past the last step. */
FUNCTION void watch_triggers(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const real steps = QUANTITY(p, STEPS) + 1.0;
  Sample sample;
  sample_prepared(s, steps, p->next, p->next_turns, &sample);
  mask suspect = SECTIONS ? equal(steps, DUE_STEP(p, last_step)) : no_lanes();
  EACH_TERM (i, TRIGGERS) {
    real back[TREND_WIDTH];
    find_outlook(i, &sample, -1, back);
    suspect = either(suspect, may_be_met(job, i, p->live, p->outlook[i], back));
    suspect = either(suspect, spans_long_phase(i, sample.trend[i], splat(1)));
    find_outlook(i, &sample, 1, p->outlook[i]);
    note_trouble(p->record, except(p->live, is_number(sample.trend[i][TREND_VALUE])), i);
  }
  suspect = both(suspect, p->live);
  if (RARELY(any(suspect))) examine_step(p, suspect, job, splat(1));
}

#endif
