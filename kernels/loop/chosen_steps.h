/* Error control: each particle chooses its own steps, and keeps its own clock.
 *
 * A particle's dt is a power of two near its first time scale, and a step is `span` of those. A
 * lane whose step is rejected takes its old state for the next one, so what the method prepares
 * there is what it had. One that finds out too late for that is stale, and sits out a step. */
#ifndef GYROMAP_CHOSEN_STEPS_H
#define GYROMAP_CHOSEN_STEPS_H
#include "loop/rewind.h"
#include "methods/method.h"
#include "particle/survey.h"

/* (state): a bound on the rounding of each component of Y, in rounding units */
GENERATED(flow_rounding, 1, FLOWING);

/* A variable's size is its value and this many times its change, so it has one at a zero too. */
#define STEPS_IN_SIZE 4
#define SAFETY 0.8
#define MOST_GROWTH 4
#define MOST_SHRINKING 0.125
#define LONGEST_SPAN 0x1p60
/* As shares of the time so far, which counts as at least SHORT_SPAN. A step that is under the first
 * has collapsed. Under the second, a variable may leave 0 with any relative error. */
#define COLLAPSED_SHARE 0x1p-72
#define SUDDEN_SHARE 0x1p-44
#define SHORT_SPAN 0x1p-20
/* Rounding is looked at once in so many steps, among which a rejected one counts more. Where it
 * matters, it is allowed for in as many. In single precision it often does, so the first step is
 * looked at too. */
#define ROUNDING_PERIOD 1024
#define WEIGHT_OF_REJECTION 16
/* A step grows only if its error is well under what is allowed. */
#define ROUNDING_MARGIN 8

/* Rump's unit in the first place. */
FUNCTION real power_of_two_below(real x) {
  const real q = (0x1p52 + 1) * x;
  return real_abs(q - (1 - EPSILON) * q);
}

FUNCTION void set_planned_span(Particles *p, const Job *job, mask where, coarse span) {
  const real longest =
      real_min(splat(job->rules.longest_step) * real_abs(p->per_dt), splat(LONGEST_SPAN));
  assign(where, &QUANTITY(p, PLANNED_SPAN), from_coarse(coarse_min(span, to_coarse(longest))));
}

/* At the least, a step may err by the last bit of its change. */
FUNCTION coarse asked_error(const Particles *p) {
  return coarse_max(to_coarse(p->setting[SETTING_TOLERANCE]),
                    coarse_splat(COARSE_EPSILON / STEPS_IN_SIZE));
}

FUNCTION coarse eighth_root(coarse a) { return coarse_sqrt(coarse_sqrt(coarse_sqrt(a))); }

/* In the sweep point's dt. Where the flow does not bend, it is the time that a variable takes to
 * move by its own size. Where that dt tells of the user's times, a far longer one is not believed.
 */
FUNCTION real first_time_scale(Particles *p, const Rules *rules) {
  Walk w;
  walk_begin(&w, p);
  real rate = splat(0);
  EACH_ROLLED (i, FLOWING) raise_to(p->live, &rate, real_abs(w.flow[i] / w.state[i]));
  assign(both(is_finite(w.found.rate), less(splat(0), w.found.rate)), &rate, w.found.rate);
  const double slowest = rules->runs_to_time || rules->gives_first_step ? 0x1p-12 : 0;
  return choose(less(splat(slowest), rate), 1.0 / rate, splat(0x1p-10));
}

FUNCTION void start_clock(Particles *p, const Job *job) {
  QUANTITY(p, REWIND) = splat(COPY_IS_WANTED);
  if (SINGLE_PRECISION) QUANTITY(p, ROUNDING_STEPS) = splat(-ROUNDING_PERIOD - 1);
  const real given = p->in[INPUT_DT],
             unit = special_orientation(given) *
                    power_of_two_below(first_time_scale(p, &job->rules) * given);
  QUANTITY(p, TIME_UNIT) = p->in[INPUT_DT] = unit;
  apply_inputs(p);
  p->per_dt = 1.0 / unit;
  set_planned_span(p, job, p->live,
                   job->rules.gives_first_step ? to_coarse(given * p->per_dt)
                                               : eighth_root(asked_error(p)));
}

/* The last step is cut short, to end at the end time itself. */
FUNCTION void plan_step(Particles *p) {
  const real end = p->in[INPUT_END_TIME], planned = planned_span(p);
  set_next_time(p, planned * p->setting[SETTING_DT]);
  p->is_last = reaches_end(p, p->next_time);
  const real span =
      choose(p->is_last, ((end - time_now(p)) - QUANTITY(p, TIME_LOW)) * p->per_dt, planned);
  real_store(&p->span, span);
  p->coarse_span = to_coarse(span);
  assign(p->is_last, &p->next_time, end);
  assign(p->is_last, &p->next_low, splat(0));
}

FUNCTION void ready_clock(Particles *p) {
  p->per_dt = 1.0 / p->setting[SETTING_DT];
  p->is_stale = no_lanes();
  plan_step(p);
}

/* An angle's size is a radian, wherever it is. */
FUNCTION void find_allowed_errors(const Stepper *s, coarse *allowed) {
  const Particles *p = &s->particles;
  real period[2 * ANGLES + 1];
  periods(p->u, period);
  EACH (i, STATE) allowed[i] = coarse_abs(COARSE_STATE(p)[i]);
  EACH_TERM (a, ANGLES)
    allowed[angle_index(a)] = in_unit(p->u, angle_index(a), period[a] * (1 / FULL_TURN));
  EACH (i, STATE) {
    const coarse size =
        coarse_fma(coarse_splat(STEPS_IN_SIZE), coarse_abs(step_increment(s)[i]), allowed[i]);
    allowed[i] = coarse_fma(asked_error(p), size, coarse_splat(COARSE_TINY));
  }
}

SEPARATE_FUNCTION void bound_rounding(const real *u, real time, const real *state, real *bound) {
  flow_rounding(u, time, state, bound);
}

/* No step, however short, brings the error below the rounding of the flow. */
FUNCTION void allow_for_rounding(Particles *p, mask where, coarse *allowed) {
  real bound[STATE];
#ifdef __CUDACC__ /* copies let it keep the particle itself in registers */
  real u[STEPPING_UNIFORMS + 1], state[STATE];
  copy_reals(STEPPING_UNIFORMS, p->u, u);
  copy_reals(STATE, p->state, state);
  bound_rounding(u, time_now(p), state, bound);
#else
  bound_rounding(p->u, time_now(p), p->state, bound);
#endif
  mask matters = no_lanes();
  EACH (i, STATE) {
    const coarse least =
        in_unit(p->u, i, (ROUNDING_MARGIN * ERROR_GAIN * COARSE_EPSILON) * p->span * bound[i]);
    const mask is_more = both(where, both(coarse_less(allowed[i], least), coarse_is_finite(least)));
    coarse_assign(is_more, &allowed[i], least);
    matters = either(matters, is_more);
  }
  assign(where, &QUANTITY(p, ROUNDING_STEPS),
         choose(matters, splat(ROUNDING_PERIOD), real_max(QUANTITY(p, ROUNDING_STEPS), splat(0))));
}

/* Returns the lanes whose step has collapsed. */
FUNCTION mask allow_for_short_steps(Particles *p, mask where, coarse *allowed) {
  const real so_far = real_max((time_now(p) - start_time(p->in)) * p->per_dt, splat(SHORT_SPAN));
  const mask is_sudden = both(where, less(p->span, SUDDEN_SHARE * so_far));
  EACH (i, STATE)
    coarse_assign(both(is_sudden, equal(p->state[i], splat(0))), &allowed[i],
                  coarse_splat(UNBOUNDED));
  return both(where, less(planned_span(p), COLLAPSED_SHARE * so_far));
}

FUNCTION void judge_step(Stepper *s) {
  Particles *p = &s->particles;
  coarse allowed[STATE];
  find_allowed_errors(s, allowed);
  p->tried = except(p->live, p->is_stale);
  p->failed = no_lanes();
  const real countdown = QUANTITY(p, ROUNDING_STEPS);
  const mask is_rounded = both(p->tried, either(less(splat(0), countdown),
                                                less(countdown, splat(-ROUNDING_PERIOD)))),
             is_short = both(p->tried, less(p->span, splat(SHORT_SPAN)));
  if (RARELY(any(is_rounded))) allow_for_rounding(p, is_rounded, allowed);
  if (RARELY(any(is_short))) p->failed = allow_for_short_steps(p, is_short, allowed);
  EACH (i, STATE) allowed[i] = step_error(s)[i] / allowed[i];
  const coarse squared_error = coarse_squared_length(STATE, allowed);
  p->passed = except(both(p->tried, coarse_at_most(squared_error, coarse_splat(1))), p->failed);
  p->ideal_span = coarse_times(SAFETY, p->coarse_span) / eighth_root(coarse_sqrt(squared_error));
}

FUNCTION void settle_next(Particles *p, const Job *job) {
  EACH (i, STATE) real_store(&p->next[i], choose(p->passed, p->next[i], p->state[i]));
  EACH (i, TURNS) real_store(&p->next_turns[i], choose(p->passed, p->next_turns[i], p->turns[i]));
  real_store(&p->next_time, choose(p->passed, p->next_time, time_now(p)));
}

FUNCTION void count_tries(Particles *p, mask tried, mask accepted) {
  assign(except(tried, accepted), &QUANTITY(p, REJECTED_STEPS), QUANTITY(p, REJECTED_STEPS) + 1.0);
  assign(tried, &QUANTITY(p, ROUNDING_STEPS),
         QUANTITY(p, ROUNDING_STEPS) - choose(accepted, splat(1), splat(WEIGHT_OF_REJECTION)));
}

/* Leaves p->live at the lanes whose step is accepted, and plans every lane's next one. Where the
 * ideal step has just shrunk, it is expected to shrink as much again (Gustafsson). */
FUNCTION void sort_lanes(Stepper *s, const Job *job, mask sound) {
  Particles *p = &s->particles;
  const mask accepted = both(p->passed, sound);
  const coarse span = p->coarse_span, shortest = coarse_times(MOST_SHRINKING, span);
  const coarse ideal =
      coarse_min(coarse_max(p->ideal_span, shortest), coarse_times(MOST_GROWTH, span));
  const coarse trend = coarse_min(ideal / to_coarse(QUANTITY(p, IDEAL_SPAN)), coarse_splat(1));
  p->is_stale = except(p->passed, sound);
  set_planned_span(p, job, p->tried,
                   coarse_choose(accepted, coarse_max(trend * ideal, shortest),
                                 coarse_choose(p->is_stale, shortest, ideal)));
  assign(accepted, &QUANTITY(p, IDEAL_SPAN), from_coarse(ideal));
  count_tries(p, p->tried, accepted);
  memory_accept(s, accepted);
  p->retries = except(p->live, either(accepted, p->failed));
  p->live = accepted;
  note_cut_step(p, p->tried, accepted);
}

FUNCTION void advance_clock(Particles *p) {
  move_clock_on(p);
  plan_step(p);
  note_end_is_near(p, both(p->live, p->is_last));
}

FUNCTION bool rejoin_lanes(Particles *p) {
  p->live = either(p->live, p->retries);
  return false;
}

#endif
