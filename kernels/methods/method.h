/* What the loop asks of a method. Its file defines two types, a constant and these functions.
 *
 *   Stepper           its member `particles`, and whatever the method keeps during a step
 *   Interpolant       the curve from one state to the next
 *   STATE_IN_SOLVE    how many state variables, from the first, step_solve() reads
 *
 * What it keeps from step to step goes in particles.memory, which is stored with the particle.
 * newton.h, hermite.h, stages.h, iteration.h and dense.h are parts that it may use. No lane may
 * affect another. */
#ifndef GYROMAP_METHOD_H
#define GYROMAP_METHOD_H
#include "particle/segment.h"

#include METHOD_FILE

// NOLINTBEGIN(readability-redundant-declaration): a definition that differs fails to compile

/* Once for each particle, when its state is complete. It may move the state, or end lanes. */
FUNCTION void step_start(Stepper *s);
#if MEMORY
/* After that, and after --start-offset. The memory is 0 until then. */
FUNCTION void memory_begin(Stepper *s);
/* After a step, when particles.next has been wrapped: see wrap_next(). */
FUNCTION void memory_wrap(Stepper *s);
/* In single precision a method may step on a copy of its memory, in floats. These make that copy
 * before any steps, and put it back after them. In double precision they do nothing. */
FUNCTION void memory_recall(Stepper *s);
FUNCTION void memory_keep(Stepper *s);
#endif
/* Derives from `state` what the step that leaves it needs. It is called again when a lane is
 * loaded, so it must depend on nothing else but the uniforms. */
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state);
/* The bulk of a step, for several groups of lanes at once. Sets particles.solved. It may read the
 * leading uniforms, the settings, the scales the memory and the state, but of the record only
 * the clock, through step_time(). */
FUNCTION void step_solve(Stepper *all, int groups);
/* Sets particles.next. By now particles.work is set too, if COUNTS_WORK, and so are the gains of
 * particle/integrals.h and the next tangent of particle/tangent.h. */
FUNCTION void step_finish(Stepper *s);
/* After that, how far each of the POSITIONS has moved. */
FUNCTION const coarse *step_displacement(const Stepper *s);

#if ADAPTS
/* For a method that estimates its error, to order 7. Its step is step_span() times dt long. After
 * step_finish(), these give each variable's change and that change's error. Rounding in the flow
 * reaches the error times ERROR_GAIN. The memory changes only when a step is accepted. */
FUNCTION const coarse *step_increment(const Stepper *s);
FUNCTION const coarse *step_error(const Stepper *s);
FUNCTION void memory_accept(Stepper *s, mask where);
#endif

#if ACTION_OF_MAP
/* For a method that rotates: a whole step of a trial orbit, which sets particles.next and solved.
 * If `backward`, the settings are the opposite ones, and it is a step of the inverse map. */
FUNCTION void trial_step(Stepper *s, bool backward);
#endif

/* Gives particles.next in the step's precision. A method whose step_finish() has already set the
 * last variables of COARSE_STATE() says from which on. */
FUNCTION const coarse *round_next(Particles *p) {
#if SINGLE_PRECISION && defined(FIRST_ROUNDED)
  EACH (i, FIRST_ROUNDED) p->rounded[i] = in_unit(p->u, i, p->next[i]);
  return p->rounded;
#else
  return round_state(p, p->next);
#endif
}

/* Y at the state that step_prepare() was last given. A method that has it by then says so. */
FUNCTION void prepared_flow(Stepper *s, real time, const real *state, real *flow) {
  Particles *p = &s->particles;
#ifdef PREPARED_FLOW
  const coarse *found = PREPARED_FLOW(s);
  (void)time, (void)state;
#else
  coarse found[FLOWING];
  COARSE(resolved_flow)(p->u, time, round_state(p, state), found);
#endif
  EACH_OF_MANY (i, FLOWING) flow[i] = from_unit(p->u, i, found[i]);
}

/* For particles.next, at `time`. A method whose step_prepare() also finds what observe_dynamics()
 * gives says so. That saves a call of each table, which no compiler merges. */
FUNCTION void prepare_and_observe(Stepper *s, real time, const coarse *next, coarse *seen) {
  Particles *p = &s->particles;
#ifdef PREPARED_DYNAMICS
  step_prepare(s, DRIVEN ? time : ANY_TIME, next);
  EACH_TERM (i, SEEN_OBSERVABLES) seen[i] = PREPARED_DYNAMICS(s)[i];
  observe_formulas(p->u, time, next, p->next_turns, seen);
#else
  COARSE(observe_dynamics)(p->u, time, next, seen);
  observe_formulas(p->u, time, next, p->next_turns, seen);
  step_prepare(s, DRIVEN ? time : ANY_TIME, next);
#endif
}

FUNCTION void interpolant_begin(Interpolant *interpolant, const Segment *s);
FUNCTION void interpolate(const Interpolant *interpolant, const Segment *s, real fraction,
                          real *point);

// NOLINTEND(readability-redundant-declaration)
#endif
