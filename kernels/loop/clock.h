/* How a step moves a particle's clock. Each kind of step defines these, called in this order:
 *
 *   set_level       at step 0, before the scales are set
 *   start_clock     at step 0, once the state is whole
 *   ready_clock     when lanes are loaded
 *   judge_step      after step_finish()
 *   settle_next     after wrap_next(); it may put another next state in its place
 *   sort_lanes      leaves p->live at the lanes whose step is accepted, and sets p->failed
 *   advance_clock   after the step is counted
 *   rejoin_lanes    last; it returns whether a lane has ended
 *
 * The steps here are even in time, and the clock is their count. */
#ifndef GYROMAP_CLOCK_H
#define GYROMAP_CLOCK_H
#include "methods/method.h"

#if !ADAPTS
FUNCTION void ready_clock(Particles *p) {}
FUNCTION void judge_step(Stepper *s) {}
#endif
#if !SCALES_TIME
FUNCTION void set_level(Particles *p) {}
#endif

#if ADAPTS
#include "loop/chosen_steps.h"
#elif SCALES_TIME
#include "loop/scaled_steps.h"
#elif PACED
#include "loop/paced_steps.h"
#else
FUNCTION void start_clock(Particles *p, const Job *job) {}
FUNCTION void settle_next(Particles *p, const Job *job) {}
FUNCTION void sort_lanes(Stepper *s, const Job *job, mask sound) {
  Particles *p = &s->particles;
  p->failed = except(p->live, both(p->solved, sound));
  p->live = except(p->live, p->failed);
}
FUNCTION void advance_clock(Particles *p) {}
FUNCTION bool rejoin_lanes(Particles *p) { return false; }
#endif

#endif
