/* A user's own discrete map, z -> f(z). Each iterate lasts a time of 1, so an integral is a sum
 * over the iterates that have been left. */
#ifndef GYROMAP_MAP_H
#define GYROMAP_MAP_H
#include "particle/integrals.h"
#include "particle/segment.h"
#include "solvers/varied_slope.h"

GENERATED(slope, 1, STATE); /* (state): f */

typedef struct {
  Particles particles;
  coarse image[STAGE_WIDTH], displacement[STATE];
} Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->displacement; }

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    Particles *p = &s->particles;
    coarse point[STAGE_WIDTH];
    find_first_point(p, point);
    whole_slope(p->u, step_time(p, 0), point, s->image);
    add_stage_integrands(p, true, 1, 0, STATE, point);
    p->solved = p->live;
  }
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  EACH (i, STATE) {
    s->displacement[i] = s->image[i] - COARSE_STATE(p)[i];
    real_store(&p->next[i], from_unit(p->u, i, s->image[i]));
#if CARRIES_TANGENT
    real_store(&p->next_tangent[i], from_unit(p->u, i, s->image[STATE + i]));
#endif
  }
}

/* Only a step's end is ever asked for. */
typedef real Interpolant; /* unused */
FUNCTION void interpolant_begin(Interpolant *interpolant, const Segment *s) {}
FUNCTION void interpolate(const Interpolant *interpolant, const Segment *s, real fraction,
                          real *point) {
  EACH (i, STATE) point[i] = choose(less(fraction, splat(1)), s->from[i], s->to[i]);
}

#endif
