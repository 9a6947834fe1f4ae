#include "diagnostic/diagnostic.h"

const Quantity ENERGY_ERROR = {"energy_error", .use = USED_EVERY_STEP, .is_result = true,
                               .tallied = TALLIED_ENERGY_ERROR};
const Quantity START_ENERGY = {"start_energy", .use = USED_EVERY_STEP};
static const Quantity WORK = {"work", .extent = ONE_IF_DRIVEN, .use = USED_EVERY_STEP,
                              .is_result = true, .since = 3};

static bool is_wanted(const Plan *plan) { return plan->options.statistics; }

const Diagnostic ENERGY_DIAGNOSTIC = {
    .name = "energy",
    .hooks = {[ON_START] = true, [ON_STEP] = true},
    .is_wanted = is_wanted,
    .quantities = {&ENERGY_ERROR, &START_ENERGY, &WORK},
};
