/* Adds the time that each step covers to the sums over the run.
 *
 * Even steps take the trapezoidal rule, whose errors cancel along the orbit. Those of steps that
 * differ do not, so they take Simpson's, on Hermite's cubic. So does the part of a step that leads
 * to a stop, on the step's interpolant. A discrete map counts each iterate that it leaves. */
#ifndef GYROMAP_RESIDENCE_H
#define GYROMAP_RESIDENCE_H
#include "diagnostics/sums.h"
#include "triggers/crossings.h"

/* In dt. The sums have room for it, and no units reach it. */
#define LONGEST_DURATION 0x1p370

/* A time that a step covers, in the dt of the particle's sweep point. */
FUNCTION real duration_of(Record *record, const Job *job, mask where, real elapsed, real dt) {
  if (ADAPTS || PACED) dt = sweep_dt(record, job, where, dt);
  return real_min(real_abs(elapsed / dt), splat(LONGEST_DURATION));
}

FUNCTION void add_residence(Record *record, const real *u, const Job *job, mask where, real time,
                            const real *state, const real *turns, real duration) {
  Addend addend;
  summed_values(u, time, state, turns, addend.values);
  add_to_sums(record, job, where, QUANTITY_IN(record, STEPS) + 1.0, splat(0), duration, &addend);
}

#if OWN_CLOCK
FUNCTION void middle_of_step(const Particles *p, real *point, real *turns) {
  real first[FLOWING], last[FLOWING];
  resolved_flow(p->u, time_now(p), p->state, first);
  resolved_flow(p->u, next_time(p), p->next, last);
  const real first_lever = 0.125 * time_elapsed(p) / time_per_step(p, time_now(p), p->state),
             last_lever = 0.125 * time_elapsed(p) / time_per_step(p, next_time(p), p->next);
  copy_reals(STATE, p->next, point);
  recount_turns(p->u, p->next_turns, p->turns, point);
  EACH (i, STATE) point[i] = 0.5 * (p->state[i] + point[i]);
  EACH (i, FLOWING) point[i] += first_lever * first[i] - last_lever * last[i];
  wrap_angles(p->u, p->state, p->turns, point, turns);
#if INTEGRALS
  real first_rates[INTEGRALS], last_rates[INTEGRALS];
  integrands(p->u, time_now(p), p->state, p->turns, first_rates);
  integrands(p->u, next_time(p), p->next, p->next_turns, last_rates);
  EACH (i, INTEGRALS)
    turns[FIRST_INTEGRAL + i] =
        0.5 * (p->turns[FIRST_INTEGRAL + i] + p->next_turns[FIRST_INTEGRAL + i]) +
        (first_lever * first_rates[i] - last_lever * last_rates[i]);
#endif
}
#endif

FUNCTION void residence_step(Particles *p, const Job *job, const Step *step) {
  Record *record = RECORD_POINTER(p);
  if (DISCRETE) {
    add_residence(record, p->u, job, p->live, time_now(p), p->state, p->turns, splat(1));
    return;
  }
  const mask where = runs_through_step(p);
#if OWN_CLOCK
  const real duration = duration_of(record, job, where, time_elapsed(p), p->setting[SETTING_DT]),
             at_ends = duration * (1.0 / 6);
  real point[STATE], turns[TURNS + 1];
  middle_of_step(p, point, turns);
  add_residence(record, p->u, job, where, time_now(p) + 0.5 * time_elapsed(p), point, turns,
                4.0 * at_ends);
#else
  const real at_ends = splat(0.5);
#endif
  add_residence(record, p->u, job, where, time_now(p), p->state, p->turns, at_ends);
  add_residence(record, p->u, job, where, next_time(p), p->next, p->next_turns, at_ends);
}

FUNCTION void residence_crossing(Path *path, mask where) {
  where = both(where, is_finite(path->until));
  if (!STOPS || DISCRETE || !any(where)) return;
  const Segment *s = &path->segment;
  real point[STATE], turns[TURNS + 1];
  const real hit = point_at_fraction(path, path->until, point, turns),
             elapsed = SCALES_TIME ? time_into_segment(s, hit) : path->until * s->span * s->dt,
             sixth = duration_of(s->record, path->job, where, elapsed, s->dt) * (1.0 / 6);
  add_residence(s->record, s->u, path->job, where, hit, point, turns, sixth);
  add_residence(s->record, s->u, path->job, where, segment_time(s, splat(0)), s->from, s->turns,
                sixth);
  const real middle = point_at_fraction(
      path, SCALES_TIME ? fraction_at_time(path, hit - 0.5 * elapsed) : 0.5 * path->until, point,
      turns);
  add_residence(s->record, s->u, path->job, where, middle, point, turns, 4.0 * sixth);
}

#endif
