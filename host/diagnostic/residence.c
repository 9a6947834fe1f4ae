/* --mean and --histogram, without --sample-at */
#include "diagnostic/diagnostic.h"

static bool is_wanted(const Plan *plan) {
  return shape_has_sums(&plan->shape) && !plan->shape.rules.sums.times.count;
}

const Diagnostic RESIDENCE_DIAGNOSTIC = {
    .name = "residence",
    .hooks = {[ON_STEP] = true, [ON_CROSSING] = true},
    .is_wanted = is_wanted,
};
