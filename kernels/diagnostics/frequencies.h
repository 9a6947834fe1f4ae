/* The mean fast angle and slow frequency, over the first window.
 *
 * Each is the rate at which a complex number of host/method/phasors.h winds round 0. Its half turns
 * are counted, which takes no arctangent and is blind to any distortion of the plane. */
#ifndef GYROMAP_FREQUENCIES_H
#define GYROMAP_FREQUENCIES_H
#include "diagnostics/breakdown.h"
#include "particle/angles.h"

GENERATED(phasors, 1, PHASOR_COUNT);        /* (state) */
CONSTANT(SLOW_ANGLE, SLOW_ANGLE <= ANGLES); /* in the slow phasor's plane; ANGLES for none */

/* With fewer turns in a window, where they fall in it would change the count by over a thousandth.
 */
#define FEWEST_TURNS 5

FUNCTION mask crosses_real_axis(const real *from, const real *to) {
  const mask was_below = less(from[1], splat(0)), is_below = less(to[1], splat(0));
  return either(except(was_below, is_below), except(is_below, was_below));
}

FUNCTION void keep_fast_phasor(Particles *p, mask where, const real *found) {
  assign(where, &QUANTITY(p, FAST_REAL), found[PHASOR_FAST]);
  assign(where, &QUANTITY(p, FAST_IMAGINARY), found[PHASOR_FAST + 1]);
}

FUNCTION void keep_slow_phasor(Particles *p, mask where, const real *found) {
  assign(where, &QUANTITY(p, SLOW_REAL), found[PHASOR_SLOW]);
  assign(where, &QUANTITY(p, SLOW_IMAGINARY), found[PHASOR_SLOW + 1]);
}

FUNCTION void frequencies_start(Particles *p, const Job *job, mask where, const real *seen) {
  real found[PHASOR_COUNT];
  phasors(p->u, start_time(p->in), p->state, found);
  QUANTITY(p, FAST_HALF_TURNS) = QUANTITY(p, SLOW_HALF_TURNS) = splat(0);
  keep_fast_phasor(p, where, found);
  keep_slow_phasor(p, where, found);
}

/* The slow manifold is not at 0, so it is the phasor's change that is followed. A step that rotates
 * that by an angle nearer to 0 than to the expected one has lost the oscillation, and the count.
 * Any other angle is between 0 and a whole turn. */
FUNCTION void count_fast_turns(Particles *p, mask where, const real *found, real weight) {
  const real before[2] = {QUANTITY(p, CHANGE_REAL), QUANTITY(p, CHANGE_IMAGINARY)},
             change[2] = {found[PHASOR_FAST] - QUANTITY(p, FAST_REAL),
                          found[PHASOR_FAST + 1] - QUANTITY(p, FAST_IMAGINARY)};
  const real sine = cross_product(before, change),
             cosine = real_fma(before[0], change[0], before[1] * change[1]);
  real added = choose(less(sine, splat(0)), weight + weight, splat(0));
  assign(crosses_real_axis(before, change), &added, weight);
  assign(less(sine * found[PHASOR_COTANGENT], cosine), &added, splat(NOT_A_NUMBER));
  assign(where, &QUANTITY(p, FAST_HALF_TURNS), QUANTITY(p, FAST_HALF_TURNS) + added);
  assign(where, &QUANTITY(p, CHANGE_REAL), change[0]);
  assign(where, &QUANTITY(p, CHANGE_IMAGINARY), change[1]);
  keep_fast_phasor(p, where, found);
}

/* Where an angle goes round, the direction of the flow does not, so the angle's turns count too. */
FUNCTION void count_slow_turns(Particles *p, mask where, const real *found, real weight) {
  const real before[2] = {QUANTITY(p, SLOW_REAL), QUANTITY(p, SLOW_IMAGINARY)},
             *direction = found + PHASOR_SLOW;
  real count = QUANTITY(p, SLOW_HALF_TURNS);
  assign(both(where, crosses_real_axis(before, direction)), &count,
         count + choose(less(cross_product(before, direction), splat(0)), -weight, weight));
#ifdef AT_ANGLE_HALF_TURNS
  const real added = (weight + weight) * (p->next_turns[SLOW_ANGLE] - p->turns[SLOW_ANGLE]);
  assign(where, &count, count + added);
  assign(where, &QUANTITY(p, ANGLE_HALF_TURNS), QUANTITY(p, ANGLE_HALF_TURNS) + added);
#endif
  QUANTITY(p, SLOW_HALF_TURNS) = count;
  keep_slow_phasor(p, where, found);
}

FUNCTION void frequencies_step(Particles *p, const Job *job, const Step *step) {
  const mask first = step->in_first_window;
  if (!any(first)) return;
  real found[PHASOR_COUNT];
  phasors(p->u, step_time(p, 1), p->next, found);
  count_fast_turns(p, first, found, step->window_weight);
  count_slow_turns(p, first, found, step->window_weight);
}

FUNCTION double frequencies_first_event(const Job *job, double particle, double steps) {
  return steps < (double)job->rules.window ? (double)job->rules.window : UNBOUNDED;
}

/* The first window's end. */
FUNCTION real frequencies_event(Particles *p, const Job *job, mask where) {
  real found[PHASOR_COUNT];
  phasors(p->u, step_time(p, 0), p->state, found);
  const double window = (double)job->rules.window, unit = (0.5 * FULL_TURN / MEAN_WEIGHT) / window,
               least = (FULL_TURN * FEWEST_TURNS) / window;
  const real fast = unit * QUANTITY(p, FAST_HALF_TURNS), dt = p->setting[SETTING_DT],
             slow = unit * real_abs(QUANTITY(p, SLOW_HALF_TURNS));
  real seen[SEEN_OBSERVABLES];
  observe_dynamics(p->u, step_time(p, 0), p->state, seen);
  const mask oscillates =
      both(where, is_above_round_off(p, WATCHES_ITS_OWN ? QUANTITY(p, INVARIANT_MEAN)
                                                        : seen[SEEN_INVARIANT]));
  assign(both(oscillates, less(splat(least), real_min(FULL_TURN - fast, fast))),
         &QUANTITY(p, FAST_ANGLE),
         real_fma(splat(FULL_TURN), real_floor(found[PHASOR_ANGLE] * (1 / FULL_TURN)), fast));
  real frequency = slow / real_abs(dt);
#ifdef AT_ANGLE_HALF_TURNS
  /* An oscillation's rate has no sign, and that of an angle which goes round has. */
  const real of_angle = unit * QUANTITY(p, ANGLE_HALF_TURNS);
  assign(less(of_angle * special_orientation(dt), -0.5 * slow), &frequency, -frequency);
#endif
  assign(both(where, less(splat(least), slow)), &QUANTITY(p, SLOW_FREQUENCY), frequency);
  return splat(UNBOUNDED);
}

#endif
