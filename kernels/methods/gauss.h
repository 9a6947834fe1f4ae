/* Gauss-Legendre collocation for z' = f(z), in terms of each stage's part of the increment:
 *
 *   L_i = b_i dt f(z + sum_j mu_ij L_j),     z' = z + sum_j L_j
 *
 * mu_ij + mu_ji is 1 exactly, so rounded coefficients leave the method symplectic. The stages are
 * iterated one after another, from the last step's polynomial. */
#ifndef GYROMAP_GAUSS_H
#define GYROMAP_GAUSS_H
#include "particle/integrals.h"
#include "particle/work.h"
#include "solvers/dense.h"
#include "solvers/iteration.h"
#include "solvers/stages.h"

enum { STAGES = ORDER / 2 };
TABLE(NODE, STAGES);
TABLE(WEIGHT, STAGES);
TABLE(SHARE, (STAGES * STAGES));        /* mu */
TABLE(SHARE_ONWARD, (STAGES * STAGES)); /* the same from z', for the next step's stages */

#if CARRIES_TANGENT
GENERATED(slope_linearised, 1, slope_linearised_OUTPUTS); /* (state) */
GENERATED(slope_change, 2, STATE);                        /* (that, a direction) */
#endif

/* A stage is wanted to a sixteenth of the last bit of the position that it is added to. */
#define POSITION_WEIGHT 0x1p-4

typedef struct {
  Particles particles;
  coarse change[STATE]; /* the sum of the sizes of a sweep's corrections */
  coarse increment[STATE];
  Iteration iteration;
#if SINGLE_PRECISION
  coarse stages[STAGES * STATE];
#endif
#if CARRIES_TANGENT
  coarse tangent[STATE], weights[STATE], varied[STAGES * STATE];
  coarse linearised[STAGES][slope_linearised_OUTPUTS + 1];
#endif
} Stepper;
enum { STATE_IN_SOLVE = STATE };

/* The memory holds the state's low parts, and then the stages. */
#if SINGLE_PRECISION
#define COARSE_STAGES(s) (s)->stages
#define LOW_PART(p, i) coarse_splat(0)
#else
#define COARSE_STAGES(s) ((s)->particles.memory + STATE)
#define LOW_PART(p, i) (p)->memory[i]
#endif
FUNCTION coarse *stage_of(Stepper *s, int stage) { return COARSE_STAGES(s) + stage * STATE; }

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void memory_begin(Stepper *s) { (void)s; }
FUNCTION void memory_wrap(Stepper *s) { (void)s; }
FUNCTION void memory_recall(Stepper *s) {
  recall_vectors(&s->particles, 1, STAGES, STATE, COARSE_STAGES(s));
}
FUNCTION void memory_keep(Stepper *s) {
  keep_vectors(&s->particles, 1, STAGES, STATE, COARSE_STAGES(s));
}
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->increment + FIRST_POSITION; }

/* The stage before this one has only just changed, so it is added last. */
FUNCTION coarse add_stages(const coarse *stages, const double *shares, int stage, coarse sum) {
  EACH_TERM (later, STAGES) {
    const int j = (stage + later) % STAGES;
    sum = coarse_fma(coarse_splat(shares[stage * STAGES + j]), stages[j * STATE], sum);
  }
  return sum;
}

FUNCTION void stage_point(Stepper *s, const double *shares, int stage, coarse *point) {
  Particles *p = &s->particles;
  EACH (i, STATE)
    point[i] = COARSE_STATE(p)[i] + add_stages(COARSE_STAGES(s) + i, shares, stage, LOW_PART(p, i));
}

FUNCTION void extrapolate(Stepper *s) {
  coarse points[STAGES][STATE], k[STATE];
  EACH_TERM (stage, STAGES) stage_point(s, SHARE_ONWARD, stage, points[stage]);
  EACH_TERM (stage, STAGES) {
    stage_slope(s->particles.u, step_time(&s->particles, NODE[stage]), points[stage], k);
    EACH (i, STATE) stage_of(s, stage)[i] = coarse_times(WEIGHT[stage], k[i]);
  }
}

FUNCTION void clear_stages(Stepper *s) {
  EACH_TERM (stage, STAGES) {
    EACH (i, STATE) coarse_assign(s->iteration.active, &stage_of(s, stage)[i], coarse_splat(0));
  }
}

/* From the slope that was found at its point. */
FUNCTION void replace_stage(Stepper *s, int stage, coarse *found, coarse *old) {
  coarse move[STATE];
  EACH (i, STATE) {
    found[i] *= coarse_splat(WEIGHT[stage]);
    const coarse change = found[i] - old[i];
    s->change[i] = stage ? s->change[i] + coarse_abs(change) : coarse_abs(change);
    move[i] = coarse_times(0.5 * WEIGHT[stage],
                           change); /* a stage moves its own point by half of itself */
  }
  add_change_of_flow(&s->iteration, move, found);
  EACH (i, STATE) coarse_assign(s->iteration.active, &old[i], found[i]);
}

FUNCTION void correct_stage(Stepper *s, int stage) {
  coarse point[STATE], found[STATE];
  stage_point(s, SHARE, stage, point);
  stage_slope(s->particles.u, step_time(&s->particles, NODE[stage]), point, found);
  replace_stage(s, stage, found, stage_of(s, stage));
}

FUNCTION coarse size_of_change(Stepper *s) {
  coarse size = coarse_splat(0);
  EACH (i, STATE) {
    const coarse first = stage_of(s, 0)[i], last = stage_of(s, STAGES - 1)[i];
    const coarse own = coarse_times(0.5 / WEIGHT[0], coarse_abs(first) + coarse_abs(last));
    size = add_to_size(&s->iteration, i, s->change[i], own, size);
  }
  return size;
}

/* Returns whether any lane needs another. */
FUNCTION bool sweep(Stepper *all, int groups, int number) {
  EACH_TERM (stage, STAGES) {
    EACH_GROUP (s, all, groups) {
      if (any(s->iteration.active)) correct_stage(s, stage);
    }
  }
  bool busy = false;
  EACH_GROUP (s, all, groups) {
    iteration_judge(&s->iteration, &s->particles, number, size_of_change(s), true);
    busy |= any(s->iteration.active);
  }
  return busy;
}

#if CARRIES_TANGENT
/* ---- The tangent, whose stages solve the same equations, linearised ---- */

STAGE_FUNCTION void linearise_stage(const real *u, real time, const coarse *point, coarse *kept) {
  slope_linearised(u, time, point, kept);
}

FUNCTION void varied_slope(Stepper *s, const double *shares, int stage, coarse *found) {
  coarse point[STATE];
  EACH (i, STATE) point[i] = add_stages(s->varied + i, shares, stage, s->tangent[i]);
  slope_change(s->particles.u, step_time(&s->particles, NODE[stage]), s->linearised[stage], point,
               found);
}

/* The Jacobian is frozen again, since another lane's second attempt may have changed it. */
FUNCTION void begin_varied_stages(Stepper *s) {
  Particles *p = &s->particles;
  coarse point[STATE], found[STAGES][STATE];
  EACH_TERM (stage, STAGES) {
    stage_point(s, SHARE, stage, point);
    linearise_stage(p->u, step_time(p, NODE[stage]), point, s->linearised[stage]);
    if (stage == STAGES / 2) freeze_jacobian(&s->iteration, p, NODE[stage], point);
  }
  tangent_in_units(p, s->tangent);
  find_tangent_weights(p, STATE, s->weights);
  recall_varied_vectors(p, STATE, s->varied);
  EACH_TERM (stage, STAGES) varied_slope(s, SHARE_ONWARD, stage, found[stage]);
  EACH_TERM (stage, STAGES) {
    EACH (i, STATE) s->varied[stage * STATE + i] = coarse_times(WEIGHT[stage], found[stage][i]);
  }
  iteration_begin(&s->iteration, p->solved);
}

FUNCTION bool sweep_varied_stages(Stepper *all, int groups, int number) {
  EACH_TERM (stage, STAGES) {
    EACH_GROUP (s, all, groups) {
      if (!any(s->iteration.active)) continue;
      coarse found[STATE];
      varied_slope(s, SHARE, stage, found);
      replace_stage(s, stage, found, s->varied + stage * STATE);
    }
  }
  bool busy = false;
  EACH_GROUP (s, all, groups)
    busy |= judge_varied(&s->iteration, number, squared_share(STATE, s->weights, s->change), true,
                         s->varied);
  return busy;
}

FUNCTION void carry_tangents(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) begin_varied_stages(s);
  NO_UNROLL for (int number = 0; sweep_varied_stages(all, groups, number); number++) continue;
  EACH_GROUP (s, all, groups) {
    keep_varied_vectors(&s->particles, STATE, s->varied);
    EACH (i, STATE) {
      coarse sum = s->varied[i];
      EACH_TERM (stage, STAGES - 1) sum += s->varied[(stage + 1) * STATE + i];
      move_tangent(&s->particles, i, sum);
    }
  }
}
#else
FUNCTION void carry_tangents(Stepper *all, int groups) {}
#endif

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) extrapolate(s), s->particles.solved = no_lanes();
  /* A long step's extrapolation may lead astray, so a second attempt starts from rest. */
  EACH_ROLLED (attempt, 2) {
    bool busy = false;
    EACH_GROUP (s, all, groups) {
      Particles *p = &s->particles;
      iteration_begin(&s->iteration, except(p->live, p->solved));
      if (!any(s->iteration.active)) continue;
      busy = true;
      EACH (i, STATE)
        s->iteration.floor[i] =
            coarse_fma(coarse_splat(POSITION_WEIGHT), coarse_abs(COARSE_STATE(p)[i]),
                       coarse_splat(COARSE_TINY));
      if (attempt > 0) clear_stages(s);
      coarse middle[STATE];
      stage_point(s, SHARE, STAGES / 2, middle);
      freeze_jacobian(&s->iteration, p, NODE[STAGES / 2], middle);
    }
    NO_UNROLL for (int number = 0; busy && number < MOST_ITERATIONS; number++) busy =
        sweep(all, groups, number);
  }
  carry_tangents(all, groups);
}

FUNCTION void add_quadratures(Stepper *s) {
  EACH_TERM (stage, STAGES) {
    coarse point[STATE];
    stage_point(s, SHARE, stage, point);
    add_work(&s->particles, stage == 0, WEIGHT[stage], NODE[stage], point);
    add_stage_integrands(&s->particles, stage == 0, WEIGHT[stage], NODE[stage], STATE, point);
  }
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  if (COUNTS_WORK || INTEGRALS) add_quadratures(s);
  EACH (i, STATE) {
    s->increment[i] = stage_of(s, 0)[i];
    EACH_TERM (stage, STAGES - 1) s->increment[i] += stage_of(s, stage + 1)[i];
    real_store(&p->next[i],
               add_compensated(p->state[i], &p->memory[i], from_unit(p->u, i, s->increment[i])));
  }
}

#endif
