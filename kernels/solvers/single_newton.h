/* The solve of newton.h, to the same precision and at less cost, for a small planar system.
 *
 * Newton's method runs in single precision, and leaves an estimate and the inverse Jacobian there.
 * Two residuals in double precision then reach round-off. Nothing rests on the estimate: where
 * those corrections do not fall sharply, the lane is solved anew by newton.h. Each number in single
 * precision is a ratio to a size of its own, so the user's units do not matter. */
#ifndef GYROMAP_SINGLE_NEWTON_H
#define GYROMAP_SINGLE_NEWTON_H
#include "solvers/newton.h"

enum {
  PER_LENGTH,
  PER_CARRY = UNKNOWNS,
  LENGTH = 2 * UNKNOWNS,
  INVERSE_UNIT = 3 * UNKNOWNS,
  ENTRIES = UNKNOWNS * UNKNOWNS,
  SINGLE_UNITS = INVERSE_UNIT + ENTRIES
};
GENERATED(single_units, 0, SINGLE_UNITS);
GENERATED(prepare_singles, 1, SINGLE_UNIFORMS); /* like prepare(), for the next three */
GENERATED(single_predict, 2, UNKNOWNS);
GENERATED(single_correction, 3, UNKNOWNS); /* Newton's */
GENERATED(single_inverse, 3,
          ENTRIES + 1); /* of the Jacobian; the last is positive if it is sound */

/* A GPU then reads anew what it keeps out of its registers: see targets/cuda.cu. */
#ifdef __CUDACC__
FUNCTION void unshelve(Particles *p);
#else
#define unshelve(p) ((void)0)
#endif

enum { MOST_ESTIMATES = 8, MOST_POLISHES = 6 };
/* After a correction of a fiftieth of the step, the next would be near the last bits. */
#define SETTLED 0x1p-11F
#define POLISH_FALL 1024.0
#define POLISH_MARGIN 256.0
/* A smaller uniform would bring subnormal numbers, which are slow. */
#define LEAST_SINGLE 0x1p-60

// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is declared here
#define EACH_PAIR(s, all, groups) for (Solve *s = (all); s < (all) + (groups); s += PAIRED)

typedef struct {
  real in[ALL_INPUTS], state[STATE];
} Given;

/* Inlined, it would crowd the step out of a GPU's registers. */
SEPARATE_FUNCTION void find_singles(const Given *given, single *singles) {
  real values[PAIRED][SINGLE_UNIFORMS];
  EACH_ROLLED (half, PAIRED)
    prepare_singles(given[half].in, ANY_TIME, given[half].state, values[half]);
  EACH_ROLLED (i, SINGLE_UNIFORMS) {
    EACH (half, PAIRED)
      assign(less(real_abs(values[half][i]), splat(LEAST_SINGLE)), &values[half][i], splat(0));
    singles[i] = to_single(values[0][i], values[PAIRED - 1][i]);
  }
}

/* After the lanes of either group of a pair were readied. */
FUNCTION void ready_singles(Solve *pair) {
  Given given[PAIRED];
  single singles[SINGLE_UNIFORMS];
  EACH (half, PAIRED) {
    copy_reals(ALL_INPUTS, pair[half].particles.in, given[half].in);
    copy_reals(STATE, pair[half].particles.state, given[half].state);
  }
  find_singles(given, singles);
  EACH_TERM (i, SINGLE_UNIFORMS) pair->singles[i] = singles[i];
}

FUNCTION single single_square(const single *v) { return single_fma(v[0], v[0], v[1] * v[1]); }

FUNCTION void single_midpoint(const Solve *pair, single *point) {
  EACH (i, UNKNOWNS)
    point[i] = single_fma(single_splat(0.5F), pair->estimate[i], pair->position[i]);
}

FUNCTION void estimate_begin(Solve *pair) {
  real given[PAIRED][2 * UNKNOWNS], unit[SINGLE_UNITS];
  EACH (half, PAIRED) {
    unshelve(&pair[half].particles);
    single_units(pair[half].particles.u, unit);
    EACH (i, UNKNOWNS) {
      given[half][i] = pair[half].particles.state[i] * unit[PER_LENGTH + i];
      given[half][UNKNOWNS + i] = pair[half].carry[i] * unit[PER_CARRY + i];
    }
  }
  EACH (i, UNKNOWNS) {
    pair->position[i] = to_single(given[0][i], given[PAIRED - 1][i]);
    pair->carried[i] = to_single(given[0][UNKNOWNS + i], given[PAIRED - 1][UNKNOWNS + i]);
  }
  single_predict(pair->singles, ANY_TIME, pair->position, pair->carried, pair->estimate);
  pair->limit = SETTLED * single_fma(single_splat((float)POSITION_WEIGHT),
                                     single_square(pair->position), single_square(pair->estimate));
}

/* A lane that has settled is frozen. Returns whether any needs another correction. */
FUNCTION bool estimate_correct(Solve *pair, bool first) {
  const single_mask active = single_less(pair->limit, pair->moved);
  if (!first && !single_any(active)) return false;
  single point[UNKNOWNS], correction[UNKNOWNS];
  single_midpoint(pair, point);
  single_correction(pair->singles, ANY_TIME, point, pair->estimate, pair->carried, correction);
  EACH (i, UNKNOWNS) {
    const single corrected = pair->estimate[i] - correction[i];
    pair->estimate[i] = first ? corrected : single_choose(active, corrected, pair->estimate[i]);
  }
  const single moved = single_square(correction);
  pair->moved = first ? moved : single_choose(active, moved, pair->moved);
  return single_any(single_less(pair->limit, pair->moved));
}

FUNCTION void estimate_end(Solve *pair) {
  single point[UNKNOWNS], inverse[ENTRIES + 1];
  single_midpoint(pair, point);
  single_inverse(pair->singles, ANY_TIME, point, pair->estimate, pair->carried, inverse);
  inverse[0] = single_choose(single_less(single_splat(0), inverse[ENTRIES]), inverse[0],
                             single_splat((float)NOT_A_NUMBER));
  EACH (half, PAIRED) {
    Solve *s = pair + half;
    real unit[SINGLE_UNITS];
    unshelve(&s->particles);
    single_units(s->particles.u, unit);
    EACH (i, UNKNOWNS) s->xi[i] = from_single(pair->estimate[i], half) * unit[LENGTH + i];
    EACH (i, ENTRIES) s->jacobian.entry[i] = from_single(inverse[i], half) * unit[INVERSE_UNIT + i];
  }
}

/* A tolerance is about the iterates of newton.h. */
FUNCTION mask wants_round_off(const Particles *p) {
  return HAS_TOLERANCE ? both(p->live, equal(p->setting[SETTING_TOLERANCE], splat(0))) : p->live;
}

FUNCTION void polish(Solve *s, int iteration) {
  Particles *p = &s->particles;
  const real *inverse = s->jacobian.entry;
  real point[STATE], miss[UNKNOWNS], correction[UNKNOWNS];
  midpoint_of(s, point);
  if (iteration != 1) unshelve(p);
  residual(p->u, ANY_TIME, point, s->xi, s->carry, miss);
  EACH (i, UNKNOWNS) {
    correction[i] = real_fma(inverse[AT(i, 0)], miss[0], inverse[AT(i, 1)] * miss[1]);
    s->xi[i] = iteration < 2 ? s->xi[i] - correction[i]
                             : choose(s->active, s->xi[i] - correction[i], s->xi[i]);
  }
  const real size = scaled_square(p, correction);
  if (iteration == 0) {
    s->scale =
        real_fma(splat(POSITION_WEIGHT), scaled_square(p, p->state), scaled_square(p, s->xi));
  } else {
    const mask falling = both(iteration == 1 ? wants_round_off(p) : s->active,
                              less(POLISH_FALL * size, s->last_size)),
               done = both(falling, at_most(size * size, EPSILON * EPSILON / POLISH_MARGIN *
                                                             s->scale * s->last_size));
    p->solved = iteration == 1 ? done : either(p->solved, done);
    s->active = except(falling, done);
  }
  s->last_size = size;
}

/* A copy of all that newton.h reads, so that a GPU can keep the particle itself in registers. */
typedef struct {
  real u[STEPPING_UNIFORMS], position[UNKNOWNS], carry[CARRIED], per_scale[SCALES + 1], tolerance;
} Problem;

SEPARATE_FUNCTION mask solve_problem(const Problem *problem, mask where, real *xi) {
  Solve s;
  Particles *p = &s.particles;
  EACH_TERM (i, STEPPING_UNIFORMS) p->u[i] = problem->u[i];
  EACH (i, STATE) p->state[i] = problem->position[i % UNKNOWNS];
  copy_reals(CARRIED, problem->carry, s.carry);
  copy_reals(SCALES, problem->per_scale, p->per_scale);
  p->setting[SETTING_TOLERANCE] = problem->tolerance;
  p->live = where;
  solve_for_xi(&s, 1);
  copy_reals(UNKNOWNS, s.xi, xi);
  return p->solved;
}

/* A GPU saves them over the call, or the compiler would spill them in every step. */
enum { SAVED_SINGLES = PAIRED == 1 ? SINGLE_UNIFORMS : 0 };

FUNCTION void solve_anew(Solve *s, mask where) {
  Particles *p = &s->particles;
  Problem problem;
  real xi[UNKNOWNS];
  volatile single saved[SINGLE_UNIFORMS];
  EACH_TERM (i, SAVED_SINGLES) saved[i] = s->singles[i];
  unshelve(p);
  EACH_TERM (i, STEPPING_UNIFORMS) problem.u[i] = p->u[i];
  copy_reals(UNKNOWNS, p->state, problem.position);
  copy_reals(CARRIED, s->carry, problem.carry);
  copy_reals(SCALES, p->per_scale, problem.per_scale);
  problem.tolerance = p->setting[SETTING_TOLERANCE];
  p->solved = either(p->solved, solve_problem(&problem, where, xi));
  assign_reals(UNKNOWNS, where, xi, s->xi);
  EACH_TERM (i, SAVED_SINGLES) s->singles[i] = saved[i];
}

FUNCTION void solve_from_single(Solve *all, int groups) {
  bool wanted = !HAS_TOLERANCE, unsettled = false;
  if (HAS_TOLERANCE) {
    EACH_GROUP (s, all, groups) wanted |= any(wants_round_off(&s->particles));
  }
  if (!wanted) {
    unshelve(&all->particles);
    solve_for_xi(all, groups);
    return;
  }
  EACH_PAIR (pair, all, groups) estimate_begin(pair);
  EACH_PAIR (pair, all, groups) unsettled |= estimate_correct(pair, true);
  NO_UNROLL for (int more = 1; more < MOST_ESTIMATES && RARELY(unsettled); more++) {
    unsettled = false;
    EACH_PAIR (pair, all, groups) unsettled |= estimate_correct(pair, false);
  }
  EACH_PAIR (pair, all, groups) estimate_end(pair);
  EACH_GROUP (s, all, groups) polish(s, 0);
  EACH_GROUP (s, all, groups) polish(s, 1);
  EACH_GROUP (s, all, groups) {
    const Particles *p = &s->particles;
    if (!RARELY(any(except(p->live, p->solved)))) continue;
    NO_UNROLL for (int more = 2; more < MOST_POLISHES && any(s->active); more++) polish(s, 2);
    if (any(except(p->live, p->solved))) solve_anew(s, except(p->live, p->solved));
  }
}

#endif
