/* One step of the particles in hand, with all that may follow from it. */
#ifndef GYROMAP_ADVANCE_H
#define GYROMAP_ADVANCE_H
#include "loop/clock.h"
#include "loop/watch.h"

/* Once the inputs are applied. It derives only what stepping would have left, bit for bit, so it
 * does not disturb the lanes that are under way. */
FUNCTION void ready_steps(Stepper *s) {
  Particles *p = &s->particles;
#if MEMORY
  memory_recall(s);
#endif
  step_prepare(s, step_time(p, 0), COARSE_STATE(p));
  if (TRIGGERS) ready_triggers(s);
  ready_clock(p);
  find_next_event(p);
}

/* After lanes were loaded. */
FUNCTION void ready_lanes(Stepper *s) {
  apply_inputs(&s->particles);
  ready_steps(s);
}

/* Before lanes are stored, or readied again. */
FUNCTION void pause_lanes(Stepper *s) {
#if MEMORY
  memory_keep(s);
#endif
}

FUNCTION mask is_sound(const coarse *state, const coarse *seen) {
  coarse sum = seen[SEEN_MARGIN];
  EACH (i, STATE) sum += state[i];
  if (STATISTICS && !DISCRETE)
    sum += HAS_INVARIANT ? seen[SEEN_ENERGY] + seen[SEEN_INVARIANT] : seen[SEEN_ENERGY];
  return both(coarse_is_finite(sum), coarse_less(coarse_splat(0), seen[SEEN_MARGIN]));
}

/* After judge_step(), accepts the step where it succeeded. Returns whether a lane may have left the
 * loop, or needs work outside it: p->failed for examine_failures(), and p->rare_event_due for
 * run_rare_events() and run_operators(). */
FUNCTION bool accept_step(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const real steps = QUANTITY(p, STEPS) + 1.0;
  Step step;
  step.displacement = step_displacement(s);
  wrap_next(p);
#if MEMORY
  if (ANGLES || SCALES_TIME) memory_wrap(s);
#endif
  settle_next(p, job);
  const coarse *next = round_next(p);
  coarse seen[SEEN_COUNT];
  prepare_and_observe(s, next_time(p), next, seen);
  EACH_TERM (i, SEEN_COUNT) step.seen[i] = from_unit(p->u, FIRST_SEEN_KIND + i, seen[i]);
  sort_lanes(s, job, is_sound(next, seen));
  p->rare_event_due = no_lanes();

  if (TRIGGERS || HAS_WATCH_HOOKS) watch_step(s, job);
  run_step_hooks(p, job, &step);
  take_next(p, p->live);
  assign(p->live, &QUANTITY(p, STEPS), steps);
  advance_clock(p);
  if (!RARELY(any(both(p->live, any_event_is_due(p))))) return rejoin_lanes(p) || any(p->failed);

  run_events(p, job, p->live);
  p->rare_event_due = both(p->live, rare_event_is_due(p));
  p->live = except(p->live, equal(steps, DUE_STEP(p, last_step)));
  find_next_event(p);
  rejoin_lanes(p);
  return true;
}

#endif
