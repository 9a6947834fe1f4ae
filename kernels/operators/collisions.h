/* Coulomb collisions with Maxwellian backgrounds. A kick applies them up to the present, chooses
 * the steps up to the next kick, and applies them for half of that interval too. That is Strang's
 * splitting, and along the orbit it is the trapezoidal rule. */
#ifndef GYROMAP_COLLISIONS_H
#define GYROMAP_COLLISIONS_H
#include "operators/deposition.h"
#include "operators/pacing.h"
#include "operators/scattering.h"
#include "particle/rows.h"

CONSTANT(KINETIC_OBSERVABLE, KINETIC_OBSERVABLE < OBSERVABLES); /* the kinetic energy, in eV */
CONSTANT(FIRST_VELOCITY, FIRST_VELOCITY < STATE); /* the variables that a kick changes */
CONSTANT(VELOCITIES, FIRST_VELOCITY + VELOCITIES <= STATE);
/* (state, velocity in the plasma's frame): those variables, and then any kicked parameter */
GENERATED(after_collision, 2, VELOCITIES + 1);

/* A longer kick is made of several collisions. Each covers this many times of drag, or less where
 * the diffusion changes within it. After the most of them, the particle has forgotten its velocity.
 */
#define LONGEST_COLLISION 0.02
#define WEIGHT_OF_VARIATION 10.0
enum { MOST_COLLISIONS = 16384 };

/* It passes copies, so that a GPU can keep the particle itself in registers. */
FUNCTION void look_at_plasma(Particles *p, Plasma *plasma) {
  real u[UNIFORMS], state[STATE];
  copy_reals(UNIFORMS, p->u, u);
  copy_reals(STATE, p->state, state);
  find_plasma(u, time_now(p), state, plasma);
}

FUNCTION void collisions_begin(Particles *p, const Job *job) {
  Plasma plasma;
  Rates rates;
  look_at_plasma(p, &plasma);
  const real square = real_squared_length(3, plasma.velocity);
  const double given = job->rules.collisions.step_energy * JOULES_PER_EV;
  find_rates(&plasma, square, &rates);
  QUANTITY(p, LAST_KICK) = QUANTITY(p, COLLIDED_UNTIL) = time_now(p);
  QUANTITY(p, STEP_ENERGY) = given > 0 ? splat(given) : pacing_energy(&plasma);
#ifdef AT_MU_NOW
  QUANTITY(p, MU_NOW) = p->in[KICKED_INPUT];
#endif
  plan_next_kick(p, job, both(p->live, is_finite(square)), &plasma, collision_rate(&rates, square));
}

FUNCTION void collisions_start(Particles *p, const Job *job, mask where, const real *seen) {
  QUANTITY(p, START_KINETIC_ENERGY) = seen[SEEN_OBSERVABLES + KINETIC_OBSERVABLE];
}

/* A step that is cut short may be taken back, and what a kick has added to the sums could not. */
FUNCTION mask collisions_is_due(const Particles *p) {
  return except(at_most(QUANTITY(p, NEXT_KICK), progress_to_kick(p)),
                equal(QUANTITY(p, REWIND), splat(STEP_WAS_CUT)));
}

/* The energy that a particle has held since the last kick stands for a range of them, as wide as
 * their mean change. A point of that range is taken, or particles that slow in step with each other
 * would miss some bins. */
FUNCTION void spread_energy(Particles *p, const Job *job, const Plasma *plasma, const Rates *r,
                            Deposit *deposit) {
  const double count = (double)job->rules.per_point;
  const real number = QUANTITY(p, PARTICLE) - count * real_floor(QUANTITY(p, PARTICLE) / count),
             turns = 0.7548776662466927 * number + 0.5698402909980532 * QUANTITY(p, COLLISIONS),
             change = 3.0 * plasma->mass * r->diffusion - 2.0 * r->drag * deposit->energy;
  deposit->energy += (turns - real_floor(turns) - 0.5) * deposit->time * change;
}

/* Returns the rate at the last collision. */
FUNCTION real collide_until(Particles *p, const Job *job, mask where, Plasma *plasma, real until,
                            bool is_first, Deposit *deposit) {
  real left = until - QUANTITY(p, COLLIDED_UNTIL);
  raise_to(where, &QUANTITY(p, COLLIDED_UNTIL), until);
  real rate = splat(0), count = QUANTITY(p, COLLISIONS), dragged = QUANTITY(p, DRAGGED_ENERGY);
  const mask all = where;
  NO_UNROLL for (int n = 0; n < MOST_COLLISIONS && any(where); n++) {
    Rates rates;
    real draws[DRAWS];
    const real square = real_squared_length(3, plasma->velocity);
    find_rates(plasma, square, &rates);
    if (is_first && n == 0) spread_energy(p, job, plasma, &rates, deposit);
    assign(where, &rate, collision_rate(&rates, square));
    where = both(where, both(less(splat(0), left), less(splat(0), rate)));
    const real pace = real_abs(rates.drag) + WEIGHT_OF_VARIATION * real_abs(rates.variation),
               time = real_min(LONGEST_COLLISION / pace, left);
    draw_for_collision(job, where, QUANTITY(p, PARTICLE), count, draws);
    scatter(plasma, &rates, where, time, draws, deposit->given);
    assign(where, &count, count + 1.0);
    assign(where, &dragged, dragged + plasma->mass * square * real_abs(rates.drag) * time);
    left -= time;
    where = both(where, less(splat(0), left));
  }
  assign(all, &QUANTITY(p, COLLISIONS), count);
  assign(all, &QUANTITY(p, DRAGGED_ENERGY), dragged);
  return rate;
}

/* Beyond the edge, the particle goes on as in a vacuum. */
FUNCTION void note_fault(Particles *p, mask where, const Plasma *plasma) {
  where = both(where, less(splat(0), plasma->fault));
  if (!RARELY(any(where))) return;
  const mask is_inside = both(where, at_most(plasma->label, splat(1))),
             is_noted = either(is_inside, both(where, equal(QUANTITY(p, PLASMA_FAULT), splat(0))));
  assign(is_noted, &QUANTITY(p, PLASMA_FAULT), plasma->fault);
  assign(is_noted, &QUANTITY(p, PLASMA_FAULT_LABEL), plasma->label);
  end_between_steps(p, is_inside, STATUS_NON_FINITE);
}

/* A kick that is taken again, after a run was extended, adds nothing the second time. */
FUNCTION void leave_deposit(Particles *p, const Job *job, mask where, Deposit *deposit) {
  deposit->particle = QUANTITY(p, PARTICLE);
#ifdef AT_RELATIVE_WEIGHT
  deposit->weight = QUANTITY(p, RELATIVE_WEIGHT);
#else
  deposit->weight = splat(1);
#endif
  where = both(where, less(QUANTITY(p, DEPOSITED_STEP), QUANTITY(p, STEPS)));
  assign(where, &QUANTITY(p, DEPOSITED_STEP), QUANTITY(p, STEPS));
  add_deposit(job, deposit, where);
}

FUNCTION void take_velocity(Particles *p, mask where, const Plasma *plasma) {
  real found[VELOCITIES + 1];
  after_collision(p->u, time_now(p), p->state, plasma->velocity, found);
  EACH_TERM (i, VELOCITIES) assign(where, &p->state[FIRST_VELOCITY + i], found[i]);
#ifdef AT_MU_NOW
  set_kicked_parameter(p, where, found[VELOCITIES]);
#endif
}

FUNCTION void collisions_kick(Particles *p, const Job *job, mask where) {
  Plasma plasma;
  look_at_plasma(p, &plasma);
  const real now = time_of_kick(p), before = QUANTITY(p, COLLISIONS);
  Deposit deposit;
  deposit.label = plasma.label, deposit.pitch = plasma.pitch,
  deposit.time = now - QUANTITY(p, LAST_KICK);
  deposit.energy = kinetic_energy_in(&plasma);
  EACH_ROLLED (b, BACKGROUNDS) deposit.given[b] = splat(0);
  assign(where, &QUANTITY(p, LAST_KICK), now);
  real until = now;
  EACH_ROLLED (half, 2) {
    const real rate = collide_until(p, job, where, &plasma, until, !half, &deposit);
    if (!half) until += 0.5 * plan_next_kick(p, job, where, &plasma, rate);
  }
  take_velocity(p, both(where, less(before, QUANTITY(p, COLLISIONS))), &plasma);
  leave_deposit(p, job, where, &deposit);
  const real energy = kinetic_energy_in(&plasma);
  end_between_steps(
      p, both(where, less(energy, job->rules.collisions.thermal_at * plasma.ion_temperature)),
      STATUS_THERMALISED);
  note_fault(p, where, &plasma);
}

#ifdef AT_MU_NOW
FUNCTION void collisions_row(const Row *row, mask where, real *head, real *extras) {
  extras[AT_ROW_MU_NOW] = row->in[KICKED_INPUT];
}
#else
FUNCTION void collisions_row(const Row *row, mask where, real *head, real *extras) {}
#endif

#endif
