/* Looking at the flow itself, apart from any method: for audits, pilot orbits and failed steps. All
 * of it is rare, so it is written in loops, for short code. Lengths are counted in steps, and
 * nothing here depends on the units of a coordinate, of time or of energy. */
#ifndef GYROMAP_SURVEY_H
#define GYROMAP_SURVEY_H
#include "particle/particles.h"

/* Audits come when the steps or the energy error have grown by this factor. */
#define AUDIT_SPACING 4.0

FUNCTION double next_audit(double steps) {
  double power = 1;
  while (power <= steps) power *= AUDIT_SPACING;
  return power;
}

/* The radians of the motion in a step, up to 1. A run with no audits counts a whole one. */
FUNCTION real capped_step_angle(const Particles *p) {
#ifdef AT_STEP_ANGLE
  return real_min(QUANTITY(p, STEP_ANGLE), splat(1));
#else
  return splat(1);
#endif
}

/* Adds to each of `sizes`, in squares, what the move of each variable by itself does to Y. */
SEPARATE_FUNCTION void add_effects_of_moves(const real *u, real time, const real *state,
                                            const real *moves, real *sizes) {
  EACH_ROLLED (j, FLOWING) {
    real direction[FLOWING], change[FLOWING + 2];
    EACH_OF_MANY (i, FLOWING) direction[i] = i == j ? moves[i] : splat(0);
    flow_change(u, time, state, direction, change);
    EACH_OF_MANY (i, FLOWING)
      assign(is_finite(change[i]), &sizes[i], special_hypot(change[i], sizes[i]));
  }
}

/* A large DY would overrun a GPU thread's stack, so it is kept only for a metric. */
#define KEEPS_JACOBIAN_OF_FLOW (HAS_METRIC || FLOWING <= 16)

typedef struct {
  real flow[FLOWING];                                            /* Y = dt X */
  real jacobian[KEEPS_JACOBIAN_OF_FLOW ? FLOWING * FLOWING : 1]; /* DY, by rows */
  real rate; /* the fastest rotation, stretching or drive, in radians a step */
  real energy_in_play;
  real position_noise; /* what the position's last bits do to H, in rounding units */
  real landmark[LANDMARK_MARGINS + BLOCKS];
  mask defined, regular; /* the formulas have values; omega is not singular */
} Survey;

/* A coordinate holds the energy H'^2/H'' where H curves along it, as in a well or a kinetic term,
 * and at most q H'. Neither changes with a constant in H. */
FUNCTION real energy_held(real position, real slope, real curvature) {
  return real_min(real_abs(slope * (slope / curvature)), real_abs(position * slope));
}

/* The rate is the root of the largest entry on the diagonal of DY^2. That is the same in any units,
 * and in the plane is the eigenvalues' square. */
FUNCTION real larger_square(real square, real largest) {
  return choose(is_number(square), real_max(real_abs(square), largest), splat(UNBOUNDED));
}

FUNCTION real largest_square(const real *jacobian) {
  real largest = splat(0);
  EACH_ROLLED (i, FLOWING) {
    real square = splat(0);
    EACH_ROLLED (j, FLOWING)
      square = real_fma(jacobian[i * FLOWING + j], jacobian[j * FLOWING + i], square);
    largest = larger_square(square, largest);
  }
  return largest;
}

SEPARATE_FUNCTION void survey(const real *u, real time, const real *state, Survey *s) {
  resolved_flow(u, time, state, s->flow);
  landmarks(u, time, state, s->landmark);
  s->energy_in_play = s->position_noise = s->rate = splat(0);
  s->defined = s->regular = is_finite(s->landmark[LANDMARK_ENERGY]);
  EACH_ROLLED (j, FLOWING) {
    real direction[FLOWING], change[FLOWING + 2];
    EACH_OF_MANY (i, FLOWING) direction[i] = splat(i == j);
    flow_change(u, time, state, direction, change);
    if (KEEPS_JACOBIAN_OF_FLOW) {
      EACH_OF_MANY (i, FLOWING) s->jacobian[i * FLOWING + j] = change[i];
    } else {
      real twice[FLOWING + 2];
      flow_change(u, time, state, change, twice);
      s->rate = larger_square(twice[j], s->rate);
    }
    s->energy_in_play += energy_held(state[j], change[FLOWING], change[FLOWING + 1]);
    s->position_noise += real_abs(state[j] * change[FLOWING]);
    s->defined = both(s->defined, is_finite(s->flow[j]));
  }
  s->rate = real_sqrt(KEEPS_JACOBIAN_OF_FLOW ? largest_square(s->jacobian) : s->rate);
  if (DRIVEN) s->rate = real_max(s->landmark[LANDMARK_DRIVE], s->rate);
  EACH_ROLLED (b, BLOCKS)
    s->regular = except(s->regular, at_most(s->landmark[LANDMARK_MARGINS + b], splat(0)));
}

/* A classical Runge-Kutta step of `length` steps along the flow, whose value at `from` is given. */
SEPARATE_FUNCTION void follow_flow(const real *u, real time, real dt, const real *from,
                                   const real *flow, real length, real *to) {
  real k[FLOWING], sum[FLOWING];
  copy_reals(STATE, from, to);
  EACH_OF_MANY (i, FLOWING) k[i] = sum[i] = flow[i];
  EACH_ROLLED (stage, 3) {
    EACH_OF_MANY (i, FLOWING) to[i] = real_fma((stage < 2 ? 0.5 : 1.0) * length, k[i], from[i]);
    resolved_flow(u, real_fma((stage < 2 ? 0.5 : 1.0) * length, dt, time), to, k);
    EACH_OF_MANY (i, FLOWING) sum[i] = real_fma(splat(stage < 2 ? 2 : 1), k[i], sum[i]);
  }
  EACH_OF_MANY (i, FLOWING) to[i] = real_fma(length * (1.0 / 6), sum[i], from[i]);
}

/* A walk along the flow. It holds copies, which lets a GPU keep the particle itself in registers.
 */
typedef struct {
  real u[UNIFORMS], state[STATE], flow[FLOWING];
  real trial[STATE];
  real time, trial_time, dt;
  Survey found; /* at the trial point */
} Walk;

/* Surveys the particle's state, as the first trial point. */
FUNCTION void walk_begin(Walk *w, Particles *p) {
  copy_reals(UNIFORMS, p->u, w->u);
  copy_reals(STATE, p->state, w->state);
  copy_reals(STATE, p->state, w->trial);
  w->time = w->trial_time = step_time(p, 0);
  w->dt = SCALES_TIME ? splat(0) : p->setting[SETTING_DT]; /* or the state holds the time */
  survey(w->u, w->trial_time, w->trial, &w->found);
  copy_reals(FLOWING, w->found.flow, w->flow);
}

/* Returns the lanes in which the trial point is sound, and near enough for its rate. */
FUNCTION mask walk_try(Walk *w, real length) {
  follow_flow(w->u, w->time, w->dt, w->state, w->flow, length, w->trial);
  w->trial_time = real_fma(length, w->dt, w->time);
  survey(w->u, w->trial_time, w->trial, &w->found);
  return both(both(w->found.defined, w->found.regular), at_most(length * w->found.rate, splat(1)));
}

FUNCTION void walk_accept(Walk *w, mask where) {
  assign_reals(FLOWING, where, w->trial, w->state);
  assign_reals(FLOWING, where, w->found.flow, w->flow);
  assign(where, &w->time, w->trial_time);
}

#endif
