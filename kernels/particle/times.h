/* A particle's clock, which all that needs a time asks. */
#ifndef GYROMAP_TIMES_H
#define GYROMAP_TIMES_H
#include "particle/in_hand.h"

/* After some even steps, for a particle with these inputs. */
FUNCTION real time_of_step(const real *in, real dt, real step) {
#if TIMED
  return choose(equal(step, in[INPUT_EXACT_STEP]), in[INPUT_END_TIME],
                step * dt + in[INPUT_START_TIME]);
#else
  return step * dt;
#endif
}

FUNCTION real start_time(const real *in) {
  return TIMED ? in[TIMED ? INPUT_START_TIME : 0] : splat(0);
}

/* time_now() is that of the state, and time_by_inputs() is the same before the settings are known.
 * next_time() is that of the next state. Formulas are given time_on() at a point that lies some
 * multiple of dt on. Under a time scale, such a point itself holds the time that has passed. */
#if OWN_CLOCK
FUNCTION real time_now(const Particles *p) { return QUANTITY(p, TIME); }
FUNCTION real time_by_inputs(const Particles *p) { return time_now(p); }
FUNCTION real next_time(const Particles *p) { return p->next_time; }
FUNCTION real time_on(const Particles *p, real span) {
  if (SCALES_TIME) return time_now(p);
  return time_now(p) + real_fma(span, p->setting[SETTING_DT], QUANTITY(p, TIME_LOW));
}
FUNCTION real step_span(const Particles *p) { return p->span; }

/* Knuth's sum, which loses nothing. */
FUNCTION void set_next_time(Particles *p, real elapsed) {
  const real time = time_now(p), move = elapsed + QUANTITY(p, TIME_LOW), next = time + move,
             moved = next - time;
  real_store(&p->next_time, next);
  real_store(&p->next_low, (time - (next - moved)) + (move - moved));
}
#else
FUNCTION real time_now(const Particles *p) {
  return time_of_step(p->in, p->setting[SETTING_DT], QUANTITY(p, STEPS));
}
FUNCTION real time_by_inputs(const Particles *p) {
  return time_of_step(p->in, p->in[INPUT_DT], QUANTITY(p, STEPS));
}
FUNCTION real time_on(const Particles *p, real span) {
  return time_of_step(p->in, p->setting[SETTING_DT], QUANTITY(p, STEPS) + span);
}
FUNCTION real next_time(const Particles *p) { return time_on(p, splat(1)); }
FUNCTION real step_span(const Particles *p) { return splat(1); }
#endif

/* time_within() is for a point at a fraction of the step. planned_span() is the length in dt of the
 * next step that is tried. */
#if ADAPTS
FUNCTION real time_within(const Particles *p, double fraction) {
  return fraction == 0   ? time_now(p)
         : fraction == 1 ? next_time(p)
                         : time_on(p, fraction * p->span);
}
FUNCTION real planned_span(const Particles *p) { return QUANTITY(p, PLANNED_SPAN); }
FUNCTION coarse times_span(const Particles *p, coarse rate) { return p->coarse_span * rate; }
#else
FUNCTION real time_within(const Particles *p, double fraction) {
  return time_on(p, splat(fraction));
}
FUNCTION real planned_span(const Particles *p) { return splat(1); }
FUNCTION coarse times_span(const Particles *p, coarse rate) { return rate; }
#endif

/* In the step to the next state. */
FUNCTION real time_elapsed(const Particles *p) {
#if SCALES_TIME
  return p->elapsed;
#else
  return step_span(p) * p->setting[SETTING_DT];
#endif
}

/* The time that one dt covers at a state. */
FUNCTION real time_per_step(const Particles *p, real time, const real *state) {
  real rate = p->setting[SETTING_DT];
#if SCALES_TIME
  time_rate(p->u, time, state, &rate);
#endif
  return rate;
}

/* For a formula that reads no time. */
#define ANY_TIME splat(0)
/* For the formulas of the dynamics. */
FUNCTION real step_time(const Particles *p, double fraction) {
  return DRIVEN ? time_within(p, fraction) : ANY_TIME;
}

#endif
