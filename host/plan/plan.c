#include "plan/plan.h"

#include "base/sort.h"

#include <stdlib.h>

void plan_release(Plan *plan) {
  system_release(&plan->system);
  spool_release(&plan->sweep.points);
  times_release(&plan->times);
  starts_release(&plan->starts);
  text_release(&plan->source);
  equilibrium_release(&plan->field);
  tables_release(&plan->profiles);
  arena_release(&plan->completed.arena);
  arena_release(&plan->arena);
}

Listing plan_list(Plan *plan, const double *numbers, int64_t count) {
  const Listing list = {plan->listed_count, count};
  for (int64_t i = 0; i < count; i++)
    APPEND(&plan->arena, plan->listed, plan->listed_count, numbers[i]);
  return list;
}

gyro_status plan_list_times(Plan *plan, LocatedText text, Listing *times) {
  int64_t count, distinct = 0;
  double *values;
  TRY(read_sweep_values(&plan->arena, text, &count, &values));
  sort_ascending(values, count);
  for (int64_t i = 0; i < count; i++)
    if (!i || values[i] != values[i - 1]) values[distinct++] = values[i];
  *times = plan_list(plan, values, distinct);
  return GYRO_OK;
}

bool plan_passes_within_steps(const Plan *plan, Listing times) {
  if (plan_has_own_clock(plan)) return times.count > 0;
  for (int64_t point = 0; point < plan->sweep.count; point++) {
    const double *in = plan_point(plan, point), start = time_value(&plan->times.start, in);
    for (const double *time = plan_listed(plan, times);
         time < plan_listed(plan, times) + times.count; time++) {
      const double steps = (*time - start) / in[INPUT_DT];
      if (steps > 0 && steps < 0x1p53 && falls_within_step(start, *time, in[INPUT_DT])) return true;
    }
  }
  return false;
}

void plan_inputs(const Plan *plan, const gyro_results *r, int64_t particle, double *inputs) {
  const Shape *shape = &r->shape;
  for (int k = 0; k < shape->input_count; k++) inputs[k] = results_point(r, particle)[k];
  for (int k = 0; k < shape->own_parameters.count; k++)
    inputs[plan->options.own_parameters[k]] = results_at(r, shape->layout.parameters + k)[particle];
}

bool plan_seeks_breakdown(const Plan *plan) {
  const Rules *rules = &plan->shape.rules;
  return rules->stop_on_breakdown || rules->breakdown_share > 0 ||
         rules->window != strtoll(SETTINGS[SET_WINDOW].fallback, NULL, 10);
}
