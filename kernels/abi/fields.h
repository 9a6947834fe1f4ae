/* The numbers that every particle has: X(name in code, what changes it, how the host stores it).
 *
 * What changes it tells a GPU where to hold it:
 *   STEP    any step
 *   EVENT   only the start, the end, or a step on which handle_events() runs
 *   ASIDE   only audit(), close_window(), or a step between fetch_aside() and put_aside()
 *
 * The rest of a row fills a FieldColumn, of host/results/columns.h. Rows are in the order of the
 * columns, so a new row goes last. */
#ifndef GYROMAP_FIELDS_H
#define GYROMAP_FIELDS_H

// clang-format off
#define FIELDS(X) \
  X(PARTICLE, EVENT, .name = "particle", .type = CELL_INTEGER) \
  X(STATUS, EVENT, .name = "status", .type = CELL_STATUS) \
  X(STEPS, STEP, .name = "steps", .type = CELL_INTEGER, .time_name = "time") \
  X(ENERGY_ERROR, STEP, .name = "energy_error") \
  X(INVARIANT_MEAN, ASIDE, .name = "invariant_mean", .initial = NAN) \
  X(INVARIANT_AMPLITUDE, ASIDE, .name = "invariant_amplitude", .initial = NAN) \
  X(INVARIANT_DRIFT, ASIDE, .name = "invariant_drift", .initial = NAN) \
  X(BREAKDOWN_STEP, ASIDE, .name = "breakdown_step", .type = CELL_INTEGER, .initial = NAN, \
    .time_name = "breakdown_time") \
  X(START_ENERGY, EVENT, .name = "start_energy", .internal = true) \
  X(WINDOW_SUM, STEP, .name = "window_sum", .internal = true) \
  X(WINDOW_LOW, ASIDE, .name = "window_low", .internal = true, .initial = INFINITY) \
  X(WINDOW_HIGH, ASIDE, .name = "window_high", .internal = true, .initial = -INFINITY) \
  /* of the invariant's square root */ \
  X(ROUND_OFF, ASIDE, .name = "round_off", .internal = true) \
  /* the sum of the squared step lengths, in the scales */ \
  X(TRAVEL, STEP, .name = "travel", .internal = true) \
  X(STOPPED_BY, EVENT, .name = "stopped_by", .since = 2, .type = CELL_INTEGER, .initial = NAN) \
  X(ENERGY_SCALE, ASIDE, .name = "energy_scale", .since = 2, .initial = NAN) \
  X(STEP_ANGLE, ASIDE, .name = "step_angle", .since = 2, .initial = NAN) \
  X(STEP_NORM, ASIDE, .name = "step_norm", .since = 2, .initial = NAN) \
  /* the bits of job.h; or UNDEFINED_START */ \
  X(UNDEFINED, STEP, .name = "undefined", .since = 2, .internal = true) \
  X(ENERGY_NOISE, ASIDE, .name = "energy_noise", .since = 2, .internal = true) \
  /* the energy error that calls for an audit */ \
  X(AUDIT_ABOVE, EVENT, .name = "audit_above", .since = 2, .internal = true) \
  X(WEIGHTED_DRIFT, ASIDE, .name = "weighted_drift", .since = 3, .initial = NAN) \
  X(FAST_ANGLE, ASIDE, .name = "fast_angle", .since = 3, .initial = NAN) \
  X(SLOW_FREQUENCY, ASIDE, .name = "slow_frequency", .since = 3, .initial = NAN) \
  /* of the invariant, in this window and in the first */ \
  X(WEIGHTED_SUM, STEP, .name = "weighted_sum", .since = 3, .internal = true, .initial = NAN) \
  X(FIRST_WEIGHTED_SUM, ASIDE, .name = "first_weighted_sum", .since = 3, .internal = true, \
    .initial = NAN) \
  /* see frequencies.h */ \
  X(FAST_HALF_TURNS, ASIDE, .name = "fast_half_turns", .since = 3, .internal = true, .initial = NAN) \
  X(FAST_REAL, ASIDE, .name = "fast_real", .since = 3, .internal = true) \
  X(FAST_IMAGINARY, ASIDE, .name = "fast_imaginary", .since = 3, .internal = true) \
  X(CHANGE_REAL, ASIDE, .name = "change_real", .since = 3, .internal = true) \
  X(CHANGE_IMAGINARY, ASIDE, .name = "change_imaginary", .since = 3, .internal = true) \
  X(SLOW_HALF_TURNS, ASIDE, .name = "slow_half_turns", .since = 3, .internal = true, .initial = NAN) \
  X(SLOW_REAL, ASIDE, .name = "slow_real", .since = 3, .internal = true) \
  X(SLOW_IMAGINARY, ASIDE, .name = "slow_imaginary", .since = 3, .internal = true) \
  X(ANGLE_HALF_TURNS, ASIDE, .name = "angle_half_turns", .since = 4, .internal = true)
// clang-format on

enum { UNDEFINED_START = -1 };

/* In memory they are sorted by what changes them. From FIELD_STATE on come the state, each
 * observable's largest change, each observable's first value, the state at the start, the
 * parameters that differ by particle, the scales, and the method's memory. */
#define STEP_IF_STEP(id) id,
#define STEP_IF_EVENT(id)
#define STEP_IF_ASIDE(id)
#define EVENT_IF_STEP(id)
#define EVENT_IF_EVENT(id) id,
#define EVENT_IF_ASIDE(id)
#define ASIDE_IF_STEP(id)
#define ASIDE_IF_EVENT(id)
#define ASIDE_IF_ASIDE(id) id,
#define AS_STEP_FIELD(id, changer, ...) STEP_IF_##changer(FIELD_##id)
#define AS_EVENT_FIELD(id, changer, ...) EVENT_IF_##changer(FIELD_##id)
#define AS_ASIDE_FIELD(id, changer, ...) ASIDE_IF_##changer(FIELD_##id)
// clang-format off
enum {
  FIELDS(AS_STEP_FIELD) FIRST_EVENT_FIELD, LAST_STEP_FIELD = FIRST_EVENT_FIELD - 1,
  FIELDS(AS_EVENT_FIELD) FIRST_ASIDE_FIELD, LAST_EVENT_FIELD = FIRST_ASIDE_FIELD - 1,
  FIELDS(AS_ASIDE_FIELD) FIELD_STATE
};
// clang-format on

#endif
