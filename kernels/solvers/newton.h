/* A solver: residual(midpoint, xi) = 0 for the displacement xi, by Newton's method from predict().
 * A lane that has converged is frozen while the others go on, and the schedule depends on the
 * iteration's number alone, so no lane affects another. The formulas are given the time of the
 * midpoint. Every size here is a square. */
#ifndef GYROMAP_NEWTON_H
#define GYROMAP_NEWTON_H
#include "solvers/linear.h"
#include "solvers/quadrature.h"

CONSTANT(FIRST_UNKNOWN,
         FIRST_UNKNOWN + UNKNOWNS <= STATE); /* the state variable that xi[0] moves */
CONSTANT(CARRIED, true);                     /* numbers that the method derives from the state */
SWITCH(EXACT_JACOBIAN);
/* The prediction leaves out the force, so for a particle at rest it gives no size to measure by. */
SWITCH(PREDICTS_FREE_MOTION);
SWITCH(ONE_SCALE);       /* in their scales, all unknowns are of one size */
SWITCH(UNRELATED_UNITS); /* no scales relate the unknowns, so each is measured by itself */
/* Otherwise each unknown is weighted by its share of the predicted step. */
#define WEIGHS_BY_PREDICTION (!ONE_SCALE && !UNRELATED_UNITS)
GENERATED(predict, 2, UNKNOWNS);                        /* (state, carry) */
GENERATED(residual, 3, UNKNOWNS);                       /* (midpoint, xi, carry) */
GENERATED(residual_jacobian, 3, (UNKNOWNS * UNKNOWNS)); /* the same; by xi, in rows */

enum {
  MOST_ITERATIONS = 60,
  PATIENT_FROM = 12, /* an exact Newton iteration has by then converged, if rounding lets it */
  /* This iteration is close to the root, where the last one does as well. */
  KEEPS_JACOBIAN = BY_PRECISION(2, 1),
  JACOBIAN_LIFE = 8, /* an approximate one gains little from being renewed sooner */
  WEIGHS_AGAIN = 3   /* by this iteration every unknown that will move has moved */
};
/* xi is wanted to a sixteenth of the last bit of the position that it is added to. */
#define POSITION_SHARE 0x1p-4
#define POSITION_WEIGHT (POSITION_SHARE * POSITION_SHARE)
/* No unknown counts as less than a millionth of all together, whose rounding reaches it. In single
 * precision that is a sixteenth. */
#define LEAST_SHARE BY_PRECISION(0x1p-40, 0x1p-8)
/* An unknown that has grown a thousandfold since it was weighed was at rest then. */
#define GROWTH 0x1p10
#define OUTGROWN (GROWTH * GROWTH)
/* The margin on the ratio of two corrections, which depends on their direction. What is left
 * has the same sign at every step, so in single precision it must be far below the rounding. */
#define RATIO_MARGIN BY_PRECISION(EXACT_JACOBIAN ? 16.0 : 256.0, 4096.0)
/* A correction of under 64 last bits that is a sixteenth of the one before is mostly rounding. */
#define FEW_LAST_BITS (0x1p12 * COARSE_EPSILON * COARSE_EPSILON)
#define SHARP_FALL 256.0
/* Corrections have stalled if they no longer halve, at 1e-13 of the step. Patience accepts the
 * larger rounding errors of a formula with cancellation, up to 4e-9, if they hardly shrink at all.
 * In single precision those are 4e-6 and 2e-4. */
#define STALLED_RATIO 0.25
#define STALLED_SIZE BY_PRECISION(0x1p-88, 0x1p-36)
#define PATIENT_RATIO 0.8
#define PATIENT_SIZE BY_PRECISION(0x1p-56, 0x1p-24)

typedef struct {
  Particles particles;
  coarse carry[CARRIED + 1];
  coarse xi[UNKNOWNS], correction[UNKNOWNS], weight[UNKNOWNS];
  Matrix jacobian;
  coarse scale, aim, last_size, tolerated_size;
  Defect defect;
  mask active;
#if SINGLE_UNIFORMS /* the first group of a pair holds them for both: see single_newton.h */
  single singles[SINGLE_UNIFORMS], position[UNKNOWNS], carried[UNKNOWNS], estimate[UNKNOWNS], limit,
      moved;
#endif
} Solve;

FUNCTION bool renews_jacobian(int iteration) {
  return EXACT_JACOBIAN ? iteration != KEEPS_JACOBIAN : iteration % JACOBIAN_LIFE == 0;
}

/* Where the unknowns have one measure, they are the positions. */
FUNCTION coarse measured(const Particles *p, int i, coarse component) {
  return UNRELATED_UNITS ? component : weighted_position(p, i, component);
}

FUNCTION coarse scaled_square(const Particles *p, const coarse *vector) {
  coarse scaled[UNKNOWNS];
  EACH (i, UNKNOWNS) scaled[i] = measured(p, i, vector[i]);
  return coarse_squared_length(UNKNOWNS, scaled);
}

/* In single precision the state keeps a double's digits, so the last bits of one large coordinate
 * must not excuse an error in all. */
FUNCTION coarse aim_of(const Solve *s) { return SINGLE_PRECISION && ONE_SCALE ? s->aim : s->scale; }

FUNCTION void midpoint_of(Solve *s, coarse *point) {
  EACH (i, STATE) point[i] = COARSE_STATE(&s->particles)[i];
  EACH (i, UNKNOWNS)
    point[FIRST_UNKNOWN + i] = coarse_fma(coarse_splat(0.5), s->xi[i], point[FIRST_UNKNOWN + i]);
}

FUNCTION void weigh_by_prediction(Solve *s) {
  Particles *p = &s->particles;
  EACH (i, UNKNOWNS) {
    const coarse at = measured(p, i, COARSE_STATE(p)[FIRST_UNKNOWN + i]),
                 move = measured(p, i, s->xi[i]);
    const coarse own = coarse_fma(coarse_times(POSITION_WEIGHT, at), at, move * move);
    s->weight[i] = (s->scale + coarse_splat(COARSE_TINY)) /
                   coarse_fma(coarse_splat(LEAST_SHARE), s->scale, own + coarse_splat(COARSE_TINY));
  }
}

/* An error is measured against xi, and against the last bits of the position it is added to. Where
 * no scales relate the unknowns to each other, each is measured by itself: see weigh_apart(). */
FUNCTION void solve_begin(Solve *s) {
  Particles *p = &s->particles;
  const coarse *position = COARSE_STATE(p) + FIRST_UNKNOWN;
  predict(p->u, step_time(p, 0.5), COARSE_STATE(p), s->carry, s->xi);
  const coarse step = scaled_square(p, s->xi), tolerance = tolerance_of(p);
  s->scale = UNRELATED_UNITS
                 ? coarse_splat(1)
                 : coarse_fma(coarse_splat(POSITION_WEIGHT), scaled_square(p, position), step);
  s->tolerated_size = tolerance * tolerance * step;
  s->aim = coarse_min(s->scale, coarse_times(1 / POSITION_WEIGHT, step));
  s->last_size = coarse_splat(0);
  if (WEIGHS_BY_PREDICTION) weigh_by_prediction(s);
  s->active = p->live;
  p->solved = no_lanes();
#if MEASURES_DEFECT
  defect_begin(&s->defect);
#endif
}

FUNCTION void solve_evaluate(Solve *s, int iteration) {
  const Particles *p = &s->particles;
  coarse point[STATE];
  midpoint_of(s, point);
#if MEASURES_DEFECT
  if (iteration > 0)
    defect_measure(&s->defect, p, except(s->active, defect_is_current(&s->defect, s->scale)), point,
                   s->xi);
#endif
  residual(p->u, step_time(p, 0.5), point, s->xi, s->carry, s->correction);
#if MEASURES_DEFECT
  EACH (i, UNKNOWNS)
    s->correction[i] += coarse_fma(coarse_splat(-0.5), s->defect.whole[i], s->defect.odd[i]);
#endif
  if (renews_jacobian(iteration))
    residual_jacobian(p->u, step_time(p, 0.5), point, s->xi, s->carry, s->jacobian.entry);
}

FUNCTION mask has_stalled(const Solve *s, int iteration, coarse size, coarse plain_size) {
  const bool patient = EXACT_JACOBIAN && iteration >= PATIENT_FROM;
  return both(
      coarse_at_most(coarse_times(patient ? PATIENT_RATIO : STALLED_RATIO, s->last_size), size),
      coarse_at_most(plain_size, coarse_times(patient ? PATIENT_SIZE : STALLED_SIZE, s->scale)));
}

/* What the last bits of the whole position do to each equation, which has its unknown's unit. */
FUNCTION void find_noise(Solve *s) {
  EACH (i, UNKNOWNS) {
    coarse noise = coarse_splat(0);
    EACH (j, UNKNOWNS)
      noise = coarse_max(coarse_abs(s->jacobian.entry[AT(i, j)] * COARSE_STATE(&s->particles)[j]),
                         noise);
    s->weight[i] = coarse_fma(coarse_splat(POSITION_SHARE), noise, coarse_splat(COARSE_TINY));
  }
}

FUNCTION coarse weighted_square(const Solve *s, const coarse *vector) {
  coarse sum = coarse_splat(0);
  EACH (i, UNKNOWNS) {
    const coarse scaled = measured(&s->particles, i, vector[i]), weighted = s->weight[i] * scaled;
    sum = coarse_fma(weighted, UNRELATED_UNITS ? weighted : scaled, sum);
  }
  return sum;
}

/* Measures each unknown against its noise, and its value before and after the first correction. One
 * that was still at rest then is weighed again later. These weights are no squares, which might
 * overflow. */
FUNCTION void weigh_apart(Solve *s, int iteration) {
  if (iteration != 0 && iteration != WEIGHS_AGAIN) return;
  EACH (i, UNKNOWNS) {
    const coarse own = coarse_max(coarse_abs(s->xi[i] - s->correction[i]), coarse_abs(s->xi[i]));
    if (iteration == 0)
      s->weight[i] = coarse_reciprocal(own + s->weight[i]);
    else
      coarse_assign(coarse_less(coarse_splat(GROWTH), s->weight[i] * own), &s->weight[i],
                    coarse_reciprocal(own));
  }
  const coarse tolerance = tolerance_of(&s->particles);
  if (HAS_TOLERANCE && iteration == 0)
    s->tolerated_size = tolerance * tolerance * weighted_square(s, s->xi);
}

/* What is left after a correction is about that times the ratio of the last two. A float has no
 * room for the fourth powers. */
FUNCTION mask leaves_round_off(const Solve *s, coarse size) {
  const coarse last_size = UNRELATED_UNITS ? coarse_min(s->last_size, s->scale) : s->last_size,
               least = coarse_splat(COARSE_EPSILON * COARSE_EPSILON / RATIO_MARGIN);
  if (!SINGLE_PRECISION) return coarse_at_most(size * size, least * s->scale * last_size);
  const coarse share = UNRELATED_UNITS ? size : size / aim_of(s);
  return coarse_at_most(coarse_max(share, least) * size, least * last_size);
}

FUNCTION void solve_correct(Solve *s, int iteration) {
  Particles *p = &s->particles;
  if (UNRELATED_UNITS && iteration == 0) find_noise(s);
  if (renews_jacobian(iteration)) linear_factor(&s->jacobian);
  linear_solve(&s->jacobian, s->correction);
  if (UNRELATED_UNITS) weigh_apart(s, iteration);
  const coarse size =
      ONE_SCALE ? scaled_square(p, s->correction) : weighted_square(s, s->correction);
  const coarse plain_size = UNRELATED_UNITS ? size : scaled_square(p, s->correction);
  if (PREDICTS_FREE_MOTION && iteration == 0)
    coarse_assign(coarse_less(coarse_times(OUTGROWN, s->scale), plain_size), &s->scale, plain_size);

  /* With a tolerance, the iterate is taken as it is, so that the tolerance is its error. */
  const mask tolerated =
      HAS_TOLERANCE ? both(s->active, coarse_less(plain_size, s->tolerated_size)) : no_lanes();
  s->active = except(s->active, tolerated);
  EACH (i, UNKNOWNS) coarse_assign(s->active, &s->xi[i], s->xi[i] - s->correction[i]);

  mask done = iteration == 0 ? no_lanes() : leaves_round_off(s, size);
  if (!EXACT_JACOBIAN && iteration > 1)
    done = either(done, both(coarse_at_most(size, coarse_times(FEW_LAST_BITS, aim_of(s))),
                             coarse_at_most(coarse_times(SHARP_FALL, size), s->last_size)));
  if (iteration > 2) {
    done = either(done, has_stalled(s, iteration, size, plain_size));
    const mask overflowed = except(s->active, coarse_is_finite(size));
    const mask diverging = both(coarse_less(s->last_size, size), coarse_less(s->scale, plain_size));
    s->active = except(s->active, either(overflowed, diverging));
  }
#if MEASURES_DEFECT
  s->defect.moved += plain_size;
  done = both(done, defect_is_current(&s->defect, s->scale));
#endif
  p->solved = either(p->solved, either(tolerated, both(s->active, done)));
  s->active = except(s->active, done);
  s->last_size = size;
}

/* Returns whether any lane needs another. */
FUNCTION bool solve_iterate(Solve *all, int groups, int iteration) {
  bool busy = false;
  EACH_GROUP (s, all, groups) {
    if (iteration < 2 || any(s->active)) solve_evaluate(s, iteration);
  }
  EACH_GROUP (s, all, groups) {
    if (iteration < 2 || any(s->active)) solve_correct(s, iteration);
    busy |= any(s->active);
  }
  return busy;
}

FUNCTION void solve_for_xi(Solve *all, int groups) {
  EACH_GROUP (s, all, groups) solve_begin(s);
  /* For a small system, a copy of the code for each usual iteration drops the schedule's tests. */
  const int peeled = SMALL_SYSTEM ? 3 : 0;
  EACH (iteration, peeled) {
    if (!solve_iterate(all, groups, iteration)) return;
  }
  NO_UNROLL for (int iteration = peeled; iteration < MOST_ITERATIONS; iteration++) {
    if (!solve_iterate(all, groups, iteration)) return;
  }
}

#endif
