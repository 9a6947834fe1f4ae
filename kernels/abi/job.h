/* What the host and the kernels agree on: the layout of records, sweep points and rows.
 * Everything is a double, counters too: they are exact to 2^53, and vector units compare them. */
#ifndef GYROMAP_JOB_H
#define GYROMAP_JOB_H
#include "abi/status.h"

/* A particle's record begins with these. The rest is laid out for each run: see host/layout. */
enum { AT_PARTICLE, AT_STATUS, AT_STEPS };

/* The quantity `undefined` has a bit for each stop and section that has had no value, and after
 * them one for each that a step was too long for. Later ones share the last. It is UNDEFINED_START
 * where a formula for the start had no value. */
enum { UNDEFINED_BITS = 52, UNDEFINED_START = -1 };
/* The quantity `rewind`: see loop/rewind.h. */
enum { END_IS_FAR, COPY_IS_WANTED, COPY_IS_FRESH, STEP_WAS_CUT };
enum { CROSSINGS_A_STEP = 2 }; /* the most that are recorded of one section */

/* A sweep point's inputs. The system's parameters follow, then the inverse of any constant omega.
 * Under --step-error, that takes the tolerance's place. */
enum {
  INPUT_HBAR,
  INPUT_TAU,
  INPUT_DT,
  INPUT_THETA0,
  INPUT_TOLERANCE,
  INPUT_START_OFFSET,
  INPUT_COS_THETA0,
  INPUT_SIN_THETA0,
  INPUT_COT_HALF_THETA0,
  INPUT_PARAMETERS
};

/* The outputs of the generated functions settings(), observe() and landmarks(). */
enum {
  SETTING_DT,
  SETTING_HBAR,
  SETTING_TOLERANCE,
  SETTING_OFFSET,
  SETTING_COS,
  SETTING_SIN,
  SETTING_COUNT
};
enum { SEEN_MARGIN, SEEN_ENERGY, SEEN_INVARIANT, SEEN_OBSERVABLES };
/* Those of invariant_noise(), for a formula I: its own round-off in rounding units, the sum of
 * |z dI/dz|, and its slope across a map's slow manifold. */
enum { NOISE_OF_FORMULA, NOISE_OF_STATE, NOISE_OF_FAST, NOISE_COUNT };
#define FULL_TURN 6.283185307179586 /* in radians */
/* A loop of the action has these phases, and its tangent is taken from all its harmonics, from all
 * but the highest, or from the first. */
enum { PHASES = 16 };
enum { WHOLE_TANGENT, SMOOTHED_TANGENT, FIRST_HARMONIC_TANGENT, TANGENTS };
/* In radians. Where theta0 or its double is nearer to a whole turn, a map's action is not taken. */
#define NARROWEST_GAP 0.02
/* Those of phasors(): two complex numbers, the angle by which the first should rotate in a step,
 * and the cotangent of half of it. */
enum { PHASOR_FAST, PHASOR_SLOW = 2, PHASOR_ANGLE = 4, PHASOR_COTANGENT, PHASOR_COUNT };
enum { LANDMARK_ENERGY, LANDMARK_ROUNDING, LANDMARK_DRIVE, LANDMARK_MARGINS };
/* Those of trends(), for a formula: its value, and the changes in a step of that and of its fastest
 * phase. For a polygon's distance: the point, and its change in a step. */
enum { TREND_VALUE, TREND_SLOPE, TREND_PHASE };
enum { TREND_POINT, TREND_VELOCITY = 2, TREND_WIDTH = 4 };
/* What block_forms() gives for a block of four: omega's upper entries, their change in a step, and
 * its orientation. */
enum { BLOCK_FORM = 13 };

/* A row as a kernel writes it. From ROW_STATE on come the state, the observables, the turns and
 * what diagnostics add. */
enum {
  ROW_PARTICLE,
  ROW_LABEL, /* its table's number, plus MOST_ROW_TABLES times a whole number that the table keeps
              */
  ROW_STEP,
  ROW_TIME,
  ROW_DETAIL, /* one more number for the table */
  ROW_ENERGY,
  ROW_INVARIANT,
  ROW_STATE
};
enum { MOST_ROW_TABLES = 32 };

/* Numbers that rise. They follow the sweep's points, from Rules.first_listed on. */
typedef struct {
  long long first, count;
} Listing;

/* How the ensemble's sums lie in their words: see abi/sums.h. */
typedef unsigned long long Word;
enum { MOST_HISTOGRAM_AXES = 4 };
typedef struct {
  Listing times; /* of --sample-at; with none, the sums are over the run */
  Listing edges[MOST_HISTOGRAM_AXES];
  long long fraction_words, amount_words; /* of an amount: after its point, and in all */
  long long row_words, bank_words;
} SumRules;

/* Their sums lie as abi/collision_sums.h says, from `first_word` on. */
typedef struct {
  unsigned long long seed;
  long long backgrounds, shells, first_word;
  double thermal_at;
  double step_energy; /* in eV, at which a step is dt; or 0, for each particle's at its start */
} CollisionRules;

typedef struct {
  long long per_point; /* particles at each sweep point */
  long long window, record_every, record_particles, stop_on_breakdown;
  long long runs_to_time; /* and not to a number of steps */
  long long ends_exactly; /* by --time with --steps: the last step's time is the end time */
  long long own_clock; /* steps cover different times, by --step-error, time_scale or collisions */
  long long gives_first_step; /* by dt, under --step-error */
  long long first_listed;
  Listing recorded_times; /* of --record-at */
  SumRules sums;
  double target;          /* steps in all; to a time, the most that a particle takes, or infinity */
  double end_time;        /* where the record holds none */
  double longest_step;    /* or infinity */
  double per_window;      /* 1 / window */
  double breakdown_share; /* of the first window's mean, by which a later one must differ; or 0 */
  CollisionRules collisions;
} Rules;

/* An invariant whose first mean is over this multiple of its start was not there at the start. */
#define MOST_GROWTH_FROM_START 4.0
/* Below this share of the energies in play, an error of the energy does not tell against a map. */
#define NOTABLE_ENERGY 1e-4

typedef struct {
  unsigned long long rows, steps;
} Counters;

typedef struct {
  Rules rules;
  double *records; /* particle i has the number at offset k in records[k * stride + i] */
  long long stride;
  const double *points, *tables;
  const long long *live; /* the particles to work on */
  long long count;
  double quota; /* at most this many steps each */
  Counters *counters;
  /* A particle pauses after a step in which it wrote a row past row_limit. */
  double *rows;
  unsigned long long row_limit;
  Word *sums;
  long long shares_sums; /* with other threads */
} Job;

/* Threads do not cooperate, so a block is one warp, and a small ensemble still reaches every SM. */
enum { BLOCK_THREADS = 32 };

/* The CPU kernel's entries. `take` returns the next particle to work on, or -1. */
typedef long long TakeFunction(void *context);
typedef void CpuEntry(const Job *job, int groups, TakeFunction *take, void *context);

#endif
