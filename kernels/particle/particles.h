/* LANES particles as they are held while stepping. */
#ifndef GYROMAP_PARTICLES_H
#define GYROMAP_PARTICLES_H
#include "abi/shared.h"
#include "particle/record.h"

/* A larger system fits in no registers, and unrolled would take minutes to compile. */
#define MOST_UNROLLED 10
/* For a larger one, the matrices of two groups of lanes no longer share the CPU's first cache. */
#define MOST_OVERLAPPED 10

#if UNKNOWNS > MOST_UNROLLED
#undef UNROLL
#undef UNROLL_FEW
#define UNROLL NO_UNROLL
#define UNROLL_FEW NO_UNROLL
#endif

#if CONSTANT_BLOCKS
#include "particle/constant_metric.h"
#endif

#ifdef __CUDACC__
#define GROUPS 1
#else
#ifndef GROUPS
/* With single precision, they are even in number. */
#define GROUPS (SINGLE_UNIFORMS ? 6 : SMALL_SYSTEM ? 4 : UNKNOWNS <= MOST_OVERLAPPED ? 2 : 1)
#endif
/* Ordering by latency pays while the values fit in registers. Older GCCs reset the other flags, so
 * a compiler that is to optimise less must say so. */
#if SMALL_SYSTEM && !defined(__clang__) && !defined(OPTIMISES_LITTLE)
#pragma GCC optimize("O2,schedule-insns,sched-pressure,fp-contract=off,no-tree-vectorize")
#endif
#endif

enum {
  TURNS = ANGLES + POLAR,
  TRIGGERS = STOPS + SECTIONS,
  SEEN_WATCHED = WATCHES_A_FORMULA ? SEEN_OBSERVABLES + OBSERVABLES : SEEN_INVARIANT,
  SEEN_COUNT = SEEN_OBSERVABLES + OBSERVABLES + WATCHES_A_FORMULA
};

/* After its sweep point's inputs, a particle has some of its own. */
enum {
  INPUT_LIFTED_ZERO = INPUTS,
  FIRST_SCALE,
  FIRST_METRIC_ENTRY = FIRST_SCALE + SCALES,
  INPUT_REACH = FIRST_METRIC_ENTRY + METRIC_ENTRIES, /* the size of its position, in the scales */
  INPUT_TABLES,
  ALL_INPUTS
};

/* Stands in for a zero under a root. Its inverse fourth power, which derivatives hold, is finite.
 */
#define LIFTED_ZERO 0x1p-240

typedef struct {
  Record record[1]; /* an array, so that it is used as a pointer to one is */
  real state[STATE], turns[TURNS + 1];
  real in[ALL_INPUTS], u[UNIFORMS], setting[SETTING_COUNT];
  real per_scale[SCALES + 1];
  real memory[MEMORY + 1];
  real next[STATE]; /* where the step leads */
  real next_turns[TURNS + 1];
  real work;                               /* done in the step */
  real outlook[TRIGGERS + 1][TREND_WIDTH]; /* from the state: see triggers.h */
  mask live, solved, failed, rare_event_due;
} Particles;

FUNCTION real time_at(const Particles *p, real step) { return step * p->setting[SETTING_DT]; }

/* For a formula that reads no time. */
#define ANY_TIME splat(0)
/* For the formulas of the dynamics, a fraction of a step on from the state. */
FUNCTION real step_time(const Particles *p, double fraction) {
  return DRIVEN ? time_at(p, QUANTITY(p, STEPS) + fraction) : ANY_TIME;
}

#define COUNTS_WORK (DRIVEN && STATISTICS)

/* A coordinate's component of a vector, in its scale. */
FUNCTION real in_scale(const Particles *p, int i, real component) {
  return SCALES ? component * p->per_scale[SCALES ? i : 0] : component;
}

FUNCTION real scaled_square(const Particles *p, const real *vector) {
  real scaled[UNKNOWNS];
  EACH (i, UNKNOWNS) scaled[i] = in_scale(p, i, vector[i]);
  return squared_length(UNKNOWNS, scaled);
}

FUNCTION double next_multiple(double steps, long long period) {
  const long long periods = (long long)steps / period + 1;
  return (double)periods * (double)period;
}

FUNCTION const double *point_of(const Job *job, double particle) {
  return job->points + (long long)particle / job->rules.per_point * INPUTS;
}

/* The rest of `seen`, after what observe_dynamics() gives. */
FUNCTION void observe_formulas(const real *u, real time, const real *state, const real *turns,
                               real *seen) {
  observables(u, time, state, turns, seen + SEEN_OBSERVABLES);
#if WATCHES_A_FORMULA
  invariant_formula(u, time, state, turns, seen + SEEN_WATCHED);
#endif
}

FUNCTION void observe(const real *u, real time, const real *state, const real *turns, real *seen) {
  observe_dynamics(u, time, state, seen);
  observe_formulas(u, time, state, turns, seen);
}

FUNCTION void find_uniforms(Particles *p) {
  prepare(p->in, QUANTITY(p, STEPS) * p->in[INPUT_DT], p->state, p->u);
}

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
}

FUNCTION void end_lanes(Particles *p, mask where, int status) {
  assign(both(where, p->live), &QUANTITY(p, STATUS), splat(status));
  p->live = except(p->live, where);
}

#endif
