/* Even steps in s, where dt = g ds for the system's time_scale g.
 *
 * The system then has two more variables, which the method treats as any others: the time since the
 * step began, and its partner E. Its Hamiltonian is g (H - E), and it starts at E = H. */
#ifndef GYROMAP_SCALED_STEPS_H
#define GYROMAP_SCALED_STEPS_H
#include "loop/rewind.h"
#include "triggers/crossings.h"

GENERATED(first_level, 1, 1);        /* (state): E at the start */
GENERATED(time_rate_rounding, 1, 1); /* (state): a bound, in rounding units */

/* A step has collapsed if it adds less than the first share to the time so far. Under the second,
 * it has too if the time scale is within so many roundings of 0, since the state then stops moving.
 */
#define STALLED_SHARE 0x1p-72
#define SHORT_SHARE 0x1p-24
#define ROUNDINGS_OF_ZERO 0x1p20
#define STEPS_NEAR_END 4.0

FUNCTION void set_level(Particles *p) {
  real level;
  p->state[CLOCK_INDEX] = splat(0);
  find_uniforms(p);
  first_level(p->u, time_now(p), p->state, &level);
  p->state[LEVEL_INDEX] = level;
}

FUNCTION void start_clock(Particles *p, const Job *job) {
  QUANTITY(p, REWIND) = splat(COPY_IS_WANTED);
}

/* Returns the end time's fraction of the path. The fast variables have no value within a step, so
 * they keep the oscillation that they have at its end. */
SEPARATE_FUNCTION real point_at_end_time(Path *path, real *point, real *turns) {
  const Segment *s = &path->segment;
  const real end = s->in[INPUT_END_TIME], fraction = fraction_at_time(path, end);
  real rest[2][FAST_VARIABLES + 1];
  point_at_fraction(path, fraction, point, turns);
  fast_at_rest(s->u, end, point, rest[0]);
  fast_at_rest(s->u, s->end_time, s->end, rest[1]);
  EACH (i, ROTATES * FAST_VARIABLES)
    point[FIRST_FAST + i] = rest[0][i] + (s->end[FIRST_FAST + i] - rest[1][i]);
  return fraction;
}

COLD_FUNCTION void cut_step(Particles *p) {
  Path path;
  real point[STATE], turns[TURNS + 1];
  segment_begin(&path.segment, p, splat(1));
  path.is_begun = false;
  assign(p->is_last, &p->span, point_at_end_time(&path, point, turns));
  assign_reals(STATE, p->is_last, point, p->next);
  assign_reals(TURNS, p->is_last, turns, p->next_turns);
  assign(p->is_last, &p->elapsed, time_into_segment(&path.segment, p->in[INPUT_END_TIME]));
  assign(p->is_last, &p->next_time, p->in[INPUT_END_TIME]);
  assign(p->is_last, &p->next_low, splat(0));
  round_state(p, p->next);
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
  p->is_last = both(solved, reaches_end(p, p->next_time));
  real_store(&p->span, splat(1));
  if (RARELY(any(p->is_last))) cut_step(p);
}

FUNCTION void sort_lanes(Stepper *s, const Job *job, mask sound) {
  Particles *p = &s->particles;
  const mask tried = p->live;
  if (RARELY(any(p->has_stalled))) end_lanes(p, p->has_stalled, STATUS_STEP_COLLAPSED);
  p->failed = except(p->live, both(p->solved, sound));
  p->live = except(p->live, p->failed);
  note_cut_step(p, tried, p->live);
}

FUNCTION void advance_clock(Particles *p) {
  move_clock_on(p);
  note_end_is_near(
      p, both(p->live, reaches_end(p, real_fma(splat(STEPS_NEAR_END), p->elapsed, p->next_time))));
}

FUNCTION bool rejoin_lanes(Particles *p) { return any(p->has_stalled); }

#endif
