/* Even steps in s, where dt = g ds for the system's time_scale g.
 *
 * The system then has two more variables, which the method treats as any others: the time since the
 * step began, and its partner E. Its Hamiltonian is g (H - E), and it starts at E = H. */
#ifndef GYROMAP_SCALED_STEPS_H
#define GYROMAP_SCALED_STEPS_H
#include "loop/cut_step.h"

GENERATED(first_level, 1, 1);        /* (state): E at the start */
GENERATED(time_rate_rounding, 1, 1); /* (state): a bound, in rounding units */

/* A step has collapsed if it adds less than the first share to the time so far. Under the second,
 * it has too if the time scale is within so many roundings of 0, since the state then stops moving.
 */
#define STALLED_SHARE 0x1p-72
#define SHORT_SHARE 0x1p-24
#define ROUNDINGS_OF_ZERO 0x1p20

FUNCTION void set_level(Particles *p) {
  real level;
  p->state[CLOCK_INDEX] = splat(0);
  find_uniforms(p);
  first_level(p->u, time_now(p), p->state, &level);
  p->state[LEVEL_INDEX] = level;
}

FUNCTION mask find_stalls(Particles *p, mask where) {
  const real so_far = real_abs(time_now(p) - start_time(p->in)),
             gained = special_orientation(p->setting[SETTING_DT]) * p->elapsed;
  where = both(where, at_most(gained, SHORT_SHARE * so_far));
  if (!RARELY(any(where))) return where;
  real rounding;
  time_rate_rounding(p->u, time_now(p), p->state, &rounding);
  return both(where, at_most(gained, real_max((ROUNDINGS_OF_ZERO * EPSILON) * rounding,
                                              STALLED_SHARE * so_far)));
}

FUNCTION void settle_next(Particles *p, const Job *job) {
  const mask solved = both(p->live, p->solved);
  p->has_stalled = find_stalls(p, solved);
  cut_last_steps(p, solved);
}

FUNCTION void sort_lanes(Stepper *s, const Job *job, mask sound) {
  Particles *p = &s->particles;
  const mask tried = p->live;
  if (RARELY(any(p->has_stalled))) end_lanes(p, p->has_stalled, STATUS_STEP_COLLAPSED);
  p->failed = except(p->live, both(p->solved, sound));
  p->live = except(p->live, p->failed);
  note_cut_step(p, tried, p->live);
}

FUNCTION bool rejoin_lanes(Particles *p) { return any(p->has_stalled); }

#endif
