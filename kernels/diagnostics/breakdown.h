/* The breakdown estimator. Steps 1, 2, ... fall into windows, and breakdown is the last step of the
 * first window in which the invariant is judged to have changed. */
#ifndef GYROMAP_BREAKDOWN_H
#define GYROMAP_BREAKDOWN_H
#include "diagnostics/diagnostic.h"
#if WATCHES_THE_ACTION
#include "invariants/window_ends.h"
#else
#include "invariants/window_means.h"
#endif

FUNCTION void breakdown_start(Particles *p, const Job *job, mask where, const real *seen) {
  find_round_off(p, job);
  open_windows(p, job, where, seen[SEEN_WATCHED]);
}

/* (s (1 - s))^8, where s is the share of the window that lies after the middle of the step. */
FUNCTION real step_weight(const Particles *p, const Job *job) {
  const real s = (DUE_STEP(p, breakdown) - QUANTITY(p, STEPS) - 0.5) * splat(job->rules.per_window);
  real weight = real_fnma(s, s, s);
  EACH (squaring, 3) weight *= weight;
  return weight;
}

FUNCTION void breakdown_step(Particles *p, const Job *job, Step *step) {
  step->window_weight = step_weight(p, job);
  step->in_first_window =
      both(p->live, less(DUE_STEP(p, breakdown) * splat(job->rules.per_window), splat(1.5)));
  add_to_window(p, step->seen[SEEN_WATCHED], step->window_weight, step->in_first_window,
                step->displacement);
}

FUNCTION double breakdown_first_event(const Job *job, double particle, double steps) {
  return next_multiple(steps, job->rules.window);
}

/* A window's end. A particle that a stop has ended in the same step stays stopped. */
FUNCTION real breakdown_event(Particles *p, const Job *job, mask where) {
  const real steps = QUANTITY(p, STEPS);
  const mask broke = except(close_window(p, job, where), is_number(QUANTITY(p, BREAKDOWN_STEP)));
  assign(broke, &QUANTITY(p, BREAKDOWN_STEP), steps);
#if TIMED
  assign(broke, &QUANTITY(p, BREAKDOWN_TIME), time_now(p));
#endif
#if OWN_CLOCK
  assign(except(where, is_number(QUANTITY(p, BREAKDOWN_STEP))), &QUANTITY(p, SOUND_TIME),
         time_now(p));
#endif
  if (job->rules.stop_on_breakdown) {
    const mask ended = both(broke, equal(QUANTITY(p, STATUS), splat(STATUS_RUNNING)));
    assign(ended, &QUANTITY(p, STATUS), splat(STATUS_BREAKDOWN));
    p->live = except(p->live, ended);
  }
  return steps + (double)job->rules.window;
}

#endif
