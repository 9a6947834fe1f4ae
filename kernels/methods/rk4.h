/* The classical Runge-Kutta method for z' = f(z). */
#ifndef GYROMAP_RK4_H
#define GYROMAP_RK4_H
#include "particle/integrals.h"
#include "particle/work.h"
#include "solvers/hermite.h" /* whose slope() is dt f */
#include "solvers/varied_slope.h"

typedef struct {
  Particles particles;
  coarse point[STAGE_WIDTH];
  coarse sum[STAGE_WIDTH]; /* k1 + 2 k2 + 2 k3 + k4, which step_finish() divides by 6 */
} Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->sum + FIRST_POSITION; }

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    Particles *p = &s->particles;
    find_first_point(p, s->point);
    EACH (i, STAGE_WIDTH) s->sum[i] = coarse_splat(0);
    p->solved = p->live;
  }
  EACH (stage, 4) {
    const double weight = stage == 0 || stage == 3 ? 1 : 2,
                 fraction = weight == 2 ? 0.5 : stage > 0;
    EACH_GROUP (s, all, groups) {
      Particles *p = &s->particles;
      coarse k[STAGE_WIDTH], first[STAGE_WIDTH];
      whole_slope(p->u, step_time(p, fraction), s->point, k);
      add_work(p, stage == 0, weight / 6, fraction, s->point);
      add_stage_integrands(p, stage == 0, weight / 6, fraction, STATE, s->point);
      find_first_point(p, first);
      EACH (i, STAGE_WIDTH) {
        s->sum[i] = coarse_fma(coarse_splat(weight), k[i], s->sum[i]);
        if (stage < 3) s->point[i] = coarse_fma(coarse_splat(stage < 2 ? 0.5 : 1), k[i], first[i]);
      }
    }
  }
}

FUNCTION void step_finish(Stepper *s) {
  EACH (i, STATE) {
    s->sum[i] *= coarse_splat(1.0 / 6);
    real_store(&s->particles.next[i],
               moved_by(s->particles.u, i, s->particles.state[i], s->sum[i]));
  }
#if CARRIES_TANGENT
  EACH (i, STATE) move_tangent(&s->particles, i, coarse_times(1.0 / 6, s->sum[STATE + i]));
#endif
}

#endif
