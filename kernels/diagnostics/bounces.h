/* Bounces are the changes of sign of a formula, such as the velocity along the field. The mean
 * frequencies are taken over whole periods, from the first bounce to the last of the same sense.
 *
 * A step only keeps its end where it sees one of those two. They are located once, when the orbit
 * ends. Under a fast motion, which leaves a ripple on the formula, a change counts when it has
 * lasted, and that moment stands for it. */
#ifndef GYROMAP_BOUNCES_H
#define GYROMAP_BOUNCES_H
#include "diagnostics/diagnostic.h"
#include "particle/angles.h"
#include "particle/survey.h"

GENERATED(bounce_seen, 2, 1);           /* (state, observables) */
GENERATED(bounce_fast_frequency, 2, 1); /* the same */
GENERATED(bounce_value, 1, 1);          /* (state) */
GENERATED(precession_angles, 2, 2);     /* (state, turns) */

#define LASTING_PHASE (1.25 * FULL_TURN)
enum { MOMENT_TURNS = STATE, MOMENT_TIME = STATE + TURNS, MOMENT_SPAN, MOMENT };
enum { BOUNCE_SECANTS = 6, BOUNCE_SUBSTEPS = 4 };

FUNCTION void bounces_start(Particles *p, const Job *job, mask where, const real *seen) {
  real value;
  bounce_seen(p->u, start_time(p->in), p->state, seen + SEEN_OBSERVABLES, &value);
  QUANTITY(p, BOUNCE_SIDE) = special_sign(value);
}

FUNCTION void keep_bounce(Particles *p, mask where, real value) {
  const real side = QUANTITY(p, BOUNCE_SIDE), count = QUANTITY(p, BOUNCES);
  const mask bounced = except(where, equal(side, splat(0))),
             is_first = both(bounced, equal(count, splat(0))),
             is_last = both(bounced, equal(count, 2.0 * real_floor(0.5 * count)));
  assign(where, &QUANTITY(p, BOUNCE_SIDE), special_sign(value));
  assign(bounced, &QUANTITY(p, BOUNCES), count + 1.0);
  if (!any(is_last)) return;
  real moment[MOMENT];
  copy_reals(STATE, p->next, moment);
  copy_reals(TURNS, p->next_turns, moment + MOMENT_TURNS);
  moment[MOMENT_TIME] = next_time(p), moment[MOMENT_SPAN] = step_span(p);
  EACH_TERM (i, MOMENT) {
    assign(is_first, &QUANTITY_AT(p, FIRST_BOUNCE, i), moment[i]);
    assign(is_last, &QUANTITY_AT(p, LAST_BOUNCE, i), moment[i]);
  }
}

/* A start at a turning point has no side yet, and takes one without a bounce. */
FUNCTION void bounces_step(Particles *p, const Job *job, const Step *step) {
  real value;
  bounce_seen(p->u, next_time(p), p->next, step->seen + SEEN_OBSERVABLES, &value);
  mask turned = both(p->live, at_most(value * QUANTITY(p, BOUNCE_SIDE), splat(0)));
#ifdef AT_BOUNCE_PHASE
  real frequency = splat(0);
  if (RARELY(any(turned)))
    bounce_fast_frequency(p->u, next_time(p), p->next, step->seen + SEEN_OBSERVABLES, &frequency);
  const real phase = QUANTITY(p, BOUNCE_PHASE) + real_abs(frequency * time_elapsed(p));
  const mask has_lasted = less(splat(LASTING_PHASE), phase);
  assign(p->live, &QUANTITY(p, BOUNCE_PHASE), choose(except(turned, has_lasted), phase, splat(0)));
  turned = both(turned, has_lasted);
#endif
  if (RARELY(any(turned))) keep_bounce(p, except(turned, equal(value, splat(0))), value);
}

/* Secants along the flow, back from the step's end. Gives the time, and then the angles. */
SEPARATE_FUNCTION void locate_bounce(const real *u, real dt, const real *moment, real *found) {
  real state[STATE], turns[TURNS + 1], time = moment[MOMENT_TIME];
  copy_reals(STATE, moment, state);
#ifndef AT_BOUNCE_PHASE
  real back = splat(0), move = -0.5 * moment[MOMENT_SPAN], before, value;
  bounce_value(u, time, state, &before);
  EACH_ROLLED (i, BOUNCE_SECANTS) {
    EACH_ROLLED (part, BOUNCE_SUBSTEPS) {
      real flow[FLOWING], from[STATE];
      copy_reals(STATE, state, from);
      resolved_flow(u, time, from, flow);
      follow_flow(u, time, dt, from, flow, move * (1.0 / BOUNCE_SUBSTEPS), state);
      back += move * (1.0 / BOUNCE_SUBSTEPS);
      time = real_fma(back, dt, moment[MOMENT_TIME]);
    }
    bounce_value(u, time, state, &value);
    move = move * value / (before - value);
    move = choose(is_finite(move), real_min(real_max(move, -moment[MOMENT_SPAN] - back), -back),
                  splat(0));
    before = value;
  }
#endif
  wrap_angles(u, moment, moment + MOMENT_TURNS, state, turns);
  precession_angles(u, time, state, turns, found + 1);
  found[0] = SCALES_TIME ? time + state[CLOCK_INDEX] : time;
}

FUNCTION void bounces_end(Particles *p, const Job *job, mask where) {
  const real periods = real_floor(0.5 * (QUANTITY(p, BOUNCES) - 1.0));
  where = both(where, less(splat(0), periods));
  if (!any(where)) return;
  const real dt = SCALES_TIME ? splat(0) : p->setting[SETTING_DT]; /* or the state holds the time */
  real u[UNIFORMS], moment[MOMENT], first[3], last[3];
  copy_reals(UNIFORMS, p->u, u);
  EACH_TERM (i, MOMENT) moment[i] = QUANTITY_AT(p, FIRST_BOUNCE, i);
  locate_bounce(u, dt, moment, first);
  EACH_TERM (i, MOMENT) moment[i] = QUANTITY_AT(p, LAST_BOUNCE, i);
  locate_bounce(u, dt, moment, last);
  const real time = last[0] - first[0];
  assign(where, &QUANTITY(p, BOUNCE_FREQUENCY), FULL_TURN * periods / real_abs(time));
#ifdef AT_PRECESSION_FREQUENCY
  assign(where, &QUANTITY(p, PRECESSION_FREQUENCY), (last[1] - first[1]) / time);
#endif
#ifdef AT_POLOIDAL_PRECESSION_FREQUENCY
  assign(where, &QUANTITY(p, POLOIDAL_PRECESSION_FREQUENCY), (last[2] - first[2]) / time);
#endif
}

#endif
