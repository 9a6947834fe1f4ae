/* One step of the particles in flight, with all that may follow from it. */
#ifndef GYROMAP_ADVANCE_H
#define GYROMAP_ADVANCE_H
#include "record.h"
#include "statistics.h"

/* A method is displace(), which finds the displacement xi, and arrive(), which sets `next`. */
#include METHOD_FILE

FUNCTION void schedule(Particles *p) {
  p->next_event = p->last_step;
  if (HAS_INVARIANT && STATISTICS) p->next_event = real_min(p->next_event, p->window_end);
  if (RECORDING) p->next_event = real_min(p->next_event, p->next_record);
}

/* After lanes were loaded. It derives only what stepping would have left, bit for bit, so it does
 * not disturb the lanes that are under way. */
FUNCTION void take_off(Particles *p) {
  apply_inputs(p);
  depart(p->u, state_of(p), p->carry);
  if (SECTION) p->section = trigger_at(p, TRIGGER_SECTION, state_of(p), p->field[FIELD_STEPS]);
  schedule(p);
}

FUNCTION mask is_sound(const real *state, const real *seen) {
  real sum = seen[SEEN_MARGIN];
  EACH (i, STATE) sum += state[i];
  if (STATISTICS)
    sum += HAS_INVARIANT ? seen[SEEN_ENERGY] + seen[SEEN_INVARIANT] : seen[SEEN_ENERGY];
  return both(is_finite(sum), less(splat(0), seen[SEEN_MARGIN]));
}

/* A step fails before it lands on a singular omega, so one that was close ahead takes the blame. */
FUNCTION void fail_lanes(Particles *p, mask failed, const real *seen) {
  real ahead;
  margin_ahead(p->u, state_of(p), &ahead);
  const mask crossed = both(p->solved, at_most(seen[SEEN_MARGIN], splat(0)));
  end_lanes(p, both(failed, either(crossed, at_most(ahead, splat(0)))), FATE_DEGENERATE);
  end_lanes(p, both(failed, either(p->solved, p->overflowed)), FATE_NON_FINITE);
  end_lanes(p, failed, FATE_NO_CONVERGENCE);
}

FUNCTION void handle_events(Particles *p, const Job *job, mask stopped, bool pause) {
  const real steps = p->field[FIELD_STEPS];
  const mask recorded = both(p->live, equal(steps, p->next_record));
  if (RECORDING && any(recorded)) {
    pause |= record(p, recorded, job, RECORD_TRAJECTORY, steps, time_at(p, steps), state_of(p));
    assign(recorded, &p->next_record, steps + (double)job->rules.record_every);
  }
  const mask closing = both(p->live, equal(steps, p->window_end));
  if (HAS_INVARIANT && STATISTICS && any(closing)) {
    const mask broke = close_window(p, closing, (double)job->rules.window);
    assign(closing, &p->window_end, steps + (double)job->rules.window);
    if (job->rules.stop_on_breakdown) end_lanes(p, except(broke, stopped), FATE_BREAKDOWN);
  }
  end_lanes(p, stopped, FATE_STOPPED);
  end_lanes(p, equal(steps, splat(job->rules.target)), FATE_FINISHED);
  p->live = pause ? no_lanes() : except(p->live, equal(steps, p->last_step));
  schedule(p);
}

/* Accepts the step where it succeeded. Returns whether a lane may have ended or paused. */
FUNCTION bool land(Particles *p, const Job *job) {
  real seen[SEEN_COUNT];
  observe(p->u, p->next, seen);
  depart(p->u, p->next, p->carry);
  const mask failed = except(p->live, both(p->solved, is_sound(p->next, seen)));
  if (RARELY(any(failed))) fail_lanes(p, failed, seen);

  const real steps = p->field[FIELD_STEPS] + 1.0;
  bool pause = false;
  if (SECTION) {
    const real section = trigger_at(p, TRIGGER_SECTION, p->next, steps);
    const mask crossing =
        both(p->live, both(less(p->section, splat(0)), at_most(splat(0), section)));
    if (RARELY(any(crossing))) pause = record_crossing(p, crossing, job, section);
    p->section = section;
  }
  if (STATISTICS) statistics_add(p, seen);
  EACH (i, STATE) assign(p->live, &state_of(p)[i], p->next[i]);
  assign(p->live, &p->field[FIELD_STEPS], steps);

  const mask stopped =
      STOPS ? less(splat(0), trigger_at(p, TRIGGER_STOP, p->next, steps)) : no_lanes();
  if (!RARELY(pause || any(both(p->live, either(stopped, equal(steps, p->next_event))))))
    return any(failed);
  handle_events(p, job, stopped, pause);
  return true;
}

#endif
