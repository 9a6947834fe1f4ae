/* LANES particles as they are held while stepping. */
#ifndef GYROMAP_IN_HAND_H
#define GYROMAP_IN_HAND_H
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
  FIRST_INTEGRAL = ANGLES + POLAR,
  TURNS = FIRST_INTEGRAL + INTEGRALS, /* what has built up along the orbit, and formulas may read */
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
#if INTEGRALS
  real gain[INTEGRALS]; /* in the step, for a span of 1 */
#endif
#if CARRIES_TANGENT
  real next_tangent[STATE + TANGENT_MEMORY];
#endif
  coarse work; /* done in the step */
  mask live, solved, failed, rare_event_due;
} Particles;

#endif
