/* The Maxwellian backgrounds where a particle is, and the rates at which they scatter it. All is in
 * SI units. docs/collisions.md has the equations. */
#ifndef GYROMAP_PLASMA_H
#define GYROMAP_PLASMA_H
#include "abi/plasma.h"
#include "particle/particles.h"

CONSTANT(BACKGROUNDS, BACKGROUNDS > 0);
TABLE(BACKGROUND_MASS, BACKGROUNDS);
TABLE(BACKGROUND_CHARGE, BACKGROUNDS);
SWITCH(GIVES_COULOMB_LOG);
enum { PROFILES = 2 * BACKGROUNDS, PLASMA_WIDTH = PLASMA_PROFILES + PROFILES * PROFILE_WIDTH };
GENERATED(plasma_at, 1, PLASMA_WIDTH); /* (state) */

#define PERMITTIVITY 8.8541878188e-12
#define REDUCED_PLANCK 1.054571817e-34
#define TWO_OVER_ROOT_PI 1.1283791670955126
/* At 0, the rates would grow without bound as a particle slows. */
#define LEAST_TEMPERATURE (0.01 * JOULES_PER_EV)

typedef struct {
  real mass, charge, velocity[3], pitch, label, coulomb_log;
  real density[BACKGROUNDS], temperature[BACKGROUNDS];
  real screening;       /* 1 over the square of the Debye length */
  real ion_temperature; /* or that of the electrons where there are no ions; 0 in a vacuum */
  real fault;           /* 1 more than the first profile that is of no use here, or 0 */
} Plasma;

/* One that is of no use counts as 0. */
FUNCTION real take_profile(Plasma *plasma, const real *found, int profile, mask matters) {
  const real *own = found + PLASMA_PROFILES + profile * PROFILE_WIDTH, value = own[PROFILE_VALUE];
  const mask is_usable = except(is_finite(value), less(value, own[PROFILE_LEAST]));
  assign(both(except(matters, is_usable), equal(plasma->fault, splat(0))), &plasma->fault,
         splat(profile + 1));
  return choose(both(matters, is_usable), real_max(value, splat(0)), splat(0));
}

/* A background whose density or temperature falls to 0 at the edge is absent beyond it. */
FUNCTION void take_background(Plasma *plasma, const real *found, int b) {
  const real *own = found + PLASMA_PROFILES + 2 * b * PROFILE_WIDTH;
  const mask is_inside = at_most(plasma->label, splat(1)),
             ends = either(equal(own[PROFILE_VANISHES], splat(1)),
                           equal(own[PROFILE_WIDTH + PROFILE_VANISHES], splat(1)));
  const real density =
      take_profile(plasma, found, 2 * b, either(is_inside, except(is_number(plasma->label), ends)));
  const real temperature =
      take_profile(plasma, found, 2 * b + 1, either(is_inside, less(splat(0), density)));
  plasma->density[b] = density;
  plasma->temperature[b] = real_max(temperature * JOULES_PER_EV, splat(LEAST_TEMPERATURE));
}

/* Where there is a fault, it is a vacuum. A given Coulomb logarithm counts as the last profile. */
SEPARATE_FUNCTION void find_plasma(const real *u, real time, const real *state, Plasma *plasma) {
  real found[PLASMA_WIDTH], all = splat(0), pressure = splat(0), ions = splat(0),
                            ion_pressure = splat(0);
  plasma_at(u, time, state, found);
  plasma->mass = found[PLASMA_MASS], plasma->charge = found[PLASMA_CHARGE];
  EACH_TERM (i, 3) plasma->velocity[i] = found[PLASMA_VELOCITY + i];
  plasma->pitch = found[PLASMA_PITCH], plasma->label = found[PLASMA_LABEL];
  plasma->fault = plasma->screening = splat(0);
  EACH_ROLLED (b, BACKGROUNDS) take_background(plasma, found, b), all += plasma->density[b];
  const mask has_log =
      both(is_finite(found[PLASMA_COULOMB_LOG]), at_most(splat(0), found[PLASMA_COULOMB_LOG]));
  plasma->coulomb_log = choose(has_log, found[PLASMA_COULOMB_LOG], splat(0));
  assign(except(both(equal(plasma->fault, splat(0)), less(splat(0), all)), has_log), &plasma->fault,
         splat(PROFILES + 1));
  EACH_ROLLED (b, BACKGROUNDS) {
    const double charge = BACKGROUND_CHARGE[b];
    const real n = choose(equal(plasma->fault, splat(0)), plasma->density[b], splat(0)),
               T = plasma->temperature[b];
    plasma->density[b] = n;
    plasma->screening += n * (charge * charge / PERMITTIVITY) / T;
    pressure += n * T;
    if (charge > 0) ions += n, ion_pressure += n * T;
  }
  plasma->ion_temperature =
      choose(less(splat(0), ions), ion_pressure / ions, pressure / real_max(all, splat(TINY)));
}

/* The speed moves as the length of a vector V for which dV = -drag V dt + sqrt(2 diffusion) dW, and
 * the direction spreads at the rate nu = spreading / speed^2. */
typedef struct {
  real drag, diffusion, spreading;
  real variation; /* the part of the drag that is the slope of the diffusion */
  real own_drag[BACKGROUNDS], own_diffusion[BACKGROUNDS];
} Rates;

/* With Chandrasekhar's G: G/x, erf(x)/x, and the slope of the first over x. */
typedef struct {
  real g, erf, slope;
} Chandrasekhar;

#define SMALL_SQUARE 0.01 /* below which the closed forms cancel, and the series err by 1e-10 */
#define LARGE_SQUARE 100.0
FUNCTION Chandrasekhar chandrasekhar(real square) {
  const real x = real_sqrt(square), per_square = 1.0 / square;
  real bell = splat(0), erf = splat(1);
  const mask is_near = less(square, splat(LARGE_SQUARE)),
             is_small = less(square, splat(SMALL_SQUARE));
  if (any(is_near)) {
    assign(is_near, &bell, TWO_OVER_ROOT_PI * called_exp(-real_min(square, splat(LARGE_SQUARE))));
    assign(is_near, &erf, called_erf(x));
  }
  const real series =
      TWO_OVER_ROOT_PI * (-0.4 + square * (2.0 / 7 + square * (-1.0 / 9 + square * (1.0 / 33))));
  Chandrasekhar c;
  c.g = choose(is_small, (bell - square * series) * (1.0 / 3), 0.5 * (erf / x - bell) * per_square);
  c.erf = 2.0 * square * c.g + bell;
  c.slope = choose(is_small, series, (bell - 3.0 * c.g) * per_square);
  return c;
}

/* Of the Debye length over the larger of the classical and the quantum distance of closest
 * approach. It is ln(1 + ratio^2)/2, which stays positive in a cold plasma. Also gives its slope by
 * the speed, over the speed. */
FUNCTION real coulomb_logarithm(const Plasma *plasma, int b, real relative_square, real *slope) {
  const real reduced = plasma->mass * BACKGROUND_MASS[b] / (plasma->mass + BACKGROUND_MASS[b]),
             classical = plasma->charge * (BACKGROUND_CHARGE[b] / (2 * FULL_TURN * PERMITTIVITY)) /
                         (reduced * relative_square),
             quantum_square =
                 (0.25 * REDUCED_PLANCK * REDUCED_PLANCK) / (reduced * reduced * relative_square);
  const mask is_classical = less(quantum_square, classical * classical);
  const real ratio_square = 1.0 / (real_max(plasma->screening, splat(1e-100)) *
                                   choose(is_classical, classical * classical, quantum_square));
  *slope = choose(is_classical, splat(2), splat(1)) * ratio_square /
           ((1.0 + ratio_square) * relative_square);
  return 0.5 * called_log(1.0 + ratio_square);
}

/* The drag holds the slope of the diffusion, its logarithm's too, so a Maxwellian is kept. */
SEPARATE_FUNCTION void find_rates(const Plasma *plasma, real speed_square, Rates *rates) {
  const real coupling = plasma->charge / plasma->mass;
  rates->drag = rates->diffusion = rates->spreading = rates->variation = splat(0);
  EACH_ROLLED (b, BACKGROUNDS) {
    const double charge = BACKGROUND_CHARGE[b] / PERMITTIVITY;
    const real T = plasma->temperature[b], thermal_square = T * (2 / BACKGROUND_MASS[b]),
               strength = plasma->density[b] * (charge * charge / (2 * FULL_TURN)) * coupling *
                          coupling / real_sqrt(thermal_square);
    real log_slope = splat(0);
    const real log = GIVES_COULOMB_LOG
                         ? plasma->coulomb_log
                         : coulomb_logarithm(plasma, b, speed_square + thermal_square, &log_slope);
    const Chandrasekhar c = chandrasekhar(speed_square / thermal_square);
    rates->own_diffusion[b] = strength * log * c.g;
    const real variation = -strength * (log * c.slope / thermal_square + log_slope * c.g);
    rates->own_drag[b] = rates->own_diffusion[b] * plasma->mass / T + variation;
    rates->variation += variation;
    rates->drag += rates->own_drag[b], rates->diffusion += rates->own_diffusion[b];
    rates->spreading += strength * log * (c.erf - c.g);
  }
}

/* 1 over the time in which the velocity changes by about itself, or by the thermal speed. */
FUNCTION real collision_rate(const Rates *r, real speed_square) {
  const real drag = real_abs(r->drag);
  return drag + r->spreading * drag / (drag * speed_square + r->diffusion + TINY);
}

#endif
