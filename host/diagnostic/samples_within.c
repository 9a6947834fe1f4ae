/* --sample-at, where a time falls within a step */
#include "diagnostic/diagnostic.h"

static bool is_wanted(const Plan *plan) { return plan->samples_within_steps; }

const Diagnostic SAMPLES_WITHIN_DIAGNOSTIC = {
    .name = "samples_within",
    .hooks = {[ON_WATCH] = true, [ON_CROSSING] = true},
    .is_wanted = is_wanted,
};
