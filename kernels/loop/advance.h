/* One step of the particles in hand, with all that may follow from it. */
#ifndef GYROMAP_ADVANCE_H
#define GYROMAP_ADVANCE_H
#include "diagnostics/audit.h"
#include "diagnostics/statistics.h"
#include "loop/failure.h"
#include "methods/method.h"

FUNCTION void schedule(Particles *p) {
  p->next_event = real_min(p->last_step, p->next_audit);
  if (HAS_INVARIANT && STATISTICS) p->next_event = real_min(p->next_event, p->window_end);
  if (RECORDING) p->next_event = real_min(p->next_event, p->next_record);
}

/* After lanes were loaded. It derives only what stepping would have left, bit for bit, so it does
 * not disturb the lanes that are under way. */
FUNCTION void ready_lanes(Stepper *s) {
  Particles *p = &s->particles;
  apply_inputs(p);
  step_prepare(s, step_time(p, 0), state_of(p));
  if (TRIGGERS) ready_triggers(s);
  schedule(p);
}

FUNCTION mask is_sound(const real *state, const real *seen) {
  real sum = seen[SEEN_MARGIN];
  EACH (i, STATE) sum += state[i];
  if (STATISTICS)
    sum += HAS_INVARIANT ? seen[SEEN_ENERGY] + seen[SEEN_INVARIANT] : seen[SEEN_ENERGY];
  return both(is_finite(sum), less(splat(0), seen[SEEN_MARGIN]));
}

FUNCTION mask energy_error_has_grown(const Particles *p) {
  return STATISTICS ? less(p->field[FIELD_AUDIT_ABOVE], p->field[FIELD_ENERGY_ERROR]) : no_lanes();
}

FUNCTION void handle_events(Particles *p, const Job *job, real stop, bool pause) {
  const real steps = p->field[FIELD_STEPS];
  const mask recorded = both(p->live, equal(steps, p->next_record));
  if (RECORDING && any(recorded)) {
    pause |= record_step(p, recorded, job);
    assign(recorded, &p->next_record, steps + (double)job->rules.record_every);
  }
  const mask scheduled = both(p->live, equal(steps, p->next_audit));
  p->audit_due = either(scheduled, both(p->live, energy_error_has_grown(p)));
  assign(scheduled, &p->next_audit, AUDIT_SPACING * steps);
  if (HAS_INVARIANT && STATISTICS) {
    p->window_due = both(p->live, equal(steps, p->window_end));
    assign(p->window_due, &p->window_end, steps + (double)job->rules.window);
  }
  if (STOPS) stop_lanes(p, stop);
  p->live = pause ? no_lanes() : except(p->live, equal(steps, p->last_step));
  schedule(p);
}

/* Accepts the step where it succeeded. Returns whether a lane may have ended or paused, or may be
 * left to the back end: p->failed for examine_failures(), p->audit_due for audit(), and
 * p->window_due for close_window(). */
FUNCTION bool accept_step(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const real steps = p->field[FIELD_STEPS] + 1.0;
  real seen[SEEN_COUNT];
  wrap_next(p);
#if MEMORY
  if (ANGLES) memory_wrap(s);
#endif
  observe(p->u, time_at(p, steps), p->next, p->next_turns, seen);
  step_prepare(s, step_time(p, 1), p->next);
  p->failed = except(p->live, both(p->solved, is_sound(p->next, seen)));
  p->live = except(p->live, p->failed);
  p->audit_due = p->window_due = no_lanes();

  real stop = splat(NOT_A_NUMBER);
  const bool pause = TRIGGERS && watch_triggers(s, job, &stop);
  if (STATISTICS) statistics_add(p, job, seen, step_displacement(s));
  take_next(p, p->live);
  assign(p->live, &p->field[FIELD_STEPS], steps);

  mask due = either(equal(steps, p->next_event), energy_error_has_grown(p));
  if (STOPS) due = either(due, is_number(stop));
  if (!RARELY(pause || any(both(p->live, due)))) return any(p->failed);
  handle_events(p, job, stop, pause);
  return true;
}

#endif
