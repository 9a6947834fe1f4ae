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

/* The kinds that follow the state's: see math/units.h. */
enum {
  FIRST_SEEN_KIND = STATE,
  ENERGY_KIND = FIRST_SEEN_KIND + SEEN_ENERGY,
  FIRST_METHOD_KIND = FIRST_SEEN_KIND + SEEN_OBSERVABLES + OBSERVABLES + 1
};

/* After its sweep point's inputs, a particle has some of its own. */
enum {
  INPUT_LIFTED_ZERO = INPUTS,
  FIRST_SCALE,
  FIRST_METRIC_ENTRY = FIRST_SCALE + SCALES,
  INPUT_REACH = FIRST_METRIC_ENTRY + METRIC_ENTRIES, /* the size of its position, in the scales */
  INPUT_TABLES,
  FIRST_SIZE, /* of the state's variables, from which the units follow */
  INPUT_START_TIME = FIRST_SIZE + (SINGLE_PRECISION ? STATE : 0), /* these three if TIMED */
  INPUT_END_TIME,
  INPUT_EXACT_STEP, /* which ends at the end time itself, or NaN */
  ALL_INPUTS = INPUT_START_TIME + (TIMED ? 3 : 0)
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
  real outlook[TRIGGERS + 1][TREND_WIDTH]; /* from the state: see triggers.h */
#if SINGLE_PRECISION
  real largest_unit_squared;         /* of the positions, in the scales */
  coarse rounded[STATE];             /* the state, in its units */
  coarse per_size[STATE];            /* each unit, over that variable's size */
  coarse position_weight[POSITIONS]; /* each unit in its scale, over the largest of those */
#endif
#if OWN_CLOCK
  real span;                /* the step's length in dt */
  real next_time, next_low; /* where it leads, and what that loses to rounding */
  mask is_last;             /* it is cut short, to end at the end time */
#endif
#if ADAPTS /* see loop/chosen_steps.h */
  real per_dt;
  coarse coarse_span, ideal_span; /* the second is what the step's error asks for */
  coarse mean;                    /* of the watched invariant, over the step */
  mask is_stale, tried, passed, retries;
#elif SCALES_TIME
  real elapsed; /* in the step */
  mask has_stalled;
#endif
  coarse work; /* done in the step */
  mask live, solved, failed, rare_event_due;
} Particles;

/* ---- The clock, which all that needs a time asks ---- */

/* After some even steps, for a particle with these inputs. */
FUNCTION real time_of_step(const real *in, real dt, real step) {
#if TIMED
  return choose(equal(step, in[INPUT_EXACT_STEP]), in[INPUT_END_TIME],
                step * dt + in[INPUT_START_TIME]);
#else
  return step * dt;
#endif
}

FUNCTION real start_time(const real *in) {
  return TIMED ? in[TIMED ? INPUT_START_TIME : 0] : splat(0);
}

/* time_now() is that of the state, and time_by_inputs() is the same before the settings are known.
 * next_time() is that of the next state. Formulas are given time_on() at a point that lies some
 * multiple of dt on. Under a time scale, such a point itself holds the time that has passed. */
#if OWN_CLOCK
FUNCTION real time_now(const Particles *p) { return QUANTITY(p, TIME); }
FUNCTION real time_by_inputs(const Particles *p) { return time_now(p); }
FUNCTION real next_time(const Particles *p) { return p->next_time; }
FUNCTION real time_on(const Particles *p, real span) {
  if (SCALES_TIME) return time_now(p);
  return time_now(p) + real_fma(span, p->setting[SETTING_DT], QUANTITY(p, TIME_LOW));
}
FUNCTION real step_span(const Particles *p) { return p->span; }

/* Knuth's sum, which loses nothing. */
FUNCTION void set_next_time(Particles *p, real elapsed) {
  const real time = time_now(p), move = elapsed + QUANTITY(p, TIME_LOW), next = time + move,
             moved = next - time;
  real_store(&p->next_time, next);
  real_store(&p->next_low, (time - (next - moved)) + (move - moved));
}
#else
FUNCTION real time_now(const Particles *p) {
  return time_of_step(p->in, p->setting[SETTING_DT], QUANTITY(p, STEPS));
}
FUNCTION real time_by_inputs(const Particles *p) {
  return time_of_step(p->in, p->in[INPUT_DT], QUANTITY(p, STEPS));
}
FUNCTION real time_on(const Particles *p, real span) {
  return time_of_step(p->in, p->setting[SETTING_DT], QUANTITY(p, STEPS) + span);
}
FUNCTION real next_time(const Particles *p) { return time_on(p, splat(1)); }
FUNCTION real step_span(const Particles *p) { return splat(1); }
#endif

/* time_within() is for a point at a fraction of the step. planned_span() is the length in dt of the
 * next step that is tried. */
#if ADAPTS
FUNCTION real time_within(const Particles *p, double fraction) {
  return fraction == 0   ? time_now(p)
         : fraction == 1 ? next_time(p)
                         : time_on(p, fraction * p->span);
}
FUNCTION real planned_span(const Particles *p) { return QUANTITY(p, PLANNED_SPAN); }
FUNCTION coarse times_span(const Particles *p, coarse rate) { return p->coarse_span * rate; }
#else
FUNCTION real time_within(const Particles *p, double fraction) {
  return time_on(p, splat(fraction));
}
FUNCTION real planned_span(const Particles *p) { return splat(1); }
FUNCTION coarse times_span(const Particles *p, coarse rate) { return rate; }
#endif

/* The time that one dt covers at a state. */
FUNCTION real time_per_step(const Particles *p, real time, const real *state) {
  real rate = p->setting[SETTING_DT];
#if SCALES_TIME
  time_rate(p->u, time, state, &rate);
#endif
  return rate;
}

/* For a formula that reads no time. */
#define ANY_TIME splat(0)
/* For the formulas of the dynamics. */
FUNCTION real step_time(const Particles *p, double fraction) {
  return DRIVEN ? time_within(p, fraction) : ANY_TIME;
}

/* ---- Steps, scales and inputs ---- */

#define COUNTS_WORK (DRIVEN && STATISTICS && !SCALES_TIME)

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

#endif
