/* The last of the steps that cannot be shortened. Its end is put at the end time, on its
 * interpolant. */
#ifndef GYROMAP_CUT_STEP_H
#define GYROMAP_CUT_STEP_H
#include "loop/rewind.h"
#include "triggers/crossings.h"

#define STEPS_NEAR_END 4.0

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

/* Within a step, the work is what the energy has changed by. */
FUNCTION void cut_work(Particles *p) {
  real before[SEEN_OBSERVABLES], after[SEEN_OBSERVABLES];
  observe_dynamics(p->u, time_now(p), p->state, before);
  observe_dynamics(p->u, p->next_time, p->next, after);
  coarse_assign(p->is_last, &p->work,
                in_unit(p->u, ENERGY_KIND, after[SEEN_ENERGY] - before[SEEN_ENERGY]));
}

COLD_FUNCTION void cut_step(Particles *p) {
  Path path;
  real point[STATE], turns[TURNS + 1];
  segment_begin(&path.segment, p, splat(1));
  path.is_begun = false;
  assign(p->is_last, &p->span, point_at_end_time(&path, point, turns));
  assign_reals(STATE, p->is_last, point, p->next);
  assign_reals(TURNS, p->is_last, turns, p->next_turns);
#if SCALES_TIME
  assign(p->is_last, &p->elapsed, time_into_segment(&path.segment, p->in[INPUT_END_TIME]));
#endif
  assign(p->is_last, &p->next_time, p->in[INPUT_END_TIME]);
  assign(p->is_last, &p->next_low, splat(0));
  if (COUNTS_WORK) cut_work(p);
  round_state(p, p->next);
}

FUNCTION void cut_last_steps(Particles *p, mask solved) {
  p->is_last = both(solved, reaches_end(p, p->next_time));
  real_store(&p->span, splat(1));
  if (RARELY(any(p->is_last))) cut_step(p);
}

FUNCTION void advance_clock(Particles *p) {
  move_clock_on(p);
  const real soon = real_fma(splat(STEPS_NEAR_END), time_elapsed(p), p->next_time);
  note_end_is_near(p, both(p->live, reaches_end(p, soon)));
}

#endif
