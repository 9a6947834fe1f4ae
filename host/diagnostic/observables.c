#include "diagnostic/diagnostic.h"

const Quantity LARGEST_CHANGE = {"largest_change", "%s_error", .extent = PER_OBSERVABLE,
                                 .use = USED_EVERY_STEP, .is_result = true};
const Quantity FIRST_VALUE = {"first_value", "%s_first", .extent = PER_OBSERVABLE,
                              .use = USED_EVERY_STEP};
static const Quantity LAST_VALUE = {"last_value",      "%s_end",       .extent = PER_OBSERVABLE,
                                    .is_result = true, .initial = NAN, .since = 6};
/* Its largest size before any jump, since the jumps move the first value. */
const Quantity LARGEST_VALUE = {"largest_value", "%s_largest", .extent = PER_OBSERVABLE,
                                OF_COLLISIONS};

static bool is_wanted(const Plan *plan) {
  return plan->options.statistics && plan->shape.observables.count;
}

static bool omits(const Plan *plan, const Quantity *quantity) {
  return quantity == &LARGEST_VALUE && !shape_collides(&plan->shape);
}

static void review(const Plan *plan, const Notes *notes) {
  const Model *m = &plan->model;
  const Names names = plan->shape.integrals;
  for (int i = 0; i < names.count && !plan_is_discrete(plan); i++)
    if (uses_operation(m->space.g, is_switch, 1, &m->turn_rates[m->first_integral + i]))
      inform(notes,
             "the integral '%s' is only of first order in a step in which its integrand jumps",
             names.items[i]);
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const Names names = plan->shape.observables;
  for (int k = 0; k < names.count; k++) {
    const Strided change = results_quantity(r, &LARGEST_CHANGE, k);
    long long count = 0;
    for (int64_t i = 0; i < shape_particles(&r->shape); i++)
      count += !isfinite(strided_at(change, i));
    if (count)
      WARN(notes, "the observable '%s' had no finite value on part of %lld orbit%s", names.items[k],
           count, count > 1 ? "s" : "");
  }
}

const Diagnostic OBSERVABLES_DIAGNOSTIC = {
    .name = "observables",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_END] = true, [ON_JUMP] = true},
    .is_wanted = is_wanted,
    .quantities = {&LARGEST_CHANGE, &FIRST_VALUE, &LAST_VALUE, &LARGEST_VALUE},
    .omits = omits,
    .review = review,
    .report = report,
};
