/* LANES particles as they are held while stepping, and their way from and to memory. */
#ifndef GYROMAP_PARTICLES_H
#define GYROMAP_PARTICLES_H
#include "abi/shared.h"
#include "particle/contract.h"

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
/* Ordering by latency pays while the values fit in registers. Older GCCs reset the other flags. */
#if SMALL_SYSTEM && !defined(__clang__)
#pragma GCC optimize("O2,schedule-insns,sched-pressure,fp-contract=off,no-tree-vectorize")
#endif
#endif

enum { TURNS = ANGLES + POLAR, TRIGGERS = STOPS + SECTIONS };

enum {
  FIELD_CHANGES = FIELD_STATE + STATE,
  FIELD_FIRST_VALUES = FIELD_CHANGES + OBSERVABLES,
  FIELD_WORK = FIELD_FIRST_VALUES + OBSERVABLES,
  FIELD_TURNS = FIELD_WORK + DRIVEN,
  FIELD_START = FIELD_TURNS + TURNS,              /* from here on, fields stay in memory */
  FIELD_PARAMETERS = FIELD_START + STATE + POLAR, /* a polar angle is kept as it was given */
  FIELD_SCALES = FIELD_PARAMETERS + OWN_PARAMETERS,
  FIELD_MEMORY = FIELD_SCALES + SCALES,
  SEEN_COUNT = SEEN_OBSERVABLES + OBSERVABLES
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
  real field[FIELD_START];
  real in[ALL_INPUTS], u[UNIFORMS], setting[SETTING_COUNT];
  real per_scale[SCALES + 1];
  real memory[MEMORY + 1];
  real next[STATE]; /* where the step leads */
  real next_turns[TURNS + 1];
  real work;                               /* done in the step */
  real outlook[TRIGGERS + 1][TREND_WIDTH]; /* from the state: see triggers.h */
  real window_end, next_record, next_audit, last_step, next_event;
  mask live, solved, failed, audit_due, window_due;
} Particles;

FUNCTION real *state_of(Particles *p) { return p->field + FIELD_STATE; }
FUNCTION real *turns_of(Particles *p) { return p->field + FIELD_TURNS; }
FUNCTION real time_at(const Particles *p, real step) { return step * p->setting[SETTING_DT]; }

/* For a formula that reads no time. */
#define ANY_TIME splat(0)
/* For the formulas of the dynamics, a fraction of a step on from the state. */
FUNCTION real step_time(const Particles *p, double fraction) {
  return DRIVEN ? time_at(p, p->field[FIELD_STEPS] + fraction) : ANY_TIME;
}

#define COUNTS_WORK (DRIVEN && STATISTICS)
FUNCTION real work_done(const Particles *p) {
  return DRIVEN ? p->field[DRIVEN * FIELD_WORK] : splat(0);
}

/* A coordinate's component of a vector, in its scale. */
FUNCTION real in_scale(const Particles *p, int i, real component) {
  return SCALES ? component * p->per_scale[SCALES ? i : 0] : component;
}

FUNCTION real scaled_square(const Particles *p, const real *vector) {
  real scaled[UNKNOWNS];
  EACH (i, UNKNOWNS) scaled[i] = in_scale(p, i, vector[i]);
  return squared_length(UNKNOWNS, scaled);
}

/* Audits come when the steps or the energy error have grown by this factor. */
#define AUDIT_SPACING 4.0

FUNCTION double next_audit_after(double steps) {
  double power = 1;
  while (power <= steps) power *= AUDIT_SPACING;
  return power;
}

FUNCTION double next_multiple(double steps, long long period) {
  const long long periods = (long long)steps / period + 1;
  return (double)periods * (double)period;
}

FUNCTION const double *point_of(const Job *job, double particle) {
  return job->points + (long long)particle / job->rules.per_point * INPUTS;
}

/* It is taken from the start, so that a restart does not change it. */
FUNCTION double reach_of(const double *fields, long long stride) {
  double reach = SCALES ? 1 : 0;
  EACH (i, POSITIONS) {
    const double at = fields[(FIELD_START + i) * stride];
    reach += (at < 0 ? -at : at) / (SCALES ? fields[(FIELD_SCALES + i) * stride] : 1);
  }
  return reach > 0 ? reach : 1;
}

FUNCTION void load_lane(Particles *p, int lane, const Job *job, long long index) {
  const double *fields = job->fields + index;
  EACH (f, FIELD_START) LANE(p->field[f], lane) = fields[f * job->stride];
  const long long particle = (long long)LANE(p->field[FIELD_PARTICLE], lane);
  const double *inputs = point_of(job, (double)particle), target = target_of(&job->rules, inputs);
  EACH (i, INPUTS) LANE(p->in[i], lane) = inputs[i];
  EACH (i, OWN_PARAMETERS)
    LANE(p->in[own_parameter(i)], lane) = fields[(FIELD_PARAMETERS + i) * job->stride];
  EACH (i, SCALES) LANE(p->in[FIRST_SCALE + i], lane) = fields[(FIELD_SCALES + i) * job->stride];
  LANE(p->in[INPUT_LIFTED_ZERO], lane) = LIFTED_ZERO;
  LANE(p->in[INPUT_REACH], lane) = SINGLE_UNIFORMS ? reach_of(fields, job->stride) : 1;
  LANE(p->in[INPUT_TABLES], lane) = (double)(long long)job->tables;
  EACH_OF_MANY (i, MEMORY) LANE(p->memory[i], lane) = fields[(FIELD_MEMORY + i) * job->stride];

  const double steps = LANE(p->field[FIELD_STEPS], lane), last = steps + job->quota;
  const bool recorded = RECORDING && particle % job->rules.per_point < job->rules.record_particles;
  LANE(p->window_end, lane) = next_multiple(steps, job->rules.window);
  LANE(p->next_record, lane) = recorded ? next_multiple(steps, job->rules.record_every) : UNBOUNDED;
  LANE(p->next_audit, lane) = next_audit_after(steps);
  LANE(p->last_step, lane) = last < target ? last : target;
}

FUNCTION void store_lane(const Particles *p, int lane, const Job *job, long long index) {
  const double taken =
      LANE(p->field[FIELD_STEPS], lane) - job->fields[FIELD_STEPS * job->stride + index];
  COUNT(&job->counters->steps, (unsigned long long)taken);
  EACH (f, FIELD_START) {
    if (f != FIELD_PARTICLE) job->fields[f * job->stride + index] = LANE(p->field[f], lane);
  }
  EACH_OF_MANY (i, MEMORY)
    job->fields[(FIELD_MEMORY + i) * job->stride + index] = LANE(p->memory[i], lane);
  const double *inputs = point_of(job, job->fields[FIELD_PARTICLE * job->stride + index]);
  if (LANE(p->field[FIELD_STATUS], lane) == STATUS_RUNNING &&
      LANE(p->field[FIELD_STEPS], lane) == target_of(&job->rules, inputs))
    job->fields[FIELD_STATUS * job->stride + index] = STATUS_FINISHED;
}

/* For the few steps that need fields which a GPU leaves in memory, from `first` to `last`. It has
 * registers for them once it has shelved the others. See cuda/entry.cu. */
#ifdef __CUDACC__
FUNCTION void shelve_busy(Particles *p);
FUNCTION void fetch_aside(Particles *p, const Job *job, int first, int last);
FUNCTION void put_aside(const Particles *p, const Job *job, int first, int last);
FUNCTION void unshelve(Particles *p);
#else
#define shelve_busy(p) ((void)0)
#define fetch_aside(p, job, first, last) ((void)(job))
#define put_aside(p, job, first, last) ((void)0)
#define unshelve(p) ((void)0)
#endif

FUNCTION void observe(const real *u, real time, const real *state, const real *turns, real *seen) {
  observe_dynamics(u, time, state, seen);
  observables(u, time, state, turns, seen + SEEN_OBSERVABLES);
}

FUNCTION void find_uniforms(Particles *p) {
  prepare(p->in, p->field[FIELD_STEPS] * p->in[INPUT_DT], state_of(p), p->u);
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
  assign(both(where, p->live), &p->field[FIELD_STATUS], splat(status));
  p->live = except(p->live, where);
}

#endif
