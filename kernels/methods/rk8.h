/* Verner's explicit Runge-Kutta method of order 8. The memory holds the state's low parts: what
 * each variable has lost to rounding. */
#ifndef GYROMAP_RK8_H
#define GYROMAP_RK8_H
#include "particle/integrals.h"
#include "particle/work.h"
#include "solvers/dense.h"
#include "solvers/mean.h"
#include "solvers/stages.h"
#include "solvers/varied_slope.h"
#include "solvers/verner.h"

SWITCH(OBSERVES_IN_STAGE);
#if OBSERVES_IN_STAGE
GENERATED(first_stage, 1, STATE + SEEN_OBSERVABLES); /* (state): slope(), then observe_dynamics() */
#define PREPARED_DYNAMICS(s) ((s)->seen)
#endif

enum { STAGES = VERNER_STAGES, ALL_STAGES = STAGES + ADAPTS };
#define TABLEAU (ADAPTS ? ROBUST_TABLEAU : VERNER_TABLEAU)

typedef struct {
  Particles particles;
  coarse k[ALL_STAGES][STAGE_WIDTH], increment[STATE], seen[SEEN_OBSERVABLES];
#if ADAPTS
  coarse error[STATE];
  real next_memory[STATE];
#endif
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

FUNCTION coarse row_sum(const Stepper *s, const double *row, int length, int i) {
  coarse sum = coarse_times(row[0], s->k[0][i]);
  EACH_TERM (j, length) {
    if (j > 0 && row[j] != 0) sum = coarse_fma(coarse_splat(row[j]), s->k[j][i], sum);
  }
  return sum;
}

FUNCTION double weight_of(int stage) {
  double weight = TABLEAU[STAGES - 1][stage];
  if (stage > 0) return weight;
  EACH_TERM (j, STAGES - 1) weight -= TABLEAU[STAGES - 1][j + 1];
  return weight;
}

FUNCTION void add_to_integrals(Particles *p, int stage, double fraction, const coarse *point) {
  if (stage == STAGES || weight_of(stage) == 0) return;
  add_work(p, stage == 0, weight_of(stage), fraction, point);
  add_to_mean(p, stage == 0, weight_of(stage), fraction, point);
  add_stage_integrands(p, stage == 0, weight_of(stage), fraction, STATE, point);
}

STAGE_FUNCTION void whole_stage_slope(const real *u, real time, const coarse *point, coarse *k) {
  whole_slope(u, time, point, k);
}

/* The last stage of error control serves only the estimate. */
FUNCTION void take_stage(Stepper *s, int stage) {
  Particles *p = &s->particles;
  const double *row = stage < STAGES ? TABLEAU[stage - 1] : ROBUST_ESTIMATE[0];
  const int width = stage < STAGES ? STAGE_WIDTH : STATE;
  coarse point[STAGE_WIDTH], k[STAGE_WIDTH];
  find_first_point(p, point);
  EACH (i, width) {
#if ADAPTS
    point[i] = coarse_fma(p->coarse_span, row_sum(s, row, STAGES, i), point[i]);
#else
    point[i] += row_sum(s, row, STAGES, i);
#endif
  }
  if (width > STATE)
    whole_stage_slope(p->u, step_time(p, row[0]), point, k);
  else
    stage_slope(p->u, step_time(p, row[0]), point, k);
  add_to_integrals(p, stage, row[0], point);
  EACH (i, width) s->k[stage][i] = k[i] - s->k[0][i];
}

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    s->particles.solved = s->particles.live;
    add_to_integrals(&s->particles, 0, 0, COARSE_STATE(&s->particles));
#if CARRIES_TANGENT
    coarse first[STAGE_WIDTH];
    find_first_point(&s->particles, first);
    slope_change(s->particles.u, step_time(&s->particles, 0), first, first + STATE,
                 s->k[0] + STATE);
#endif
  }
  EACH_TERM (row, ALL_STAGES - 1) {
    EACH_GROUP (s, all, groups) take_stage(s, row + 1);
  }
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  if (COUNTS_WORK) p->work = times_span(p, p->work);
  EACH (i, STATE) {
    real *low = &p->memory[i];
    s->increment[i] = times_span(p, row_sum(s, TABLEAU[STAGES - 1], STAGES, i));
#if ADAPTS
    s->error[i] = times_span(p, row_sum(s, ROBUST_ESTIMATE[1], ALL_STAGES, i));
    real_store(&s->next_memory[i], *low), low = &s->next_memory[i];
#endif
    real_store(&p->next[i], add_compensated(p->state[i], low, from_unit(p->u, i, s->increment[i])));
#if CARRIES_TANGENT
    move_tangent(p, i, times_span(p, row_sum(s, TABLEAU[STAGES - 1], STAGES, STATE + i)));
#endif
  }
}

#if ADAPTS
#define ERROR_GAIN ROBUST_ERROR_GAIN
FUNCTION const coarse *step_increment(const Stepper *s) { return s->increment; }
FUNCTION const coarse *step_error(const Stepper *s) { return s->error; }
FUNCTION void memory_accept(Stepper *s, mask where) {
  EACH (i, STATE) assign(where, &s->particles.memory[i], s->next_memory[i]);
}
#endif

#endif
