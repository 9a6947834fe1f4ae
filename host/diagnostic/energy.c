#include "diagnostic/diagnostic.h"

const Quantity ENERGY_ERROR = {"energy_error", .use = USED_EVERY_STEP, .is_result = true,
                               .tallied = TALLIED_ENERGY_ERROR};
const Quantity START_ENERGY = {"start_energy", .use = USED_EVERY_STEP};
static const Quantity WORK = {"work", .extent = ONE_IF_DRIVEN, .use = USED_EVERY_STEP,
                              .is_result = true, .since = 3};
/* The audits find these two: the energies in play, and the error that rounding explains. */
const Quantity ENERGY_SCALE = {"energy_scale", .is_result = true, .initial = NAN, .since = 2};
const Quantity ENERGY_NOISE = {"energy_noise", .since = 2};

static bool is_wanted(const Plan *plan) {
  return plan->options.statistics && !plan_is_discrete(plan);
}

const Diagnostic ENERGY_DIAGNOSTIC = {
    .name = "energy",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_JUMP] = true},
    .is_wanted = is_wanted,
    .quantities = {&ENERGY_ERROR, &START_ENERGY, &WORK},
};
