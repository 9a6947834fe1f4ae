/* What follows from the inputs and the state of the particles in hand: uniforms, units, scales and
 * observations. */
#ifndef GYROMAP_PARTICLES_H
#define GYROMAP_PARTICLES_H
#include "particle/times.h"

#define COUNTS_WORK (DRIVEN && STATISTICS && !SCALES_TIME && !DISCRETE)

/* A coordinate's component of a vector, in its scale. */
FUNCTION real in_scale(const Particles *p, int i, real component) {
  return SCALES ? component * p->per_scale[SCALES ? i : 0] : component;
}

/* The same in the step's precision, where it is right but for a common factor. */
FUNCTION coarse weighted_position(const Particles *p, int i, coarse component) {
#if SINGLE_PRECISION
  return component * p->position_weight[i];
#else
  return in_scale(p, i, component);
#endif
}

/* Adds the square of a move of the positions, in the scales. */
FUNCTION real add_squared_move(const Particles *p, real sum, const coarse *move) {
  coarse scaled[POSITIONS];
  EACH (i, POSITIONS) scaled[i] = weighted_position(p, i, move[i]);
#if SINGLE_PRECISION
  return real_fma(promoted(coarse_squared_length(OWN_POSITIONS, scaled)), p->largest_unit_squared,
                  sum);
#else
  EACH (i, OWN_POSITIONS) sum = real_fma(scaled[i], scaled[i], sum);
  return sum;
#endif
}

FUNCTION coarse tolerance_of(const Particles *p) {
#if SINGLE_PRECISION
  return HAS_TOLERANCE ? rounded(p->setting[SETTING_TOLERANCE]) : coarse_splat(0);
#else
  return p->setting[SETTING_TOLERANCE];
#endif
}

/* A step starts from COARSE_STATE(p). round_state() gives `state` in the step's precision, and in
 * single precision makes it that. */
#if SINGLE_PRECISION
#define COARSE_STATE(p) (p)->rounded
FUNCTION const coarse *round_state(Particles *p, const real *state) {
  EACH (i, STATE) p->rounded[i] = in_unit(p->u, i, state[i]);
  return p->rounded;
}
#else
#define COARSE_STATE(p) (p)->state
FUNCTION const coarse *round_state(Particles *p, const real *state) { return state; }
#endif

FUNCTION double next_multiple(double steps, long long period) {
  const long long periods = (long long)steps / period + 1;
  return (double)periods * (double)period;
}

FUNCTION const double *point_of(const Job *job, double particle) {
  return job->points + (long long)particle / job->rules.per_point * INPUTS;
}

/* That of the lanes' sweep points, where a particle's own may differ. */
FUNCTION real sweep_dt(Record *record, const Job *job, mask where, real elsewhere) {
  EACH_LANE (lane) {
    if (HOLDS(where, lane))
      LANE(elsewhere, lane) = point_of(job, LANE(QUANTITY_IN(record, PARTICLE), lane))[INPUT_DT];
  }
  return elsewhere;
}

/* The rest of `seen`, after what observe_dynamics() gives. */
FUNCTION void observe_formulas(const real *u, real time, const coarse *state, const real *turns,
                               coarse *seen) {
  COARSE(observables)(u, time, state, turns, seen + SEEN_OBSERVABLES);
#if WATCHES_A_FORMULA
  COARSE(invariant_formula)(u, time, state, turns, seen + SEEN_WATCHED);
#endif
}

/* All of it, in double precision. */
FUNCTION void observe(const real *u, real time, const real *state, const real *turns, real *seen) {
  observe_dynamics(u, time, state, seen);
  observables(u, time, state, turns, seen + SEEN_OBSERVABLES);
#if WATCHES_A_FORMULA
  invariant_formula(u, time, state, turns, seen + SEEN_WATCHED);
#endif
}

#if SINGLE_PRECISION
/* A smaller one adds nothing to a sum, and would bring subnormal numbers, which are slow. */
#define LEAST_SINGLE_UNIFORM 0x1p-80
enum { PACKED_END = FIRST_PACKED + (PACKED_SINGLES + 1) / 2 };

SEPARATE_FUNCTION void find_units(const real *in, real time, const real *state, real *u) {
  real values[2 * UNITS + PACKED_SINGLES + 1], *singles = values + 2 * UNITS;
  prepare_singles(in, time, state, values);
  singles[PACKED_SINGLES] = splat(0);
  EACH_ROLLED (i, 2 * UNITS) u[FIRST_UNIT + i] = values[i];
  EACH_ROLLED (i, PACKED_SINGLES)
    assign(less(real_abs(singles[i]), splat(LEAST_SINGLE_UNIFORM)), &singles[i], splat(0));
  EACH_ROLLED (i, PACKED_END - FIRST_PACKED)
    u[FIRST_PACKED + i] = packed(rounded(singles[2 * i]), rounded(singles[2 * i + 1]));
}

/* It passes copies, so that a GPU can keep the particle itself in registers. */
FUNCTION void apply_units(Particles *p) {
  real in[ALL_INPUTS], state[STATE], u[PACKED_END], scaled[POSITIONS], largest = splat(0);
  copy_reals(ALL_INPUTS, p->in, in);
  copy_reals(STATE, p->state, state);
  find_units(in, time_by_inputs(p), state, u);
  EACH_TERM (i, PACKED_END - FIRST_UNIT) p->u[FIRST_UNIT + i] = u[FIRST_UNIT + i];
  EACH (i, STATE) {
    const real ratio = unit_of(p->u, i) / p->in[FIRST_SIZE + i];
    p->per_size[i] = rounded(real_min(ratio, splat(1 / LEAST_SINGLE_UNIFORM)));
  }
  EACH (i, POSITIONS) {
    scaled[i] = in_scale(p, i, unit_of(p->u, FIRST_POSITION + i));
    largest = real_max(scaled[i], largest);
  }
  EACH (i, POSITIONS) p->position_weight[i] = rounded(scaled[i] / largest);
  p->largest_unit_squared = largest * largest;
  round_state(p, p->state);
}
#else
FUNCTION void apply_units(Particles *p) {}
#endif

FUNCTION void find_uniforms(Particles *p) { prepare(p->in, time_by_inputs(p), p->state, p->u); }

FUNCTION void apply_inputs(Particles *p) {
  find_uniforms(p);
#if CONSTANT_BLOCKS
  real forms[METRIC_ENTRIES], metrics[METRIC_ENTRIES];
  constant_forms(p->u, forms);
  for (int block = 0, at = 0; block < CONSTANT_BLOCKS; block++) {
    const int size = constant_block_size(block);
    constant_metric(size, forms + at, metrics + at);
    at += 2 * size * size;
  }
  copy_reals(METRIC_ENTRIES, metrics, p->in + FIRST_METRIC_ENTRY);
  find_uniforms(p);
#endif
  settings(p->u, p->setting);
  EACH (i, SCALES) p->per_scale[i] = 1.0 / p->in[FIRST_SCALE + i];
  apply_units(p);
}

FUNCTION void end_lanes(Particles *p, mask where, int status) {
  assign(both(where, p->live), &QUANTITY(p, STATUS), splat(status));
  p->live = except(p->live, where);
}

/* The same for lanes that may just have left the loop, to wait for the next launch. */
FUNCTION void end_between_steps(Particles *p, mask where, int status) {
  assign(where, &QUANTITY(p, STATUS), splat(status));
  p->live = except(p->live, where);
}

#endif
