/* What the host and the kernels agree on: the layout of particles, sweep points and recorded rows.
 * Everything is a double, counters too: they are exact to 2^53, and vector units compare them. */
#ifndef GYROMAP_ABI_H
#define GYROMAP_ABI_H

/* The same values as the public gyro_fate. */
enum {
  FATE_RUNNING,
  FATE_FINISHED,
  FATE_BREAKDOWN,
  FATE_STOPPED,
  FATE_NO_CONVERGENCE,
  FATE_NON_FINITE,
  FATE_DEGENERATE,
  FATE_COUNT
};

/* A particle's fields. From FIELD_STATE on: the state, each observable's largest change, each
 * observable's first value, the state at the start, and the parameters that differ by particle. */
enum {
  FIELD_STATUS,
  FIELD_STEPS,
  FIELD_ENERGY_ERROR,
  FIELD_INVARIANT_MEAN,
  FIELD_INVARIANT_AMPLITUDE,
  FIELD_INVARIANT_DRIFT,
  FIELD_BREAKDOWN_STEP,
  FIELD_START_ENERGY,
  FIELD_WINDOW_SUM,
  FIELD_WINDOW_LOW,
  FIELD_WINDOW_HIGH,
  FIELD_ROUND_OFF, /* of the invariant's square root */
  FIELD_TRAVEL,    /* the sum of the squared step lengths */
  FIELD_PARTICLE,
  FIELD_STATE
};

/* A sweep point's inputs. The system's parameters follow, then any constant matrices. */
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

/* The outputs of the generated functions settings(), observe() and triggers(). */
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
enum { TRIGGER_STOP, TRIGGER_SECTION, TRIGGER_COUNT };

/* A recorded row. From ROW_STATE on: the state, the energy, the invariant and the observables. */
enum { ROW_KIND, ROW_PARTICLE, ROW_STEP, ROW_TIME, ROW_STATE };
enum { RECORD_TRAJECTORY, RECORD_SECTION, RECORD_KINDS };

typedef struct {
  long long per_point; /* particles at each sweep point */
  long long window, record_every, record_particles, stop_on_breakdown;
  double target; /* steps in all */
} Rules;

typedef struct {
  unsigned long long rows, steps;
} Counters;

typedef struct {
  Rules rules;
  double *fields; /* field f of particle i is fields[f * stride + i] */
  long long stride;
  const double *points;
  const long long *live; /* the particles to work on */
  long long count;
  double quota; /* at most this many steps each */
  Counters *counters;
  /* A particle pauses after a step that recorded past row_limit; a step adds up to RECORD_KINDS. */
  double *rows;
  unsigned long long row_limit;
} Job;

enum { BLOCK_THREADS = 128 };

/* The CPU kernel's entries. `take` returns the next particle to work on, or -1. */
typedef long long TakeFunction(void *context);
typedef void CpuEntry(const Job *job, int groups, TakeFunction *take, void *context);

#endif
