/* A pilot orbit: the flow from a particle's start, for a few of its own periods, in steps that suit
 * the flow. It does not depend on how long the run is, so extending a run changes nothing. */
#ifndef GYROMAP_PILOT_H
#define GYROMAP_PILOT_H
#include "particle/survey.h"

enum { PILOT_TRIALS = 64, PILOT_SAMPLES = 16 };
/* The radians that a trial spans, which is also the most that the run's own step is taken to. */
#define PILOT_ANGLE 0.5
#define LONGEST_PILOT_TRIAL 0x1p30 /* in steps, for a flow that does not rotate at all */

typedef struct {
  Walk walk;
  real mean_square[FLOWING * FLOWING]; /* of each entry of DY */
  real extent[FLOWING];                /* the farthest that a coordinate gets from its start */
  real rate, angle;                    /* the fastest, and the radians covered in all */
  real samples[PILOT_SAMPLES][STATE], sample_times[PILOT_SAMPLES];
} Pilot;

FUNCTION void pilot_add(Pilot *pilot, mask where, const real *start) {
  const Walk *w = &pilot->walk;
  EACH_ROLLED (i, FLOWING * FLOWING) {
    const real entry = w->found.jacobian[i];
    assign(both(where, is_finite(entry)), &pilot->mean_square[i],
           real_fma(entry, entry, pilot->mean_square[i]));
  }
  EACH_ROLLED (i, FLOWING)
    assign(where, &pilot->extent[i], real_max(real_abs(w->state[i] - start[i]), pilot->extent[i]));
  assign(where, &pilot->rate, real_max(w->found.rate, pilot->rate));
}

/* It ends early where the flow does, or grows too fast for the run's step. The start itself counts
 * only if nothing else does, as it may lie on a cusp. The walk is left surveying its last point. */
FUNCTION void run_pilot(Pilot *pilot, Particles *p) {
  Walk *w = &pilot->walk;
  real start[STATE], length = splat(1), count = splat(0), last_rate = splat(0);
  walk_begin(w, p);
  copy_reals(STATE, w->state, start);
  EACH_ROLLED (i, FLOWING * FLOWING) pilot->mean_square[i] = splat(0);
  EACH_ROLLED (i, FLOWING) pilot->extent[i] = splat(0);
  pilot->rate = pilot->angle = splat(0);
  mask open = both(p->live, w->found.defined);
  EACH_ROLLED (trial, PILOT_TRIALS) {
    const mask sound = any(open) ? walk_try(w, length) : open;
    const mask too_fast = both(less(splat(PILOT_ANGLE), w->found.rate),
                               both(less(splat(0), count), less(2.0 * pilot->rate, w->found.rate)));
    open = except(open, both(sound, too_fast));
    const mask taken = both(open, sound);
    walk_accept(w, taken);
    pilot_add(pilot, taken, start);
    assign(taken, &count, count + 1.0);
    assign(taken, &pilot->angle,
           real_fma(length, real_min(last_rate, w->found.rate), pilot->angle));
    assign(taken, &last_rate, w->found.rate);
    const real longer = real_min(4.0 * length, splat(LONGEST_PILOT_TRIAL));
    length = choose(sound, real_min(PILOT_ANGLE / w->found.rate, longer), 0.25 * length);
    copy_reals(STATE, w->state, pilot->samples[trial * PILOT_SAMPLES / PILOT_TRIALS]);
    pilot->sample_times[trial * PILOT_SAMPLES / PILOT_TRIALS] = w->time;
  }
  survey(w->u, w->time, w->state, &w->found);
  pilot_add(pilot, equal(count, splat(0)), start);
  EACH_ROLLED (i, FLOWING * FLOWING) pilot->mean_square[i] /= real_max(count, splat(1));
}

#endif
