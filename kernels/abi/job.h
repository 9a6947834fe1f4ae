/* What the host and the kernels agree on: the layout of particles, sweep points and recorded rows.
 * Everything is a double, counters too: they are exact to 2^53, and vector units compare them. */
#ifndef GYROMAP_JOB_H
#define GYROMAP_JOB_H
#include "abi/fields.h"
#include "abi/status.h"

/* The field `undefined` has a bit for each stop and section that has had no value, and after them
 * one for each that a step was too long for. Later ones share the last. */
enum { UNDEFINED_BITS = 52 };
enum { CROSSINGS_A_STEP = 2 }; /* the most that are recorded of one section */

/* A sweep point's inputs. The system's parameters follow, then the inverse of any constant omega.
 */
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

/* A recorded row. From ROW_STATE on: the state, the energy, the invariant, the observables and
 * the angles' turns. */
enum {
  ROW_SECTION, /* its number; NaN in a trajectory; in a hit, as a kernel writes it, -1 - stop */
  ROW_STOP = ROW_SECTION,
  ROW_PARTICLE,
  ROW_STEP,
  ROW_TIME,
  ROW_WORK,                 /* in a trajectory */
  ROW_DIRECTION = ROW_WORK, /* in a section */
  ROW_STATE
};
enum { RECORD_TRAJECTORY, RECORD_SECTION, RECORD_HIT, RECORD_KINDS };

typedef struct {
  long long per_point; /* particles at each sweep point */
  long long window, record_every, record_particles, stop_on_breakdown;
  double target;     /* steps in all; with an end time, the most that a sweep point takes */
  double end_time;   /* or 0 */
  double per_window; /* 1 / window */
} Rules;

typedef struct {
  unsigned long long rows, steps;
} Counters;

typedef struct {
  Rules rules;
  double *fields; /* field f of particle i is fields[f * stride + i] */
  long long stride;
  const double *points, *tables;
  const long long *live; /* the particles to work on */
  long long count;
  double quota; /* at most this many steps each */
  Counters *counters;
  /* A particle pauses after a step that recorded past row_limit. A step adds up to one row for the
   * trajectory, one for a hit, and CROSSINGS_A_STEP for each section. */
  double *rows;
  unsigned long long row_limit;
} Job;

/* Threads do not cooperate, so a block is one warp, and a small ensemble still reaches every SM. */
enum { BLOCK_THREADS = 32 };

/* The CPU kernel's entries. `take` returns the next particle to work on, or -1. */
typedef long long TakeFunction(void *context);
typedef void CpuEntry(const Job *job, int groups, TakeFunction *take, void *context);

#endif
