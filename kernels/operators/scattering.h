/* One collision: what the rates do to a velocity in a short time. The speed stays positive and the
 * direction on its sphere, however large the rates are. */
#ifndef GYROMAP_SCATTERING_H
#define GYROMAP_SCATTERING_H
#include "abi/philox.h"
#include "operators/plasma.h"

enum { DRAW_OF_SIZE, DRAW_OF_PHASE, DRAW_OF_DEFLECTION, DRAW_OF_AZIMUTH, DRAWS };

/* Each is within (0, 1). */
FUNCTION void draw_for_collision(const Job *job, mask where, real particle, real collision,
                                 real *draws) {
  EACH_TERM (i, DRAWS) draws[i] = splat(0.5);
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const RandomBlock bits =
        random_block(job->rules.collisions.seed,
                     (unsigned long long)((long long)LANE(particle, lane) % job->rules.per_point),
                     FIRST_COLLISION_BLOCK + (unsigned long long)(long long)LANE(collision, lane));
    EACH_TERM (i, DRAWS) LANE(draws[i], lane) = ((double)bits.words[i] + 0.5) * 0x1p-32;
  }
}

/* By the trapezoidal rule, which keeps a Maxwellian where the rates are constant. The two
 * directions across the velocity add their mean. */
FUNCTION real scattered_square(const Rates *r, real time, real speed, const real *draws) {
  const real half = 0.5 * time * r->drag, damping = 1.0 / (1.0 + half),
             variance = 2.0 * r->diffusion * time * damping * damping,
             along = speed * (1.0 - half) * damping +
                     real_sqrt(-2.0 * variance * called_log(draws[DRAW_OF_SIZE])) *
                         called_cos(FULL_TURN * draws[DRAW_OF_PHASE]);
  return along * along + 2.0 * variance;
}

/* The cosine of the deflection is 2 draw^k - 1. That is Gaussian for a short time and isotropic for
 * a long one, and with k near tanh(nu time/2) its mean is exp(-nu time). The two directions across
 * the old one are those of Duff and others (2017). */
FUNCTION void deflect(const Rates *r, real time, real speed_square, const real *draws, real *n) {
  const real spread = 0.5 * time * r->spreading,
             k = spread / real_sqrt(spread * spread + speed_square * speed_square + TINY),
             versine = -2.0 * called_expm1(k * called_log(draws[DRAW_OF_DEFLECTION])),
             sine = real_sqrt(versine * (2.0 - versine)),
             first = sine * called_cos(FULL_TURN * draws[DRAW_OF_AZIMUTH]),
             second = sine * called_sin(FULL_TURN * draws[DRAW_OF_AZIMUTH]),
             sign = special_orientation(n[2]), a = -1.0 / (sign + n[2]), b = n[0] * n[1] * a;
  const real across[] = {first * (1.0 + sign * n[0] * n[0] * a) + second * b,
                         first * sign * b + second * (sign + n[1] * n[1] * a),
                         -(first * sign * n[0] + second * n[1])};
  EACH_TERM (i, 3) n[i] = (1.0 - versine) * n[i] + across[i];
}

/* Each background takes its own mean, and shares what is random in proportion to its diffusion. So
 * together they take just what the particle has lost. */
FUNCTION void share_out(const Plasma *plasma, const Rates *r, mask where, real time, real before,
                        real after, real *given) {
  const real random = 0.5 * (before - after) - time * (r->drag * before - 3.0 * r->diffusion),
             per_diffusion = 1.0 / real_max(r->diffusion, splat(TINY));
  EACH_ROLLED (b, BACKGROUNDS)
    assign(where, &given[b],
           given[b] + plasma->mass * (time * (r->own_drag[b] * before - 3.0 * r->own_diffusion[b]) +
                                      random * (r->own_diffusion[b] * per_diffusion)));
}

/* Changes plasma->velocity, and adds to the energy that each background was given. */
SEPARATE_FUNCTION void scatter(Plasma *plasma, const Rates *r, mask where, real time,
                               const real *draws, real *given) {
  real *velocity = plasma->velocity, direction[3];
  const real before = real_squared_length(3, velocity), speed = real_sqrt(before),
             after = scattered_square(r, time, speed, draws);
  EACH_TERM (i, 3) direction[i] = choose(less(splat(0), speed), velocity[i] / speed, splat(i == 0));
  deflect(r, time, before, draws, direction);
  EACH_TERM (i, 3) assign(where, &velocity[i], real_sqrt(after) * direction[i]);
  share_out(plasma, r, where, time, before, after, given);
}

#endif
