/* Judging an invariant by its mean over each window.
 *
 * The first window gives the mean m0 and the amplitude a = (max - min)/2. A later mean has changed
 * if it differs from m0 by over a threshold, which is a or a given share of m0. Against a, only a
 * rise counts for the method's own invariant.
 *
 * A weight that falls smoothly to 0 at a window's ends gives a second mean. On a regular orbit that
 * converges far faster, so it shows a drift long before the first does. It needs even steps. Uneven
 * ones give only the first mean, which is then over time. */
#ifndef GYROMAP_WINDOW_MEANS_H
#define GYROMAP_WINDOW_MEANS_H
#include "invariants/least_change.h"

FUNCTION void open_windows(Particles *p, const Job *job, mask where, real invariant) {
  note_noise(p, job, where);
#if !OWN_CLOCK
  QUANTITY(p, WEIGHTED_SUM) = splat(0);
#endif
#ifdef AT_START_INVARIANT
  QUANTITY(p, START_INVARIANT) = invariant;
#endif
}

FUNCTION void add_to_window(Particles *p, real invariant, real weight, mask first,
                            const coarse *displacement) {
  assign(p->live, &QUANTITY(p, TRAVEL), add_squared_move(p, QUANTITY(p, TRAVEL), displacement));
#if OWN_CLOCK
#if ADAPTS
  const real mean = from_unit(p->u, FIRST_SEEN_KIND + SEEN_WATCHED, p->mean), span = p->span;
#else /* Over even steps in s, this sum converges as fast as a plain one does over even times. */
  const real mean = invariant, span = p->span * time_per_step(p, next_time(p), p->next);
#endif
  assign(p->live, &QUANTITY(p, WINDOW_SUM), real_fma(span, mean, QUANTITY(p, WINDOW_SUM)));
  assign(p->live, &QUANTITY(p, WINDOW_SPAN), QUANTITY(p, WINDOW_SPAN) + span);
#else
  assign(p->live, &QUANTITY(p, WINDOW_SUM), QUANTITY(p, WINDOW_SUM) + invariant);
  assign(p->live, &QUANTITY(p, WEIGHTED_SUM),
         real_fma(weight, invariant, QUANTITY(p, WEIGHTED_SUM)));
#endif
  if (!any(first)) return;
  assign(first, &QUANTITY(p, WINDOW_LOW), real_min(invariant, QUANTITY(p, WINDOW_LOW)));
  assign(first, &QUANTITY(p, WINDOW_HIGH), real_max(invariant, QUANTITY(p, WINDOW_HIGH)));
}

#ifdef AT_START_INVARIANT
/* The oscillation was not there at the start, so it is the sum of the steps' errors. */
FUNCTION mask is_made_of_errors(const Particles *p) {
  return less(MOST_GROWTH_FROM_START * QUANTITY(p, START_INVARIANT), QUANTITY(p, INVARIANT_MEAN));
}

/* Such errors matter once they hold a notable share of the energies in play. */
FUNCTION real notable_invariant(const Particles *p) {
  return NOTABLE_ENERGY * QUANTITY(p, ENERGY_SCALE) *
         real_abs(time_per_step(p, time_now(p), p->state)) / QUANTITY(p, STEP_NORM);
}
#else
FUNCTION mask is_made_of_errors(const Particles *p) { return no_lanes(); }
FUNCTION real notable_invariant(const Particles *p) { return splat(0); }
#endif

/* The drifts stay NaN where what they are divided by is only round-off. */
FUNCTION void close_first_window(Particles *p, const Job *job, mask where, real mean) {
  const real amplitude = 0.5 * (QUANTITY(p, WINDOW_HIGH) - QUANTITY(p, WINDOW_LOW)),
             least = least_change(p, job, mean, amplitude);
  assign(where, &QUANTITY(p, INVARIANT_MEAN), mean);
  assign(where, &QUANTITY(p, INVARIANT_AMPLITUDE), amplitude);
  assign(both(where, less(least, amplitude)), &QUANTITY(p, INVARIANT_DRIFT), splat(0));
#if !OWN_CLOCK
#if WATCHES_ITS_OWN
  const mask has_size = except(is_above_round_off(p, mean), is_made_of_errors(p));
#else
  const mask has_size = less(least, real_abs(mean) + amplitude);
#endif
  assign(both(where, has_size), &QUANTITY(p, FIRST_WEIGHTED_SUM), QUANTITY(p, WEIGHTED_SUM));
#endif
}

#if OWN_CLOCK
FUNCTION real take_mean(Particles *p, const Job *job, mask where) {
  const real mean = QUANTITY(p, WINDOW_SUM) / QUANTITY(p, WINDOW_SPAN);
  assign(where, &QUANTITY(p, WINDOW_SPAN), splat(0));
  return mean;
}
#else
/* A formula may swing about 0, so its size is at least its amplitude. In single precision, a drift
 * counts only where it could not be rounding. */
FUNCTION void update_weighted_drift(Particles *p, const Job *job, mask where) {
  const real first_sum = QUANTITY(p, FIRST_WEIGHTED_SUM),
             swing = MEAN_WEIGHT * (double)job->rules.window * QUANTITY(p, INVARIANT_AMPLITUDE),
             size = WATCHES_ITS_OWN ? first_sum : real_max(swing, real_abs(first_sum)),
             drift = real_abs(QUANTITY(p, WEIGHTED_SUM) - first_sum) / size;
  if (SINGLE_PRECISION) {
    const real least =
        least_change(p, job, QUANTITY(p, INVARIANT_MEAN), QUANTITY(p, INVARIANT_AMPLITUDE));
    where = except(where, less(drift * size, MEAN_WEIGHT * (double)job->rules.window * least));
  }
  assign(except(where, less(drift, QUANTITY(p, WEIGHTED_DRIFT))), &QUANTITY(p, WEIGHTED_DRIFT),
         drift);
}

FUNCTION real take_mean(Particles *p, const Job *job, mask where) {
  update_weighted_drift(p, job, where);
  return QUANTITY(p, WINDOW_SUM) / (double)job->rules.window;
}
#endif

/* Returns the lanes whose mean has changed by over the threshold. */
FUNCTION mask compare_with_first_window(Particles *p, const Job *job, mask where, real mean) {
  const double share = job->rules.breakdown_share;
  const real first = QUANTITY(p, INVARIANT_MEAN), amplitude = QUANTITY(p, INVARIANT_AMPLITUDE),
             change = real_abs(mean - first), drift = QUANTITY(p, INVARIANT_DRIFT);
  const bool only_rises = WATCHES_ITS_OWN && share == 0;
  real least = only_rises && !SINGLE_PRECISION
                   ? choose(is_number(drift), splat(0), splat(UNBOUNDED))
                   : least_change(p, job, first, amplitude);
  const real rounding = least, notable = notable_invariant(p);
  assign(is_made_of_errors(p), &least, SINGLE_PRECISION ? real_max(notable, rounding) : notable);
  const mask watched =
      both(both(where, is_finite(change)), either(is_number(drift), less(least, change)));
  assign(watched, &QUANTITY(p, INVARIANT_DRIFT),
         real_max(drift, change / real_max(least, amplitude)));
  const real threshold = share > 0 ? share * real_abs(first) : amplitude;
  note_blur(p, where, choose(is_made_of_errors(p), notable, threshold), rounding);
  return both(watched, less(real_max(threshold, least), only_rises ? mean - first : change));
}

/* Returns the same. */
FUNCTION mask close_window(Particles *p, const Job *job, mask where) {
  const double window = (double)job->rules.window;
  note_noise(p, job, where);
  const real mean = take_mean(p, job, where);
  const mask changed = compare_with_first_window(p, job, where, mean);
  close_first_window(p, job, both(where, equal(QUANTITY(p, STEPS), splat(window))), mean);
#ifdef AT_EMPTY_WINDOWS
  assign(except(where, is_finite(mean)), &QUANTITY(p, EMPTY_WINDOWS),
         QUANTITY(p, EMPTY_WINDOWS) + 1.0);
#endif
  assign(where, &QUANTITY(p, WINDOW_SUM), splat(0));
#if !OWN_CLOCK
  assign(where, &QUANTITY(p, WEIGHTED_SUM), splat(0));
#endif
  return changed;
}

#endif
