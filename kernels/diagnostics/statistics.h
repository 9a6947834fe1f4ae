/* Statistics gathered as a particle runs, and the breakdown estimator.
 *
 * Steps 1, 2, ... fall into windows. The first gives the invariant's mean m0 and its amplitude
 * a = (max - min)/2. Breakdown is the last step of the first later window whose mean exceeds m0 +
 * a.
 *
 * A weight that falls smoothly to 0 at a window's ends gives a second mean. On a regular orbit that
 * converges far faster, so it shows a drift long before the first does. */
#ifndef GYROMAP_STATISTICS_H
#define GYROMAP_STATISTICS_H
#include "diagnostics/frequencies.h"

/* Generous counts of the roundings that reach the invariant, so that noise is never a breakdown:
 * those of a step, of the position, and of each term of a window's sum. */
#define STEP_ROUNDINGS 64
#define POSITION_ROUNDINGS 4.0
#define SUM_ROUNDINGS 8

FUNCTION void statistics_begin(Particles *p, const real *seen, double window) {
  real *f = p->field, squares[2];
  f[FIELD_START_ENERGY] = seen[SEEN_ENERGY];
  f[FIELD_ENERGY_ERROR] = splat(STATISTICS ? 0 : NOT_A_NUMBER);
  EACH (i, DRIVEN) f[FIELD_WORK + i] = f[FIELD_ENERGY_ERROR];
  EACH (i, OBSERVABLES) {
    f[FIELD_FIRST_VALUES + i] = seen[SEEN_OBSERVABLES + i];
    f[FIELD_CHANGES + i] = f[FIELD_ENERGY_ERROR];
  }
  if (HAS_INVARIANT && STATISTICS) {
    f[FIELD_WEIGHTED_SUM] = splat(0);
    frequencies_begin(p);
  }
  /* Rounding the step walks at random over a window; rounding the position does not add up. */
  round_off_sources(p->u, splat(0), state_of(p), squares);
  f[FIELD_ROUND_OFF] = EPSILON * real_fma(splat(STEP_ROUNDINGS), real_sqrt(window * squares[0]),
                                          POSITION_ROUNDINGS * real_sqrt(squares[1]));
}

/* No derivative sees a drive that is switched. The step is taken to be under the drive of its
 * middle, which is exact where the drive switches between steps. */
FUNCTION real work_of_jumps(Particles *p) {
  if (!SWITCHES_IN_TIME) return splat(0);
  const real middle = step_time(p, 0.5);
  real before, after;
  work_of_switching(p->u, step_time(p, 0), state_of(p), &middle, &before);
  work_of_switching(p->u, step_time(p, 1), p->next, &middle, &after);
  return choose(is_finite(before - after), before - after, splat(0));
}

/* (s (1 - s))^8, at the middle of the step. */
FUNCTION real step_weight(const Particles *p, double per_window) {
  const real s = (p->window_end - p->field[FIELD_STEPS] - 0.5) * per_window;
  real weight = real_fnma(s, s, s);
  EACH (squaring, 3) weight *= weight;
  return weight;
}

FUNCTION void add_to_window(Particles *p, const Job *job, real invariant) {
  real *f = p->field;
  const real weight = step_weight(p, job->rules.per_window);
  assign(p->live, &f[FIELD_WINDOW_SUM], f[FIELD_WINDOW_SUM] + invariant);
  assign(p->live, &f[FIELD_WEIGHTED_SUM], real_fma(weight, invariant, f[FIELD_WEIGHTED_SUM]));
  const mask first = both(p->live, less(p->window_end * job->rules.per_window, splat(1.5)));
  if (!any(first)) return;
  shelve_busy(p);
  fetch_aside(p, job, FIELD_WINDOW_LOW, FIELD_WINDOW_HIGH);
  assign(first, &f[FIELD_WINDOW_LOW], real_min(invariant, f[FIELD_WINDOW_LOW]));
  assign(first, &f[FIELD_WINDOW_HIGH], real_max(invariant, f[FIELD_WINDOW_HIGH]));
  put_aside(p, job, FIELD_WINDOW_LOW, FIELD_WINDOW_HIGH);
  frequencies_add(p, job, first, weight);
  unshelve(p);
}

FUNCTION void statistics_add(Particles *p, const Job *job, const real *seen,
                             const real *displacement) {
  real *f = p->field;
  const mask live = p->live;
  real error = real_abs(seen[SEEN_ENERGY] - f[FIELD_START_ENERGY]);
#if DRIVEN
  assign(live, &f[FIELD_WORK], f[FIELD_WORK] + p->work + work_of_jumps(p));
  error = real_abs(seen[SEEN_ENERGY] - f[FIELD_START_ENERGY] - f[FIELD_WORK]);
  error = choose(is_number(error), error, splat(UNBOUNDED));
#endif
  assign(live, &f[FIELD_ENERGY_ERROR], real_max(error, f[FIELD_ENERGY_ERROR]));
  EACH (i, OBSERVABLES) {
    /* Once an observable has no value, neither has its largest change. */
    const real change = real_abs(seen[SEEN_OBSERVABLES + i] - f[FIELD_FIRST_VALUES + i]);
    assign(live, &f[FIELD_CHANGES + i],
           choose(is_number(change), real_max(change, f[FIELD_CHANGES + i]), splat(NOT_A_NUMBER)));
  }
  if (!HAS_INVARIANT) return;
  add_to_window(p, job, seen[SEEN_INVARIANT]);
  real travel = f[FIELD_TRAVEL];
  EACH (i, POSITIONS) {
    const real move = in_scale(p, i, displacement[i]);
    travel = real_fma(move, move, travel);
  }
  assign(live, &f[FIELD_TRAVEL], travel);
}

/* The drift stays NaN, and no breakdown is found, where the amplitude is only round-off. */
FUNCTION void close_first_window(Particles *p, mask where, real mean, double window) {
  real *f = p->field;
  const real amplitude = 0.5 * (f[FIELD_WINDOW_HIGH] - f[FIELD_WINDOW_LOW]),
             noise = f[FIELD_ROUND_OFF];
  const real floor = real_fma(splat(SUM_ROUNDINGS * EPSILON * window), mean,
                              noise * real_fma(splat(2), real_sqrt(mean), noise));
  assign(where, &f[FIELD_INVARIANT_MEAN], mean);
  assign(where, &f[FIELD_INVARIANT_AMPLITUDE], amplitude);
  assign(both(where, less(floor, amplitude)), &f[FIELD_INVARIANT_DRIFT], splat(0));
  const mask above_noise = both(where, less(noise * noise, mean));
  assign(above_noise, &f[FIELD_FIRST_WEIGHTED_SUM], f[FIELD_WEIGHTED_SUM]);
  frequencies_end(p, where, above_noise, window);
}

/* Returns the lanes that it has ended. One that a stop ended in the same step stays stopped. */
COLD_FUNCTION mask close_window(Particles *p, mask where, const Rules *rules) {
  real *f = p->field;
  const double window = (double)rules->window;
  const real mean = f[FIELD_WINDOW_SUM] / window;
  assign(where, &f[FIELD_WINDOW_SUM], splat(0));
  const mask watched = both(where, is_number(f[FIELD_INVARIANT_DRIFT]));
  const real rise = mean - f[FIELD_INVARIANT_MEAN], amplitude = f[FIELD_INVARIANT_AMPLITUDE];
  const mask broke =
      except(both(watched, less(amplitude, rise)), is_number(f[FIELD_BREAKDOWN_STEP]));
  assign(watched, &f[FIELD_INVARIANT_DRIFT],
         real_max(real_abs(rise) / amplitude, f[FIELD_INVARIANT_DRIFT]));
  assign(broke, &f[FIELD_BREAKDOWN_STEP], f[FIELD_STEPS]);
  const real first = f[FIELD_FIRST_WEIGHTED_SUM],
             drift = real_abs(f[FIELD_WEIGHTED_SUM] - first) / first;
  assign(except(where, less(drift, f[FIELD_WEIGHTED_DRIFT])), &f[FIELD_WEIGHTED_DRIFT], drift);
  close_first_window(p, both(where, equal(f[FIELD_STEPS], splat(window))), mean, window);
  assign(where, &f[FIELD_WEIGHTED_SUM], splat(0));
  const mask ended = rules->stop_on_breakdown
                         ? both(broke, at_most(f[FIELD_STATUS], splat(STATUS_FINISHED)))
                         : no_lanes();
  assign(ended, &f[FIELD_STATUS], splat(STATUS_BREAKDOWN));
  return ended;
}

#endif
