/* The breakdown estimator.
 *
 * Steps 1, 2, ... fall into windows. The first gives the invariant's mean m0 and its amplitude
 * a = (max - min)/2. Breakdown is the last step of the first later window whose mean exceeds
 * m0 + a.
 *
 * A weight that falls smoothly to 0 at a window's ends gives a second mean. On a regular orbit that
 * converges far faster, so it shows a drift long before the first does. */
#ifndef GYROMAP_BREAKDOWN_H
#define GYROMAP_BREAKDOWN_H
#include "diagnostics/diagnostic.h"

/* (state): the squares of what the last bits of the step, and of the position, do to the
 * invariant's root */
GENERATED(round_off_sources, 1, 2);

/* Generous counts of the roundings that reach the invariant, so that noise is never a breakdown:
 * those of a step, of the position, and of each term of a window's sum. */
#define STEP_ROUNDINGS 64
#define POSITION_ROUNDINGS 4.0
#define SUM_ROUNDINGS 8

/* Rounding the step walks at random over a window; rounding the position does not add up. */
FUNCTION void breakdown_start(Particles *p, const Job *job, mask where, const real *seen) {
  real squares[2];
  round_off_sources(p->u, splat(0), p->state, squares);
  QUANTITY(p, ROUND_OFF) =
      EPSILON * real_fma(splat(STEP_ROUNDINGS), real_sqrt((double)job->rules.window * squares[0]),
                         POSITION_ROUNDINGS * real_sqrt(squares[1]));
  QUANTITY(p, WEIGHTED_SUM) = splat(0);
}

/* (s (1 - s))^8, where s is the share of the window that lies after the middle of the step. */
FUNCTION real step_weight(const Particles *p, const Job *job) {
  const real s = (DUE_STEP(p, breakdown) - QUANTITY(p, STEPS) - 0.5) * job->rules.per_window;
  real weight = real_fnma(s, s, s);
  EACH (squaring, 3) weight *= weight;
  return weight;
}

FUNCTION void breakdown_step(Particles *p, const Job *job, Step *step) {
  const real invariant = step->seen[SEEN_INVARIANT];
  real travel = QUANTITY(p, TRAVEL);
  EACH (i, POSITIONS) {
    const real move = in_scale(p, i, step->displacement[i]);
    travel = real_fma(move, move, travel);
  }
  assign(p->live, &QUANTITY(p, TRAVEL), travel);
  step->window_weight = step_weight(p, job);
  assign(p->live, &QUANTITY(p, WINDOW_SUM), QUANTITY(p, WINDOW_SUM) + invariant);
  assign(p->live, &QUANTITY(p, WEIGHTED_SUM),
         real_fma(step->window_weight, invariant, QUANTITY(p, WEIGHTED_SUM)));
  const mask first = step->in_first_window =
      both(p->live, less(DUE_STEP(p, breakdown) * job->rules.per_window, splat(1.5)));
  if (!any(first)) return;
  assign(first, &QUANTITY(p, WINDOW_LOW), real_min(invariant, QUANTITY(p, WINDOW_LOW)));
  assign(first, &QUANTITY(p, WINDOW_HIGH), real_max(invariant, QUANTITY(p, WINDOW_HIGH)));
}

/* After the first window. */
FUNCTION mask is_above_round_off(const Particles *p) {
  return less(QUANTITY(p, ROUND_OFF) * QUANTITY(p, ROUND_OFF), QUANTITY(p, INVARIANT_MEAN));
}

/* The drift stays NaN, and no breakdown is found, where the amplitude is only round-off. */
FUNCTION void close_first_window(Particles *p, mask where, real mean, double window) {
  const real amplitude = 0.5 * (QUANTITY(p, WINDOW_HIGH) - QUANTITY(p, WINDOW_LOW)),
             noise = QUANTITY(p, ROUND_OFF);
  const real floor = real_fma(splat(SUM_ROUNDINGS * EPSILON * window), mean,
                              noise * real_fma(splat(2), real_sqrt(mean), noise));
  assign(where, &QUANTITY(p, INVARIANT_MEAN), mean);
  assign(where, &QUANTITY(p, INVARIANT_AMPLITUDE), amplitude);
  assign(both(where, less(floor, amplitude)), &QUANTITY(p, INVARIANT_DRIFT), splat(0));
  assign(both(where, is_above_round_off(p)), &QUANTITY(p, FIRST_WEIGHTED_SUM),
         QUANTITY(p, WEIGHTED_SUM));
}

/* Returns the lanes that break down in this window. */
FUNCTION mask compare_with_first_window(Particles *p, mask where, real mean) {
  const real first_sum = QUANTITY(p, FIRST_WEIGHTED_SUM),
             weighted_drift = real_abs(QUANTITY(p, WEIGHTED_SUM) - first_sum) / first_sum;
  assign(except(where, less(weighted_drift, QUANTITY(p, WEIGHTED_DRIFT))),
         &QUANTITY(p, WEIGHTED_DRIFT), weighted_drift);
  const mask watched = both(where, is_number(QUANTITY(p, INVARIANT_DRIFT)));
  const real rise = mean - QUANTITY(p, INVARIANT_MEAN),
             amplitude = QUANTITY(p, INVARIANT_AMPLITUDE);
  assign(watched, &QUANTITY(p, INVARIANT_DRIFT),
         real_max(real_abs(rise) / amplitude, QUANTITY(p, INVARIANT_DRIFT)));
  return except(both(watched, less(amplitude, rise)), is_number(QUANTITY(p, BREAKDOWN_STEP)));
}

FUNCTION double breakdown_first_event(const Job *job, double particle, double steps) {
  return next_multiple(steps, job->rules.window);
}

/* A window's end. A particle that a stop has ended in the same step stays stopped. */
FUNCTION real breakdown_event(Particles *p, const Job *job, mask where) {
  const double window = (double)job->rules.window;
  const real steps = QUANTITY(p, STEPS), mean = QUANTITY(p, WINDOW_SUM) / window;
  const mask broke = compare_with_first_window(p, where, mean);
  assign(broke, &QUANTITY(p, BREAKDOWN_STEP), steps);
  close_first_window(p, both(where, equal(steps, splat(window))), mean, window);
  assign(where, &QUANTITY(p, WINDOW_SUM), splat(0));
  assign(where, &QUANTITY(p, WEIGHTED_SUM), splat(0));
  if (job->rules.stop_on_breakdown) {
    const mask ended = both(broke, equal(QUANTITY(p, STATUS), splat(STATUS_RUNNING)));
    assign(ended, &QUANTITY(p, STATUS), splat(STATUS_BREAKDOWN));
    p->live = except(p->live, ended);
  }
  return steps + window;
}

#endif
