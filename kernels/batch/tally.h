/* The histogram of outcomes, from which every summary follows. It holds only counts and maxima, so
 * the order in which particles, batches and devices are merged does not matter. */
#ifndef GYROMAP_TALLY_H
#define GYROMAP_TALLY_H
#include "abi/shared.h"

enum { BIN_POINT, BIN_STATUS, BIN_BREAKDOWN_STEP, BIN_STEPS, BIN_STOP, BIN_KEYS };

typedef struct {
  double key[BIN_KEYS]; /* a breakdown step of 0 means none, and so does a stop of -1 */
  double count, short_windows;
  double energy_error, invariant_drift; /* the largest, or -1 */
} Bin;

/* Where a batch's fields, and the sweep's points, are. */
typedef struct {
  const double *fields;
  long long stride;
  const double *points;
  int input_count;
  Rules rules;
  int first_position, first_start_position, positions;
  int first_scale; /* or 0 where there are none */
} FieldView;

/* A window is too short for the slow motion if a particle gets farther from its start than a
 * quarter of the way it travels in one window: for a circle, under about one turn a window. An
 * angle gets far however long the window is, so the flow's own rate must agree. That is the fastest
 * on the orbit, and is given the benefit of the doubt only where no breakdown time depends on it.
 * A particle with no slow oscillation needs no minimum window, unless it has broken down. */
SHARED int has_short_window(const FieldView *view, const double *field) {
  const double ample_turns = 1, ample_for_breakdown = 12, negligible_turns = 0x1p-20,
               far_share = 0.25;
  const double steps = field[FIELD_STEPS * view->stride], window = (double)view->rules.window;
  if (steps < 2 * window || !(field[FIELD_INVARIANT_DRIFT * view->stride] >= 0)) return 0;
  const double turns = window * field[FIELD_STEP_ANGLE * view->stride] / 6.283185307179586;
  if (field[FIELD_BREAKDOWN_STEP * view->stride] > 0
          ? turns > ample_for_breakdown
          : turns > ample_turns || turns < negligible_turns)
    return 0;
  double distance = 0;
  for (int i = 0; i < view->positions; i++) {
    const double apart = (field[(view->first_position + i) * view->stride] -
                          field[(view->first_start_position + i) * view->stride]) /
                         (view->first_scale ? field[(view->first_scale + i) * view->stride] : 1);
    distance += apart * apart;
  }
  return distance / (far_share * far_share) >
         window * window * field[FIELD_TRAVEL * view->stride] / steps;
}

SHARED double number_or(double value, double otherwise) { return value >= 0 ? value : otherwise; }

SHARED Bin bin_of_particle(const FieldView *view, long long index) {
  const double *field = view->fields + index;
  const long long stride = view->stride,
                  point = (long long)field[FIELD_PARTICLE * stride] / view->rules.per_point;
  const Bin bin = {{(double)point, field[FIELD_STATUS * stride],
                    number_or(field[FIELD_BREAKDOWN_STEP * stride], 0), field[FIELD_STEPS * stride],
                    number_or(field[FIELD_STOPPED_BY * stride], -1)},
                   1,
                   (double)has_short_window(view, field),
                   number_or(field[FIELD_ENERGY_ERROR * stride], -1),
                   number_or(field[FIELD_INVARIANT_DRIFT * stride], -1)};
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

SHARED double target_in(const FieldView *view, long long index) {
  const long long point =
      (long long)view->fields[FIELD_PARTICLE * view->stride + index] / view->rules.per_point;
  return target_of(&view->rules, view->points + point * view->input_count);
}

/* The steps that a particle has yet to take. */
SHARED double steps_to_go(const FieldView *view, long long index) {
  return target_in(view, index) - view->fields[FIELD_STEPS * view->stride + index];
}

SHARED int is_running(const FieldView *view, long long index) {
  return view->fields[FIELD_STATUS * view->stride + index] == STATUS_RUNNING;
}

#endif
