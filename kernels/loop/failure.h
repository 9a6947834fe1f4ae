/* Why a step failed. The flow is followed from the last good state in short steps of its own:
 *
 *   a diagnostic halts it, as at a stop      no failure
 *   it ends where omega is singular          degenerate
 *   it ends anywhere else                    non-finite
 *   it goes on, so the step was too long     no-convergence
 *
 * Under error control a step fails only by collapsing. That is then its status, unless the flow
 * ends where omega is singular or a formula has no value. A discrete map fails only where it has
 * no value. */
#ifndef GYROMAP_FAILURE_H
#define GYROMAP_FAILURE_H
#include "loop/clock.h"
#include "loop/watch.h"
#include "particle/survey.h"

/* A solve feels the end of the flow a few steps before it gets there. */
enum { STEPS_TO_BLAME = 4, STEPS_TO_STOP = 2, MOST_TRIALS = 512 };
/* Trials, in steps: the longest places a stop well within a step, and a flow that cannot be
 * followed for the shortest has ended. */
#define LONGEST_TRIAL 0x1p-3
enum { DOUBLINGS_TO_STEP = 30 };
#define SHORTEST_TRIAL (1.0 / (1 << DOUBLINGS_TO_STEP))
#define TRIAL_ANGLE 0.25 /* radians, over which a Runge-Kutta step errs by 1e-5 */
/* By how much a margin has shrunk where a flow that ends is taken to end on a singular omega. */
#define VANISHED_MARGIN 0x1p-6

typedef struct {
  Walk walk;
  real time;          /* in steps from the last good state */
  mask halted;        /* its trial point is then the next state */
  mask ends, crossed; /* the flow ends; its last trial lay beyond a singular omega */
  mask undefined;     /* or where a formula has no value */
  real margin[BLOCKS + 1], first_margin[BLOCKS + 1];
} Diagnosis;

/* Takes the trial point, `time` steps on, as the next state wherever a diagnostic halts there. */
FUNCTION mask try_halts(Diagnosis *q, Particles *p, mask where, real time) {
  if (!CAN_HALT) return no_lanes();
  real point[STATE], turns[TURNS + 1];
  copy_reals(STATE, q->walk.trial, point);
  wrap_angles(p->u, p->state, p->turns, point, turns);
  const mask met = run_halt_hooks(p, both(where, at_most(time, splat(STEPS_TO_STOP))),
                                  time_on(p, time), point, turns);
  q->halted = either(q->halted, met);
  assign(met, &q->time, time);
  EACH (i, STATE) assign(met, &p->next[i], q->walk.trial[i]);
  return met;
}

FUNCTION void follow_to_end(Diagnosis *q, Particles *p, mask open) {
  Walk *w = &q->walk;
  const real *margin = w->found.landmark + LANDMARK_MARGINS;
  copy_reals(BLOCKS, margin, q->first_margin);
  copy_reals(BLOCKS, margin, q->margin);
  real length = splat(LONGEST_TRIAL);
  NO_UNROLL for (int trial = 0; trial < MOST_TRIALS && any(open); trial++) {
    const mask sound = both(open, walk_try(w, length));
    q->crossed =
        either(except(q->crossed, open), except(both(open, w->found.defined), w->found.regular));
    q->undefined = either(except(q->undefined, open), except(open, w->found.defined));
    open = except(open, try_halts(q, p, sound, q->time + length));
    walk_accept(w, both(open, sound));
    assign_reals(BLOCKS, both(open, sound), margin, q->margin);
    assign(both(open, sound), &q->time, q->time + length);
    length = choose(
        sound, real_min(TRIAL_ANGLE / w->found.rate, real_min(2.0 * length, splat(LONGEST_TRIAL))),
        0.25 * length);
    q->ends = either(q->ends, both(open, less(length, splat(SHORTEST_TRIAL))));
    open = except(both(open, less(q->time, splat(STEPS_TO_BLAME))), q->ends);
  }
}

/* A stop at the very edge of the domain holds only beyond it, so the flow is extrapolated. */
FUNCTION void look_past_end(Diagnosis *q, Particles *p) {
  Walk *w = &q->walk;
  mask open = q->ends;
  NO_UNROLL for (int doublings = 0; doublings <= DOUBLINGS_TO_STEP && CAN_HALT && any(open);
                 doublings++) {
    const real length = splat(SHORTEST_TRIAL * (double)(1 << doublings));
    EACH_OF_MANY (i, FLOWING) w->trial[i] = real_fma(length, w->flow[i], w->state[i]);
    open = except(open, try_halts(q, p, open, q->time + length));
  }
}

/* What the failed step has found for the integrals is no use. */
FUNCTION void integrate_halted_step(Particles *p, real span) {
#if INTEGRALS
  Path path;
  segment_begin(&path.segment, p, span);
  path.is_begun = false;
  begin_interpolant(&path);
  EACH (i, INTEGRALS)
    p->next_turns[FIRST_INTEGRAL + i] = p->turns[FIRST_INTEGRAL + i] + path.integrals.whole[i];
#endif
}

/* The failed step counts as taken, and ends at the first point that was found beyond the stop. */
FUNCTION void finish_halted_step(const Diagnosis *q, Particles *p, const Job *job) {
  if (!CAN_HALT || !any(q->halted)) return;
  wrap_next(p);
#if ADAPTS || PACED
  p->next_time = choose(q->halted, time_on(p, q->time), p->next_time);
#endif
  integrate_halted_step(p, q->time);
  examine_step(p, q->halted, job, q->time);
#if OWN_CLOCK
  assign(q->halted, &QUANTITY(p, TIME), p->next_time);
#endif
  take_next(p, q->halted);
  assign(q->halted, &QUANTITY(p, STEPS), QUANTITY(p, STEPS) + 1.0);
  run_events(p, job, q->halted);
  p->live = except(p->live, q->halted);
}

/* A collapsed step is too short to move the state, so the flow is followed on this scale of dt. */
#define COLLAPSE_SCALE 0x1p-10

/* Gives the lanes that have failed their status. */
COLD_FUNCTION void examine_failures(Particles *p, const Job *job) {
  const mask others = p->live;
  Diagnosis q;
  if (DISCRETE) {
    assign(p->failed, &QUANTITY(p, STATUS), splat(STATUS_NON_FINITE));
    p->failed = no_lanes();
    return;
  }
  if (ADAPTS) {
    assign(p->failed, &p->in[INPUT_DT], COLLAPSE_SCALE * p->in[INPUT_DT]);
    apply_inputs(p);
  }
  walk_begin(&q.walk, p);
  q.time = splat(0);
  q.halted = q.ends = q.crossed = q.undefined = no_lanes();
  p->live = p->failed;
  follow_to_end(&q, p, p->failed);
  look_past_end(&q, p);
  finish_halted_step(&q, p, job);
  mask singular = q.crossed;
  EACH_ROLLED (b, BLOCKS)
    singular = either(singular, less(q.margin[b], VANISHED_MARGIN * q.first_margin[b]));
  end_lanes(p, both(q.ends, singular), STATUS_DEGENERATE);
  end_lanes(p, ADAPTS ? both(q.ends, q.undefined) : q.ends, STATUS_NON_FINITE);
  end_lanes(p, p->live, ADAPTS ? STATUS_STEP_COLLAPSED : STATUS_NO_CONVERGENCE);
  p->live = others;
  p->failed = no_lanes();
}

#endif
