/* The mean fast angle and slow frequency, over the first window.
 *
 * Each is the rate at which a complex number of host/method/phasors.h winds round 0. Its half turns
 * are counted, which takes no arctangent and is blind to any distortion of the plane. */
#ifndef GYROMAP_FREQUENCIES_H
#define GYROMAP_FREQUENCIES_H
#include "particle/angles.h"

#define HALF_TURN 3.141592653589793
/* The mean of (s (1 - s))^8, which is 8! 8! / 17!. */
#define MEAN_WEIGHT (1.0 / 218790)
/* With fewer turns in a window, where they fall in it would change the count by over a thousandth.
 */
#define FEWEST_TURNS 5

FUNCTION mask crosses_real_axis(const real *from, const real *to) {
  const mask was_below = less(from[1], splat(0)), is_below = less(to[1], splat(0));
  return either(except(was_below, is_below), except(is_below, was_below));
}

FUNCTION void frequencies_begin(Particles *p) {
  real *f = p->field, found[PHASOR_COUNT];
  phasors(p->u, splat(0), state_of(p), found);
  f[FIELD_FAST_HALF_TURNS] = f[FIELD_SLOW_HALF_TURNS] = splat(0);
  copy_reals(2, found + PHASOR_FAST, f + FIELD_FAST_REAL);
  copy_reals(2, found + PHASOR_SLOW, f + FIELD_SLOW_REAL);
}

/* The slow manifold is not at 0, so it is the phasor's change that is followed. A step that rotates
 * that by an angle nearer to 0 than to the expected one has lost the oscillation, and the count.
 * Any other angle is between 0 and a whole turn. */
FUNCTION void count_fast_turns(real *f, mask where, const real *found, real weight) {
  const real *before = f + FIELD_CHANGE_REAL;
  const real change[2] = {found[PHASOR_FAST] - f[FIELD_FAST_REAL],
                          found[PHASOR_FAST + 1] - f[FIELD_FAST_IMAGINARY]};
  const real sine = cross_product(before, change),
             cosine = real_fma(before[0], change[0], before[1] * change[1]);
  real added = choose(less(sine, splat(0)), weight + weight, splat(0));
  assign(crosses_real_axis(before, change), &added, weight);
  assign(less(sine * found[PHASOR_COTANGENT], cosine), &added, splat(NOT_A_NUMBER));
  assign(where, &f[FIELD_FAST_HALF_TURNS], f[FIELD_FAST_HALF_TURNS] + added);
  assign_reals(2, where, change, f + FIELD_CHANGE_REAL);
  assign_reals(2, where, found + PHASOR_FAST, f + FIELD_FAST_REAL);
}

/* Where an angle goes round, the direction of the flow does not. */
FUNCTION void count_slow_turns(Particles *p, mask where, const real *direction, real weight) {
  real *f = p->field;
  const real *before = f + FIELD_SLOW_REAL;
  real count = f[FIELD_SLOW_HALF_TURNS];
  assign(both(where, crosses_real_axis(before, direction)), &count,
         count + choose(less(cross_product(before, direction), splat(0)), -weight, weight));
  EACH (i, ANGLES) {
    if (i != SLOW_ANGLE) continue;
    const real added = (weight + weight) * (p->next_turns[i] - turns_of(p)[i]);
    assign(where, &count, count + added);
    assign(where, &f[FIELD_ANGLE_HALF_TURNS], f[FIELD_ANGLE_HALF_TURNS] + added);
  }
  f[FIELD_SLOW_HALF_TURNS] = count;
  assign_reals(2, where, direction, f + FIELD_SLOW_REAL);
}

FUNCTION void frequencies_add(Particles *p, const Job *job, mask where, real weight) {
  real found[PHASOR_COUNT];
  phasors(p->u, step_time(p, 1), p->next, found);
  fetch_aside(p, job, FIELD_FAST_HALF_TURNS, FIELD_CHANGE_IMAGINARY);
  count_fast_turns(p->field, where, found, weight);
  put_aside(p, job, FIELD_FAST_HALF_TURNS, FIELD_CHANGE_IMAGINARY);
  const int last = SLOW_ANGLE < ANGLES ? FIELD_ANGLE_HALF_TURNS : FIELD_SLOW_IMAGINARY;
  fetch_aside(p, job, FIELD_SLOW_HALF_TURNS, last);
  count_slow_turns(p, where, found + PHASOR_SLOW, weight);
  put_aside(p, job, FIELD_SLOW_HALF_TURNS, last);
}

/* `oscillating` are those of the lanes whose invariant is above round-off. */
FUNCTION void frequencies_end(Particles *p, mask where, mask oscillating, double window) {
  real *f = p->field, found[PHASOR_COUNT];
  phasors(p->u, step_time(p, 0), state_of(p), found);
  const double unit = (HALF_TURN / MEAN_WEIGHT) / window,
               least = (2 * HALF_TURN * FEWEST_TURNS) / window;
  const real fast = unit * f[FIELD_FAST_HALF_TURNS],
             slow = unit * real_abs(f[FIELD_SLOW_HALF_TURNS]);
  assign(both(oscillating, less(splat(least), real_min(2 * HALF_TURN - fast, fast))),
         &f[FIELD_FAST_ANGLE],
         real_fma(splat(2 * HALF_TURN), real_floor(found[PHASOR_ANGLE] * (0.5 / HALF_TURN)), fast));
  /* An oscillation's rate has no sign, and that of an angle which goes round has. */
  const real dt = p->setting[SETTING_DT], of_angle = unit * f[FIELD_ANGLE_HALF_TURNS];
  const mask falls = less(of_angle * special_orientation(dt), -0.5 * slow);
  assign(both(where, less(splat(least), slow)), &f[FIELD_SLOW_FREQUENCY],
         choose(falls, -slow, slow) / real_abs(dt));
}

#endif
