/* Starting on the Lorentz map's slow manifold. Off it, v rotates by theta0 each step, which a high
 * difference of v along the orbit magnifies while it suppresses the slow motion. So Newton's method
 * moves v until that difference vanishes. */
#ifndef GYROMAP_SLOW_START_H
#define GYROMAP_SLOW_START_H
#include "methods/lorentz_step.h"

enum { DIFFERENCE_ORDER = 6, MOST_SLOW_ITERATIONS = 16 };
/* A change of v, in units of its noise, that the noise spoils by a millionth. It is the nudge of
 * the finite differences, and corrections below it that no longer halve have stalled on rounding.
 * In single precision it is a thousandth. */
#define ABOVE_NOISE BY_PRECISION(0x1p20, 0x1p10)

FUNCTION real square_in_scales(const Particles *p, const real *vector) {
  real scaled[UNKNOWNS];
  EACH (i, UNKNOWNS) scaled[i] = in_scale(p, i, vector[i]);
  return real_squared_length(UNKNOWNS, scaled);
}

/* Leaves `start` as it is, and ends lanes whose trial orbit fails. */
FUNCTION void velocity_difference(Stepper *s, const real *start, real *difference) {
  Particles *p = &s->particles;
  double weight = 1;
  EACH (i, STATE) p->state[i] = start[i];
  EACH (i, UNKNOWNS) difference[i] = start[UNKNOWNS + i];
  NO_UNROLL for (int n = 1; n <= DIFFERENCE_ORDER; n++) {
    QUANTITY(p, STEPS) = splat(n - 1);
    trial_step(s, false);
    end_lanes(p, except(p->live, p->solved), STATUS_NO_CONVERGENCE);
    weight = -weight * (DIFFERENCE_ORDER - n + 1) / n;
    EACH (i, STATE) p->state[i] = p->next[i];
    EACH (i, UNKNOWNS)
      difference[i] = real_fma(splat(weight), p->next[UNKNOWNS + i], difference[i]);
  }
  QUANTITY(p, STEPS) = splat(0);
}

/* The difference at `start`, and its Jacobian in v by finite differences. */
FUNCTION void linearize_difference(Stepper *s, const real *start, real nudge, real *difference,
                                   Matrix *jacobian) {
  NO_UNROLL for (int column = -1; column < UNKNOWNS; column++) {
    real trial[STATE], result[UNKNOWNS];
    real own_nudge = nudge;
    EACH (i, STATE) trial[i] = start[i];
    EACH (i, UNKNOWNS) {
      if (i != column) continue;
      own_nudge = SCALES ? nudge * s->particles.in[FIRST_SCALE + (SCALES ? i : 0)] : nudge;
      trial[UNKNOWNS + i] += own_nudge;
    }
    velocity_difference(s, trial, result);
    EACH (i, UNKNOWNS) {
      if (column < 0)
        difference[i] = result[i];
      else
        jacobian->entry[AT(i, column)] = in_unit(s->particles.u, UNKNOWNS + i,
                                                 (result[i] - difference[i]) / own_nudge *
                                                     unit_of(s->particles.u, UNKNOWNS + column));
    }
  }
}

FUNCTION void move_to_slow_manifold(Stepper *s) {
  Particles *p = &s->particles;
  real start[STATE], given[STATE], correction[UNKNOWNS];
  EACH (i, STATE) start[i] = given[i] = p->state[i];
  const real tolerance = p->setting[SETTING_TOLERANCE], hbar = p->setting[SETTING_HBAR];
  p->setting[SETTING_TOLERANCE] = splat(0);
  /* How well one step determines v: the position's last bits, over hbar^2. */
  const real noise = COARSE_EPSILON *
                     real_sqrt(real_fma(hbar * hbar, square_in_scales(p, start + UNKNOWNS),
                                        square_in_scales(p, start) + TINY)) /
                     (hbar * hbar);
  mask found = no_lanes();
  real last_size = splat(UNBOUNDED);
  NO_UNROLL for (int iteration = 0; iteration < MOST_SLOW_ITERATIONS && any(p->live); iteration++) {
    Matrix jacobian;
    linearize_difference(s, start, ABOVE_NOISE * noise, correction, &jacobian);
    linear_factor(&jacobian);
    coarse solution[UNKNOWNS];
    EACH (i, UNKNOWNS) solution[i] = in_unit(p->u, UNKNOWNS + i, correction[i]);
    linear_solve(&jacobian, solution);
    EACH (i, UNKNOWNS) correction[i] = from_unit(p->u, UNKNOWNS + i, solution[i]);
    EACH (i, UNKNOWNS) assign(p->live, &start[UNKNOWNS + i], start[UNKNOWNS + i] - correction[i]);
    const real size = real_sqrt(square_in_scales(p, correction));
    const mask stalled = both(at_most(0.5 * last_size, size), at_most(size, ABOVE_NOISE * noise));
    found = either(found, both(p->live, either(at_most(size, noise), stalled)));
    p->live = except(p->live, found);
    last_size = size;
  }
  end_lanes(p, p->live, STATUS_NO_CONVERGENCE);
  p->live = found;
  p->setting[SETTING_TOLERANCE] = tolerance;
  EACH (i, STATE) p->state[i] = choose(found, start[i], given[i]);
}

#endif
