/* The histogram of outcomes, from which every summary follows. It holds only counts and maxima, so
 * the order in which particles, batches and devices are merged does not matter. */
#ifndef GYROMAP_TALLY_H
#define GYROMAP_TALLY_H
#include "abi/shared.h"

#include <math.h>

enum {
  BIN_POINT,
  BIN_STATUS,
  BIN_BREAKDOWN_STEP,
  BIN_STEPS,
  BIN_STOP,
  /* Where the record holds them, and otherwise 0. The last is the end of the last window that was
   * judged to be sound. */
  BIN_END_TIME,
  BIN_BREAKDOWN_TIME,
  BIN_SOUND_TIME,
  BIN_KEYS
};

typedef struct {
  double key[BIN_KEYS]; /* a breakdown step of 0 means none, and so does a stop of -1 */
  double count, short_windows;
  double energy_error, invariant_drift; /* the largest, or -1 */
} Bin;

/* The quantities that a tally reads, of those that a run may lack. */
typedef enum {
  NOT_TALLIED,
  TALLIED_ENERGY_ERROR,
  TALLIED_DRIFT,
  TALLIED_BREAKDOWN_STEP,
  TALLIED_TRAVEL,
  TALLIED_STEP_ANGLE,
  TALLIED_STOP,
  TALLIED_TIME,
  TALLIED_START_TIME,
  TALLIED_END_TIME,
  TALLIED_STOP_TIME,
  TALLIED_BREAKDOWN_TIME,
  TALLIED_SOUND_TIME,
  TALLIED_COUNT
} Tallied;

/* Where a batch's records and the sweep's points are. An offset of 0 stands for none. */
typedef struct {
  const double *records;
  long long stride;
  const double *points;
  int input_count;
  Rules rules;
  int first_position, first_start_position, first_scale, positions;
  int tallied[TALLIED_COUNT];
} BatchView;

SHARED double value_at(const BatchView *view, int offset, long long index) {
  return view->records[offset * view->stride + index];
}

SHARED double tallied(const BatchView *view, Tallied which, long long index) {
  return view->tallied[which] ? value_at(view, view->tallied[which], index) : NAN;
}

/* A window is too short for the slow motion if a particle gets farther from its start than a
 * quarter of the distance that it travels in one window. For a circle, that is under about one turn
 * a window. An angle gets far however long the window is, so the flow's own rate must also show few
 * turns. That rate is the fastest on the orbit, so more turns are asked where a breakdown time
 * depends on it. A particle with no slow oscillation needs no minimum window, unless it has broken
 * down. */
SHARED int has_short_window(const BatchView *view, long long index) {
  const double ample_turns = 1, ample_for_breakdown = 12, negligible_turns = 0x1p-20,
               far_share = 0.25;
  const double steps = value_at(view, AT_STEPS, index), window = (double)view->rules.window;
  if (steps < 2 * window || !(tallied(view, TALLIED_DRIFT, index) >= 0)) return 0;
  const double turns = window * tallied(view, TALLIED_STEP_ANGLE, index) / FULL_TURN;
  const int broke_down = tallied(view, TALLIED_BREAKDOWN_STEP, index) > 0;
  if (broke_down ? turns > ample_for_breakdown : turns > ample_turns || turns < negligible_turns)
    return 0;
  double distance = 0;
  for (int i = 0; i < view->positions; i++) {
    const double apart = (value_at(view, view->first_position + i, index) -
                          value_at(view, view->first_start_position + i, index)) /
                         (view->first_scale ? value_at(view, view->first_scale + i, index) : 1);
    distance += apart * apart;
  }
  return distance / (far_share * far_share) >
         window * window * tallied(view, TALLIED_TRAVEL, index) / steps;
}

SHARED double number_or(double value, double otherwise) { return value >= 0 ? value : otherwise; }

SHARED double time_or(const BatchView *view, Tallied which, long long index, double otherwise) {
  const double time = tallied(view, which, index);
  return time <= INFINITY ? time : otherwise;
}

SHARED long long point_number(const BatchView *view, long long index) {
  return (long long)value_at(view, AT_PARTICLE, index) / view->rules.per_point;
}

SHARED Bin bin_of_particle(const BatchView *view, long long index) {
  const Bin bin = {{(double)point_number(view, index), value_at(view, AT_STATUS, index),
                    number_or(tallied(view, TALLIED_BREAKDOWN_STEP, index), 0),
                    value_at(view, AT_STEPS, index),
                    number_or(tallied(view, TALLIED_STOP, index), -1),
                    time_or(view, TALLIED_STOP_TIME, index, time_or(view, TALLIED_TIME, index, 0)),
                    time_or(view, TALLIED_BREAKDOWN_TIME, index, 0),
                    time_or(view, TALLIED_SOUND_TIME, index, 0)},
                   1,
                   (double)has_short_window(view, index),
                   number_or(tallied(view, TALLIED_ENERGY_ERROR, index), -1),
                   number_or(tallied(view, TALLIED_DRIFT, index), -1)};
  return bin;
}

SHARED int bin_compare(const Bin *a, const Bin *b) {
  for (int k = 0; k < BIN_KEYS; k++)
    if (a->key[k] != b->key[k]) return a->key[k] < b->key[k] ? -1 : 1;
  return 0;
}

SHARED Bin bin_merge(Bin a, Bin b) {
  a.count += b.count;
  a.short_windows += b.short_windows;
  if (b.energy_error > a.energy_error) a.energy_error = b.energy_error;
  if (b.invariant_drift > a.invariant_drift) a.invariant_drift = b.invariant_drift;
  return a;
}

SHARED double target_in(const BatchView *view, long long index) {
  return target_of(&view->rules, view->points + point_number(view, index) * view->input_count,
                   time_or(view, TALLIED_START_TIME, index, 0),
                   time_or(view, TALLIED_END_TIME, index, view->rules.end_time));
}

/* The steps that a particle has yet to take. Where nobody knows those, the whole time counts as so
 * many that the steps of one launch are nothing beside them. */
SHARED double steps_to_go(const BatchView *view, long long index) {
  const double whole_time = 0x1p60, end = tallied(view, TALLIED_END_TIME, index);
  if (view->rules.own_clock && view->rules.runs_to_time)
    return whole_time * (end - tallied(view, TALLIED_TIME, index)) /
           (end - tallied(view, TALLIED_START_TIME, index));
  return target_in(view, index) - value_at(view, AT_STEPS, index);
}

SHARED int is_running(const BatchView *view, long long index) {
  return value_at(view, AT_STATUS, index) == STATUS_RUNNING;
}

#endif
