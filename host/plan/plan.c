#include "plan/plan.h"

#include <stdlib.h>

void plan_release(Plan *plan) {
  system_release(&plan->system);
  spool_release(&plan->sweep.points);
  times_release(&plan->times);
  starts_release(&plan->starts);
  text_release(&plan->source);
  equilibrium_release(&plan->field);
  arena_release(&plan->completed.arena);
  arena_release(&plan->arena);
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
