#include "diagnostic/diagnostic.h"

const RowTable TRAJECTORY = {
    "trajectory", .columns = {PARTICLE_COLUMN,
                              STEP_COLUMN,
                              TIME_COLUMN,
                              STATE_COLUMNS,
                              ENERGY_COLUMN,
                              INVARIANT_COLUMN,
                              OBSERVABLE_COLUMNS,
                              {ROW_DETAIL, {"work", .extent = ONE_IF_DRIVEN, .since = 3}}}};

static bool is_wanted(const Plan *plan) { return plan->shape.rules.record_every > 0; }

static void review(const Plan *plan, const Notes *notes) {
  const Rules *rules = &plan->shape.rules;
  if ((double)rules->record_every > rules->target && rules->target > 0)
    WARN(notes, "--record-every is more than the steps, so only step 0 is recorded");
}

const Diagnostic TRAJECTORY_DIAGNOSTIC = {
    .name = "trajectory",
    .hooks = {[ON_START] = true, [ON_EVENT] = true},
    .is_wanted = is_wanted,
    .rows = &TRAJECTORY,
    .review = review,
};
