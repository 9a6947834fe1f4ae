#include "diagnostic/diagnostic.h"

static const Quantity FAST_ANGLE = {"fast_angle", .is_result = true, .initial = NAN, .since = 3};
static const Quantity SLOW_FREQUENCY = {"slow_frequency", .is_result = true, .initial = NAN,
                                        .since = 3};

/* The weighted counts of half turns. Only the first window's steps use these and the next. */
static const Quantity FAST_HALF_TURNS = {"fast_half_turns", .initial = NAN, .since = 3};
static const Quantity SLOW_HALF_TURNS = {"slow_half_turns", .initial = NAN, .since = 3};
static const Quantity ANGLE_HALF_TURNS = {"angle_half_turns", .since = 4};
/* The fast phasor, its change in the last step, and the slow phasor. */
static const Quantity FAST_REAL = {"fast_real", .since = 3};
static const Quantity FAST_IMAGINARY = {"fast_imaginary", .since = 3};
static const Quantity CHANGE_REAL = {"change_real", .since = 3};
static const Quantity CHANGE_IMAGINARY = {"change_imaginary", .since = 3};
static const Quantity SLOW_REAL = {"slow_real", .since = 3};
static const Quantity SLOW_IMAGINARY = {"slow_imaginary", .since = 3};

/* It takes its window and its weights from the breakdown estimator, and needs even steps. */
static bool is_wanted(const Plan *plan) {
  return plan->model.has_invariant && !plan_has_own_clock(plan) &&
         BREAKDOWN_DIAGNOSTIC.is_wanted(plan);
}

static bool omits(const Plan *plan, const Quantity *quantity) {
  return quantity == &ANGLE_HALF_TURNS && plan->model.slow_angle == plan->model.angle_count;
}

static gyro_status derive(Plan *plan) {
  model_add_constant(&plan->model, "SLOW_ANGLE", plan->model.slow_angle);
  return GYRO_OK;
}

const Diagnostic FREQUENCIES_DIAGNOSTIC = {
    .name = "frequencies",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_RARE_EVENT] = true},
    .is_wanted = is_wanted,
    .quantities = {&FAST_ANGLE, &SLOW_FREQUENCY, &FAST_HALF_TURNS, &SLOW_HALF_TURNS,
                   &ANGLE_HALF_TURNS, &FAST_REAL, &FAST_IMAGINARY, &CHANGE_REAL, &CHANGE_IMAGINARY,
                   &SLOW_REAL, &SLOW_IMAGINARY},
    .omits = omits,
    .derive = derive,
};
