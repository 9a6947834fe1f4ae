/* The least change of the watched invariant's mean that could not be round-off. The method's own
 * invariant and a formula each have
 *
 *   note_noise()      for step 0 and each window's end
 *   least_change()    after that, given the first window's mean and amplitude */
#ifndef GYROMAP_LEAST_CHANGE_H
#define GYROMAP_LEAST_CHANGE_H
#include "particle/survey.h"

SWITCH(STOPS_SHORT); /* the solve leaves out its last correction */

#define WATCHES_ITS_OWN (!WATCHES_A_FORMULA && !WATCHES_THE_ACTION)
/* The mean of the weight of a step in its window, (s (1 - s))^8, which is 8! 8! / 17!. */
#define MEAN_WEIGHT (1.0 / 218790)

/* Generous counts of the roundings that reach an invariant, so that noise is never a breakdown:
 * those of a step, of the position, of a formula, and of each term of a window's sum. */
#define STEP_ROUNDINGS BY_PRECISION(64, 4) /* single precision has no digits to spare */
#define POSITION_ROUNDINGS 4.0
#define FORMULA_ROUNDINGS 8.0
#define SUM_ROUNDINGS 8

/* In single precision, how many last bits of the state the steps so far may have moved it by. They
 * walk at random, and the rounded factors add a drift. */
#define DRIFT_A_RADIAN 0.125
FUNCTION real single_roundings(const Particles *p) {
  const real steps = QUANTITY(p, STEPS), angle = capped_step_angle(p);
  return real_fma(DRIFT_A_RADIAN * angle, steps, (double)STEP_ROUNDINGS * real_sqrt(steps));
}

/* Keeps the first step at which single precision's rounding is above the threshold of breakdown. */
FUNCTION void note_blur(Particles *p, mask where, real threshold, real least) {
#ifdef AT_BLURRED_STEP
  const mask is_known =
      either(is_number(QUANTITY(p, BLURRED_STEP)), is_number(QUANTITY(p, BREAKDOWN_STEP)));
  assign(except(both(where, less(threshold, least)), is_known), &QUANTITY(p, BLURRED_STEP),
         QUANTITY(p, STEPS));
#endif
}

#if HAS_INVARIANT
/* (state): the squares of what the last bits of the step, and of the position, do to the root of
 * the method's own invariant */
GENERATED(round_off_sources, 1, 2);

/* Rounding the step walks at random over a window; rounding the position does not add up. In single
 * precision the formulas are given a rounded position, which changes the step. */
FUNCTION void find_round_off(Particles *p, const Job *job) {
  real squares[2];
  round_off_sources(p->u, start_time(p->in), p->state, squares);
#if SINGLE_PRECISION
  Walk w;
  walk_begin(&w, p);
  squares[0] = real_fma(real_min(w.found.rate * w.found.rate, splat(1)), squares[1], squares[0]);
#endif
  QUANTITY(p, ROUND_OFF) = EPSILON * real_fma(splat(STEP_ROUNDINGS * (COARSE_EPSILON / EPSILON)),
                                              real_sqrt((double)job->rules.window * squares[0]),
                                              POSITION_ROUNDINGS * real_sqrt(squares[1]));
}

/* Of the root of the method's own invariant, by this step. */
FUNCTION real round_off_so_far(const Particles *p, const Job *job) {
  return QUANTITY(p, ROUND_OFF) * real_sqrt(QUANTITY(p, STEPS) / (double)job->rules.window);
}

FUNCTION mask is_above_round_off(const Particles *p, real own_invariant) {
  return less(QUANTITY(p, ROUND_OFF) * QUANTITY(p, ROUND_OFF), own_invariant);
}
#else
FUNCTION void find_round_off(Particles *p, const Job *job) {}
FUNCTION real round_off_so_far(const Particles *p, const Job *job) { return splat(0); }
#endif

#if WATCHES_A_FORMULA

GENERATED(invariant_noise, 2, NOISE_COUNT); /* (state, turns) */

/* The largest so far, since the terms of a formula can all vanish at one point. */
FUNCTION void note_noise(Particles *p, const Job *job, mask where) {
  real noise[NOISE_COUNT];
  invariant_noise(p->u, time_now(p), p->state, p->turns, noise);
  raise_to(where, &QUANTITY(p, FORMULA_NOISE),
           real_fma(round_off_so_far(p, job), noise[NOISE_OF_FAST],
                    (FORMULA_ROUNDINGS * COARSE_EPSILON) * noise[NOISE_OF_FORMULA]));
  raise_to(where, &QUANTITY(p, STATE_SENSITIVITY), noise[NOISE_OF_STATE]);
}

/* The state's rounding may drift, so it is taken to add up, with a last bit in each step. */
FUNCTION real least_change(const Particles *p, const Job *job, real mean, real amplitude) {
  const real of_sum = SUM_ROUNDINGS * (double)job->rules.window * (real_abs(mean) + amplitude),
             roundings = SINGLE_PRECISION ? (COARSE_EPSILON / EPSILON) * single_roundings(p)
                                          : QUANTITY(p, STEPS) + (double)STEP_ROUNDINGS,
             of_state = roundings * QUANTITY(p, STATE_SENSITIVITY);
  return real_fma(splat(EPSILON), of_sum + of_state, QUANTITY(p, FORMULA_NOISE));
}

#else

FUNCTION void note_noise(Particles *p, const Job *job, mask where) {}

/* In single precision, a solve that stops short takes some of a last bit off an oscillation at each
 * step. Measured, that was a sixth. */
#define SHORTFALL 0.5
FUNCTION real shortfall_so_far(const Particles *p, const Job *job, real mean) {
#if SINGLE_PRECISION && STOPS_SHORT
  const real last_bit = QUANTITY(p, ROUND_OFF) /
                        ((double)STEP_ROUNDINGS * real_sqrt(splat((double)job->rules.window)));
  return choose(is_above_round_off(p, mean), SHORTFALL * QUANTITY(p, STEPS) * last_bit, splat(0));
#else
  return splat(0);
#endif
}

/* In single precision, the rounded factors may change it by up to a last bit in each step. */
FUNCTION real least_change(const Particles *p, const Job *job, real mean, real amplitude) {
  const real noise = round_off_so_far(p, job) + shortfall_so_far(p, job, mean),
             share = SINGLE_PRECISION ? COARSE_EPSILON * QUANTITY(p, STEPS)
                                      : splat(SUM_ROUNDINGS * EPSILON * (double)job->rules.window);
  return real_fma(share, mean, noise * real_fma(splat(2), real_sqrt(mean), noise));
}

#endif

#endif
