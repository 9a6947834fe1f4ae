/* A step that is cut short, to end at the end time, is no part of a longer run's orbit. So all that
 * a step can change is copied at step 0 and again near the end, and a run that is extended goes on
 * from the copy. It then has the bits of one that was never stopped. */
#ifndef GYROMAP_REWIND_H
#define GYROMAP_REWIND_H
#include "particle/particles.h"

#if OWN_CLOCK
/* After a step. The lanes leave the loop, and are copied when they are stored. */
FUNCTION void note_end_is_near(Particles *p, mask where) {
  if (!RARELY(any(where))) return;
  where = both(where, equal(QUANTITY(p, REWIND), splat(END_IS_FAR)));
  assign(where, &QUANTITY(p, REWIND), splat(COPY_IS_WANTED));
  leave_after(p->record, where, QUANTITY(p, STEPS));
}

/* Before the step is counted. Those in which it is accepted leave the loop after it. */
FUNCTION void note_cut_step(Particles *p, mask tried, mask accepted) {
  if (!RARELY(any(both(tried, p->is_last)))) return;
  assign(both(tried, p->is_last), &QUANTITY(p, REWIND), splat(STEP_WAS_CUT));
  leave_after(p->record, both(accepted, p->is_last), QUANTITY(p, STEPS) + 1.0);
}

FUNCTION void copy_for_rewinding(Home home) {
  if (*at_home(home, AT_REWIND) != COPY_IS_WANTED) return;
  *at_home(home, AT_REWIND) = END_IS_FAR;
  enum { BEFORE_START = AT_START - AT_STATUS };
  EACH_ROLLED (i, BEFORE_START + MEMORY)
    *at_home(home, AT_REWIND_COPY + i) =
        *at_home(home, i < BEFORE_START ? AT_STATUS + i : AT_MEMORY + i - BEFORE_START);
  if (*at_home(home, AT_STEPS) > 0) *at_home(home, AT_REWIND) = COPY_IS_FRESH;
}

FUNCTION void move_clock_on(Particles *p) {
  assign(p->live, &QUANTITY(p, TIME), p->next_time);
  assign(p->live, &QUANTITY(p, TIME_LOW), p->next_low);
}

/* Whether a time is the end time or after it. */
FUNCTION mask reaches_end(const Particles *p, real time) {
  const real end = p->in[INPUT_END_TIME];
  const mask backward = less(p->setting[SETTING_DT], splat(0));
  return either(except(at_most(end, time), backward), both(at_most(time, end), backward));
}
#endif

#endif
