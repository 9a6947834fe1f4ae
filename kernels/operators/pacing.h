/* When a particle next collides, and how long its steps are until then. */
#ifndef GYROMAP_PACING_H
#define GYROMAP_PACING_H
#include "operators/operator.h"
#include "operators/plasma.h"

SWITCH(STEP_FOLLOWS_SPEED);

/* These three are in collision times: the most between two kicks, unless they come at every step;
 * and the most that a step covers, at first and once the particle has settled. */
#define LONGEST_INTERVAL 4e-3
#define FIRST_LONGEST_STEP 1e-2
#define LONGEST_STEP 0.1
/* It has not while its energy is over this multiple of the temperature. */
#define SETTLED_ENERGY 10.0
/* Beyond those first limits, an interval is at most this share of the run so far. */
#define SHARE_OF_RUN 0x1p-5
/* The largest rate is remembered for many kicks. An interval that followed each passage along the
 * orbit would sample that unevenly. */
#define KEPT_RATE (1 - 0x1p-8)
#define MOST_STRETCH 0x1p20

FUNCTION real kinetic_energy_in(const Plasma *plasma) {
  return 0.5 * plasma->mass * real_squared_length(3, plasma->velocity);
}

/* What sets the step. A particle that is slower than the plasma's ions will not stay so. */
FUNCTION real pacing_energy(const Plasma *plasma) {
  return real_max(kinetic_energy_in(plasma), plasma->ion_temperature);
}

/* Returns the length of the next step, which is `longest` at the most. */
FUNCTION real set_step(Particles *p, const Job *job, mask where, real energy, real longest) {
#if PACED
  const real given = sweep_dt(RECORD_POINTER(p), job, where, splat(1)),
             stretch = real_min(real_sqrt(QUANTITY(p, STEP_ENERGY) / energy), splat(MOST_STRETCH)),
             dt = real_min(longest, STEP_FOLLOWS_SPEED
                                        ? real_min(given * stretch,
                                                   real_max(given, splat(job->rules.longest_step)))
                                        : given);
  set_own_dt(p, where, dt);
  return dt;
#else
  const real span = real_min(from_coarse(to_coarse(longest / p->in[INPUT_DT])), planned_span(p));
  assign(where, &QUANTITY(p, PLANNED_SPAN), span);
  return span * p->in[INPUT_DT];
#endif
}

#if PACED
/* At a multiple of a power of two, as operator.h asks. */
FUNCTION real next_kick(const Particles *p, real dt, real longest) {
  const real steps = QUANTITY(p, STEPS), most = real_min(longest / dt, SHARE_OF_RUN * steps);
  real period = splat(1);
  for (int longer = 2; longer <= LONGEST_PERIOD; longer *= 2)
    assign(at_most(splat(longer), most), &period, splat(longer));
  return (real_floor(steps / period) + 1.0) * period;
}

FUNCTION real time_to_kick(const Particles *p, real dt) {
  return (QUANTITY(p, NEXT_KICK) - QUANTITY(p, STEPS)) * dt;
}
FUNCTION real progress_to_kick(const Particles *p) { return QUANTITY(p, STEPS); }
FUNCTION real time_of_kick(const Particles *p) { return time_now(p); }
#else
/* A count of steps would end most often where they are short. So a kick is due at a time, and
 * stands for that time, unless one comes at every step. */
#define FEWEST_STEPS_BETWEEN 4.0
FUNCTION real next_kick(const Particles *p, real dt, real longest) {
  const real so_far = time_now(p) - start_time(p->in), mean_step = so_far / QUANTITY(p, STEPS),
             interval = real_min(
                 real_min((double)LONGEST_PERIOD * mean_step, SHARE_OF_RUN * so_far), longest);
  return QUANTITY(p, LAST_KICK) +
         choose(less(FEWEST_STEPS_BETWEEN * mean_step, interval), interval, splat(0));
}

FUNCTION real time_to_kick(const Particles *p, real dt) {
  const real interval = QUANTITY(p, NEXT_KICK) - QUANTITY(p, LAST_KICK);
  return choose(less(splat(0), interval), interval, dt);
}
FUNCTION real progress_to_kick(const Particles *p) { return time_now(p); }
FUNCTION real time_of_kick(const Particles *p) {
  return choose(less(QUANTITY(p, LAST_KICK), QUANTITY(p, NEXT_KICK)), QUANTITY(p, NEXT_KICK),
                time_now(p));
}
#endif

/* Returns the time until then. */
FUNCTION real plan_next_kick(Particles *p, const Job *job, mask where, const Plasma *plasma,
                             real rate) {
  rate = real_max(rate, KEPT_RATE * QUANTITY(p, COLLISION_RATE));
  assign(where, &QUANTITY(p, COLLISION_RATE), rate);
  const real collision_time = 1.0 / rate, energy = pacing_energy(plasma),
             settled = choose(less(energy, SETTLED_ENERGY * plasma->ion_temperature),
                              SHARE_OF_RUN * (time_now(p) - start_time(p->in)), splat(0)),
             longest = real_max(FIRST_LONGEST_STEP * collision_time,
                                real_min(LONGEST_STEP * collision_time, settled)),
             dt = set_step(p, job, where, energy, longest);
  assign(where, &QUANTITY(p, NEXT_KICK), next_kick(p, dt, LONGEST_INTERVAL * collision_time));
  return time_to_kick(p, dt);
}

#endif
