/* Derivatives hold high powers of a system's sizes, so extreme units can take them out of the range
 * of a double. An underflow would go unseen, so steps are sampled here. They are taken from
 * where particles ended, since a start often lies on a plane of symmetry, where terms vanish. */
#include "formula/range.h"
#include "run/warnings.h"

#include <math.h>

enum { MOST_SAMPLED = 9 };

/* A constant block's metric is known to the kernel alone. It is of moderate size, as 1 is. */
static double *inputs_of(Arena *arena, const Plan *plan, const gyro_results *r, int64_t i) {
  const Geometry *geometry = &plan->geometry;
  const int first_scale = geometry->input_count + 1,
            count = first_scale + geometry->scale_count + geometry->metric_entries;
  double *inputs = NEW(arena, double, count);
  plan_inputs(plan, r, i, inputs);
  for (int k = first_scale; k < count; k++)
    inputs[k] = k - first_scale < geometry->scale_count
                    ? results_at(r, r->shape.layout.scales + k - first_scale)[i]
                    : 1;
  return inputs;
}

static bool step_is_within_range(const Plan *plan, const gyro_results *r, int64_t i) {
  SCOPED_ARENA arena = {0};
  const Model *m = &plan->model;
  const double *inputs = inputs_of(&arena, plan, r, i);
  const double time = results_time(r, i);
  double *state = NEW(&arena, double, m->state_count), *parts[PART_COUNT];
  for (int k = 0; k < m->state_count; k++) state[k] = results_at(r, r->shape.layout.state + k)[i];
  for (int part = 0; part < PART_COUNT; part++) parts[part] = NEW(&arena, double, m->state_count);
  /* The flow gives the move, unless the method predicts it. */
  const StepCall flow = {{.count = m->flowing, .outputs = m->resolved_flow}, NO_PART, PART_MOVE};
  for (int k = -1; k < m->call_count; k++) {
    const StepCall *call = k < 0 ? &flow : &m->calls[k];
    const Function *f = &call->function;
    double *found = NEW(&arena, double, GREATER(f->count, m->state_count));
    if (!evaluate_within_range(m->space.g,
                               (const double *[GROUP_COUNT]){inputs, state, parts[call->takes],
                                                             parts[PART_CARRY], &time},
                               f->count, f->outputs, found))
      return false;
    parts[call->gives] = found;
  }
  return true;
}

/* The maps judge their solves by the fourth power of the position, in its scales. */
static void warn_about_sizes(const Plan *plan, const gyro_results *r, const Notes *notes) {
  static const double LARGEST_SIZE = 1e75;
  const Shape *s = &r->shape;
  for (int64_t i = 0; plan->method->rotates && i < shape_particles(s); i++) {
    double size = 0;
    for (int k = 0; k < s->positions; k++)
      size = fmax(size, fabs(results_at(r, r->shape.layout.state + s->first_position + k)[i]) /
                            (s->scales.count ? results_at(r, s->layout.scales + k)[i] : 1));
    if (size == 0 || (size < LARGEST_SIZE && size > 1 / LARGEST_SIZE)) continue;
    WARN(notes,
         "the run is not to be trusted, because particle %lld reaches a size of %.1g, which is "
         "beyond the range of the method '%s'; use --method gauss, or other units",
         (long long)i, size, plan->method->name);
    return;
  }
}

void warn_about_extremes(const Plan *plan, const gyro_results *r, const Notes *notes) {
  warn_about_sizes(plan, r, notes);
  const int64_t last = shape_particles(&r->shape) - 1, gaps = LESSER(last, MOST_SAMPLED - 1);
  for (int64_t k = 0; k <= gaps; k++) {
    const int64_t i = k ? last * k / gaps : 0;
    if (step_is_within_range(plan, r, i)) continue;
    WARN(notes,
         "the run is not to be trusted, because for particle %lld the derivatives of the formulas "
         "leave the range of a double; write the system in units that bring its sizes nearer to 1",
         (long long)i);
    return;
  }
}
