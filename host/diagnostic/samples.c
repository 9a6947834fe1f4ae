/* --sample-at, where a step ends at a time */
#include "diagnostic/diagnostic.h"
#include "diagnostic/listed_times.h"

static bool is_wanted(const Plan *plan) { return plan->shape.rules.sums.times.count > 0; }

static gyro_status derive(Plan *plan) {
  model_add_constant(&plan->model, "SAMPLES_WITHIN_STEPS", plan->samples_within_steps);
  return GYRO_OK;
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  warn_about_missed_times(plan, r, "--sample-at", r->shape.rules.sums.times, INT64_MAX, notes);
}

const Diagnostic SAMPLES_DIAGNOSTIC = {
    .name = "samples",
    .hooks = {[ON_START] = true, [ON_LOAD] = true, [ON_STEP] = true},
    .is_wanted = is_wanted,
    .derive = derive,
    .report = report,
};
