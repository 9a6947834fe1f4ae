/* Verner's explicit Runge-Kutta method of order 8. The memory holds the state's low parts: what
 * each variable has lost to rounding. */
#ifndef GYROMAP_RK8_H
#define GYROMAP_RK8_H
#include "particle/work.h"
#include "solvers/dense.h"
#include "solvers/stages.h"
#include "solvers/verner.h"

SWITCH(OBSERVES_IN_STAGE);
#if OBSERVES_IN_STAGE
GENERATED(first_stage, 1, STATE + SEEN_OBSERVABLES); /* (state): slope(), then observe_dynamics() */
#define PREPARED_DYNAMICS(s) ((s)->seen)
#endif

enum { STAGES = VERNER_STAGES };

typedef struct {
  Particles particles;
  coarse k[STAGES][STATE], increment[STATE], seen[SEEN_OBSERVABLES];
} Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void memory_begin(Stepper *s) { (void)s; }
FUNCTION void memory_wrap(Stepper *s) { (void)s; }
FUNCTION void memory_recall(Stepper *s) { (void)s; }
FUNCTION void memory_keep(Stepper *s) { (void)s; }
/* The first stage shares most of its work with the checks on the state. */
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
#if OBSERVES_IN_STAGE
  coarse found[STATE + SEEN_OBSERVABLES];
  first_stage(s->particles.u, time, state, found);
  EACH_OF_MANY (i, STATE) s->k[0][i] = found[i];
  EACH_TERM (i, SEEN_OBSERVABLES) s->seen[i] = found[STATE + i];
#else
  stage_slope(s->particles.u, time, state, s->k[0]);
#endif
}
#define PREPARED_FLOW(s) ((s)->k[0])
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->increment + FIRST_POSITION; }

FUNCTION coarse row_sum(const Stepper *s, int row, int i) {
  coarse sum = coarse_times(VERNER_TABLEAU[row][0], s->k[0][i]);
  EACH_TERM (j, STAGES) {
    if (j > 0 && VERNER_TABLEAU[row][j] != 0)
      sum = coarse_fma(coarse_splat(VERNER_TABLEAU[row][j]), s->k[j][i], sum);
  }
  return sum;
}

FUNCTION double weight_of(int stage) {
  double weight = VERNER_TABLEAU[STAGES - 1][stage];
  if (stage > 0) return weight;
  EACH_TERM (j, STAGES - 1) weight -= VERNER_TABLEAU[STAGES - 1][j + 1];
  return weight;
}

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    s->particles.solved = s->particles.live;
    add_work(&s->particles, true, weight_of(0), 0, COARSE_STATE(&s->particles));
  }
  EACH_TERM (row, STAGES - 1) {
    EACH_GROUP (s, all, groups) {
      coarse point[STATE], k[STATE];
      EACH (i, STATE) point[i] = COARSE_STATE(&s->particles)[i] + row_sum(s, row, i);
      stage_slope(s->particles.u, step_time(&s->particles, VERNER_TABLEAU[row][0]), point, k);
      if (weight_of(row + 1) != 0)
        add_work(&s->particles, false, weight_of(row + 1), VERNER_TABLEAU[row][0], point);
      EACH (i, STATE) s->k[row + 1][i] = k[i] - s->k[0][i];
    }
  }
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  EACH (i, STATE) {
    s->increment[i] = row_sum(s, STAGES - 1, i);
    real_store(&p->next[i],
               add_compensated(p->state[i], &p->memory[i], from_unit(p->u, i, s->increment[i])));
  }
}

#endif
