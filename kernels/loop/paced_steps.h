/* Steps that are even from one kick of an operator to the next. The operator sets each particle's
 * own dt, and the particle keeps its own clock. */
#ifndef GYROMAP_PACED_STEPS_H
#define GYROMAP_PACED_STEPS_H
#include "loop/cut_step.h"

FUNCTION void settle_next(Particles *p, const Job *job) {
  set_next_time(p, p->setting[SETTING_DT]);
  cut_last_steps(p, both(p->live, p->solved));
}

FUNCTION void sort_lanes(Stepper *s, const Job *job, mask sound) {
  Particles *p = &s->particles;
  const mask tried = p->live;
  p->failed = except(p->live, both(p->solved, sound));
  p->live = except(p->live, p->failed);
  note_cut_step(p, tried, p->live);
}

FUNCTION bool rejoin_lanes(Particles *p) { return false; }

#endif
