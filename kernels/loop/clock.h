/* How a step moves a particle's clock. Each kind of step defines these, which the loop calls in
 * order.
 *
 *   set_level(p), start_clock(p, job)   at step 0: before the scales are set, and once the state is
 * whole ready_clock(p)                      when lanes are loaded judge_step(s) after step_finish()
 *   settle_next(p, job)                 after wrap_next(). It may put another next state in its
 * place. sort_lanes(s, job, sound)           leaves p->live at the lanes whose step is accepted;
 * sets p->failed advance_clock(p)                    after the step is counted rejoin_lanes(p)
 * last. It returns whether a lane has ended.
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
