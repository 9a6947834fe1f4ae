/* The action of a loop: the integral of the one-form round it, over 2 pi. A loop is held as its
 * offsets from a base point, at PHASES even phases. In a driven flow the last offset is of time. */
#ifndef GYROMAP_LOOP_INTEGRAL_H
#define GYROMAP_LOOP_INTEGRAL_H
#include "particle/particles.h"

CONSTANT(ACTION_TURNS, ACTION_TURNS > 0);
CONSTANT(LOOP_WIDTH, LOOP_WIDTH <= STATE + 1);
GENERATED(loop_form, 2, LOOP_WIDTH); /* (base, offset): the one-form's components */
/* For each of the TANGENTS, the weights of f(m + k) - f(m - k) in Fourier's derivative at m. */
TABLE(TANGENT_WEIGHT, (TANGENTS * PHASES / 2));

/* The point whose action is wanted. It holds copies, which lets a GPU keep the particle itself in
 * registers. */
typedef struct {
  real in[ALL_INPUTS], state[STATE];
  real step, time;
} Probe;

typedef struct {
  real value, uncertainty; /* the second is relative */
} Action;

typedef struct {
  real base[STATE], time;
  real offset[PHASES][LOOP_WIDTH];
  real advance[LOOP_WIDTH]; /* of angles that go round with the loop; the offsets leave it out */
} Loop;

SEPARATE_FUNCTION void form_at(const real *u, const Loop *loop, const real *offset, real *form) {
  const bool has_time = DRIVEN && !SCALES_TIME && LOOP_WIDTH == FLOWING + 1;
  loop_form(u, has_time ? loop->time + offset[LOOP_WIDTH - 1] : loop->time, loop->base, offset,
            form);
}

/* The form at the base adds only its part along the advance, so it is taken off to spare digits. */
SEPARATE_FUNCTION real loop_integral(const real *u, const Loop *loop, int tangent) {
  const double *weight = TANGENT_WEIGHT + tangent * (PHASES / 2);
  real offset[LOOP_WIDTH], at_base[LOOP_WIDTH], form[LOOP_WIDTH], sum = splat(0);
  EACH_OF_MANY (i, LOOP_WIDTH) offset[i] = splat(0);
  form_at(u, loop, offset, at_base);
  EACH_ROLLED (m, PHASES) {
    EACH_OF_MANY (i, LOOP_WIDTH)
      offset[i] = real_fma(splat((double)m / PHASES), loop->advance[i], loop->offset[m][i]);
    form_at(u, loop, offset, form);
    EACH_ROLLED (i, LOOP_WIDTH) {
      const real advance = loop->advance[i] * (1 / FULL_TURN);
      real slope = advance;
      EACH_TERM (k, PHASES / 2) {
        const real across =
            loop->offset[(m + k) % PHASES][i] - loop->offset[(m + PHASES - k) % PHASES][i];
        slope = real_fma(splat(weight[k]), across, slope);
      }
      sum = real_fma(form[i] - at_base[i], slope, real_fma(at_base[i], advance, sum));
    }
  }
  return real_abs(sum) / (double)PHASES;
}

/* From the value and a rougher one. */
FUNCTION Action action_from(real value, real rough) {
  const Action action = {choose(is_finite(value), value, splat(NOT_A_NUMBER)),
                         choose(equal(value, rough), splat(0), real_abs(value - rough) / value)};
  return action;
}

#endif
