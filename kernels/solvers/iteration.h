/* For fixed-point iterations: speeding them up, and judging when they have converged. A `size` is a
 * sum over the variables, of the squared correction to each over that variable's own squared size,
 * so no units enter. */
#ifndef GYROMAP_ITERATION_H
#define GYROMAP_ITERATION_H
#include "particle/survey.h"
#include "particle/tangent.h"

CONSTANT(JACOBIAN_ENTRIES, JACOBIAN_ENTRIES == 0 || JACOBIAN_ENTRIES == FLOWING * FLOWING);
GENERATED(flow_jacobian, 1, JACOBIAN_ENTRIES); /* (state): of dt X, in rows, where that pays */
#define HAS_JACOBIAN (JACOBIAN_ENTRIES > 0)

enum {
  /* Along a chain at rest, each variable is tinier than the one that drives it, and settles later.
   */
  MOST_ITERATIONS = 80 + 4 * FLOWING,
  PATIENT_FROM = 24 /* by now it has converged at any step that is trusted, if rounding lets it */
};
/* The margin on the ratio of two corrections, which depends on their direction. */
#define RATIO_MARGIN 256.0
/* No iteration is trusted to gain over three digits: the last two may be of different variables. */
#define BEST_RATIO 0x1p-20
/* Corrections that no longer shrink have stalled on rounding, at up to 3e-14. Patience accepts the
 * larger errors of a formula with cancellation, up to 4e-9. In single precision those are 4e-6
 * and 2e-4. */
#define STALLED_SIZE BY_PRECISION(0x1p-90, 0x1p-36)
#define PATIENT_SIZE BY_PRECISION(0x1p-56, 0x1p-24)

typedef struct {
  coarse floor[FLOWING]; /* what a variable's size counts as at least */
  coarse jacobian[JACOBIAN_ENTRIES + 1];
  coarse last_size;
  mask active;
} Iteration;

FUNCTION void iteration_begin(Iteration *it, mask where) {
  it->last_size = coarse_splat(0);
  it->active = where;
}

/* One Jacobian of the flow serves a whole step. It costs less than the iterations that it saves. */
FUNCTION void freeze_jacobian(Iteration *it, const Particles *p, double fraction,
                              const coarse *point) {
  flow_jacobian(p->u, step_time(p, fraction), point, it->jacobian);
  EACH (i, JACOBIAN_ENTRIES)
    it->jacobian[i] =
        coarse_choose(coarse_is_finite(it->jacobian[i]), it->jacobian[i], coarse_splat(0));
}

FUNCTION void add_change_of_flow(const Iteration *it, const coarse *move, coarse *sum) {
  if (!HAS_JACOBIAN) return;
  EACH (i, FLOWING) {
    EACH (j, FLOWING) sum[i] = coarse_fma(it->jacobian[i * FLOWING + j], move[j], sum[i]);
  }
}

/* Down a chain at rest, noise fades more slowly than the motion does. So each floor is passed on to
 * the variables that it drives. Where a long step makes them grow round a loop, they stay as they
 * are. */
#define PASSED_SHARE 0.5 /* about the most that an iteration passes on */
#define NOTABLY_HIGHER 1.125
SEPARATE_FUNCTION void pass_on_noise(const real *u, real time, const real *state, real *floor) {
  real raised[FLOWING], direction[FLOWING], change[FLOWING + 2];
  mask rose = no_lanes();
  copy_reals(FLOWING, floor, raised);
  EACH_ROLLED (link, FLOWING + 1) {
    EACH_OF_MANY (i, FLOWING) direction[i] = PASSED_SHARE * raised[i];
    flow_change(u, time, state, direction, change);
    rose = no_lanes();
    EACH_OF_MANY (i, FLOWING) {
      const real passed = real_abs(change[i]);
      const mask rises = less(NOTABLY_HIGHER * raised[i], passed);
      assign(rises, &raised[i], passed);
      rose = either(rose, rises);
    }
    if (!any(rose)) break;
  }
  EACH_OF_MANY (i, FLOWING) assign(except(is_finite(raised[i]), rose), &floor[i], raised[i]);
}

/* A variable near rest may be driven by the rounding of the others, and then never settles. */
FUNCTION void raise_floor(Iteration *it, Particles *p) {
  real u[UNIFORMS], state[FLOWING], floor[FLOWING];
  copy_reals(UNIFORMS, p->u, u);
  copy_reals(FLOWING, p->state, state);
  EACH_OF_MANY (i, FLOWING) floor[i] = from_unit(p->u, i, it->floor[i]);
  /* The last bits of the whole position reach each variable's slope. */
  add_effects_of_moves(u, step_time(p, 0), state, state, floor);
  pass_on_noise(u, step_time(p, 0), state, floor);
  EACH_OF_MANY (i, FLOWING) coarse_assign(it->active, &it->floor[i], in_unit(p->u, i, floor[i]));
}

/* Adds a variable's part to a size. `change` is the size of its correction, and `own` its own.
 * The ratio is taken before the square, which might overflow. */
FUNCTION coarse add_to_size(const Iteration *it, int variable, coarse change, coarse own,
                            coarse size) {
  const coarse ratio = change / (coarse_max(own, it->floor[variable]) + change);
  return coarse_fma(ratio, ratio, size);
}

/* If the correction is `applied`, what is left is about it times the ratio of the last two. */
FUNCTION mask has_converged(const Iteration *it, int number, coarse size, bool applied) {
  mask done = coarse_at_most(size, coarse_splat(COARSE_EPSILON * COARSE_EPSILON));
  if (applied && number > 0)
    done =
        either(done, coarse_at_most(size * coarse_max(coarse_times(RATIO_MARGIN, size),
                                                      coarse_times(BEST_RATIO, it->last_size)),
                                    coarse_times(COARSE_EPSILON * COARSE_EPSILON, it->last_size)));
  if (number > 1)
    done = either(done,
                  both(coarse_at_most(it->last_size, size),
                       coarse_at_most(size, coarse_splat(number < PATIENT_FROM ? STALLED_SIZE
                                                                               : PATIENT_SIZE))));
  return done;
}

/* Marks the lanes that have converged as solved. They leave `active`, as do those that overflow. */
FUNCTION void iteration_judge(Iteration *it, Particles *p, int number, coarse size, bool applied) {
  mask done = has_converged(it, number, size, applied);
  const coarse tolerance = tolerance_of(p);
  if (HAS_TOLERANCE) done = either(done, coarse_less(size, tolerance * tolerance));
  it->active = both(it->active, coarse_is_finite(size));
  p->solved = either(p->solved, both(it->active, done));
  it->active = except(it->active, done);
  it->last_size = size;
  if (RARELY(number + 1 == PATIENT_FROM && any(it->active))) raise_floor(it, p);
}

#if CARRIES_TANGENT
/* For a tangent's iteration, whose sizes are shares of its length. Returns whether it goes on. In a
 * lane that does not converge, `result` loses its value. */
FUNCTION bool judge_varied(Iteration *it, int number, coarse size, bool applied, coarse *result) {
  it->active = except(it->active, has_converged(it, number, size, applied));
  it->last_size = size;
  const mask lost =
      number + 1 < MOST_ITERATIONS ? except(it->active, coarse_is_finite(size)) : it->active;
  if (RARELY(any(lost))) coarse_assign(lost, result, coarse_splat(NOT_A_NUMBER));
  it->active = except(it->active, lost);
  return any(it->active);
}
#endif

#endif
