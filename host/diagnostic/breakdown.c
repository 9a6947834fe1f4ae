#include "diagnostic/diagnostic.h"
#include "results/summary.h"

static const double SHORT_WINDOW_SHARE = 0.1;

static const Quantity MEAN = {"invariant_mean", .is_result = true, .initial = NAN};
static const Quantity AMPLITUDE = {"invariant_amplitude", .is_result = true, .initial = NAN};
static const Quantity DRIFT = {"invariant_drift", .is_result = true, .initial = NAN,
                               .tallied = TALLIED_DRIFT};
const Quantity BREAKDOWN_STEP = {"breakdown_step",     .time_column = "breakdown_time",
                                 .type = CELL_INTEGER, .is_result = true,
                                 .initial = NAN,       .tallied = TALLIED_BREAKDOWN_STEP};
static const Quantity WEIGHTED_DRIFT = {"weighted_drift", .is_result = true, .initial = NAN,
                                        .since = 3};

/* Of the invariant, in this window or in the first. */
static const Quantity WINDOW_SUM = {"window_sum", .use = USED_EVERY_STEP};
static const Quantity WINDOW_LOW = {"window_low", .initial = INFINITY};
static const Quantity WINDOW_HIGH = {"window_high", .initial = -INFINITY};
static const Quantity WEIGHTED_SUM = {"weighted_sum", .use = USED_EVERY_STEP, .initial = NAN,
                                      .since = 3};
static const Quantity FIRST_WEIGHTED_SUM = {"first_weighted_sum", .initial = NAN, .since = 3};
/* Of the invariant's square root. */
static const Quantity ROUND_OFF = {.name = "round_off"};
/* The sum of the squared step lengths, in the scales. */
static const Quantity TRAVEL = {"travel", .use = USED_EVERY_STEP, .tallied = TALLIED_TRAVEL};

static bool is_wanted(const Plan *plan) {
  return plan->options.statistics && plan->model.has_invariant;
}

/* A user who neither seeks a breakdown nor is given one has no use for the window. */
static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  if (!plan->as_printed && !plan_seeks_breakdown(plan) && summary_total(r, SUMMARY_BROKE_DOWN) == 0)
    return;
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    const double *row = r->summary.data + point * SUMMARY_WIDTH;
    if (row[SUMMARY_SHORT_WINDOWS] <= SHORT_WINDOW_SHARE * row[SUMMARY_PARTICLES]) continue;
    WARN(notes,
         "the window of %lld steps is too short for the slow motion of %.0f particles, so their "
         "breakdown times may be false: raise --window",
         r->shape.rules.window, summary_total(r, SUMMARY_SHORT_WINDOWS));
    return;
  }
}

const Diagnostic BREAKDOWN_DIAGNOSTIC = {
    .name = "breakdown",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_RARE_EVENT] = true},
    .is_wanted = is_wanted,
    .quantities = {&MEAN, &AMPLITUDE, &DRIFT, &BREAKDOWN_STEP, &WEIGHTED_DRIFT, &WINDOW_SUM,
                   &WINDOW_LOW, &WINDOW_HIGH, &WEIGHTED_SUM, &FIRST_WEIGHTED_SUM, &ROUND_OFF,
                   &TRAVEL},
    .report = report,
};
