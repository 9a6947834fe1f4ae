/* --record-at */
#include "diagnostic/diagnostic.h"

static const Quantity TIMES_PASSED = {"times_passed", OF_THE_CLOCK};
static const Quantity NEXT_READING = {"next_reading", .use = USED_EVERY_STEP, OF_THE_CLOCK};

static bool is_wanted(const Plan *plan) { return plan->shape.rules.listed_times > 0; }

/* A step whose length is not known may pass them all. */
static int rows_a_step(const Plan *plan) {
  const int count = (int)plan->shape.rules.listed_times;
  const double *times = plan->listed_times;
  double longest = plan->model.adapts         ? plan->shape.rules.longest_step
                   : plan->system.scales_time ? INFINITY
                                              : 0;
  for (int64_t point = 0; point < plan->sweep.count; point++)
    longest = fmax(longest, fabs(plan_point(plan, point)[INPUT_DT]));
  int most = 1;
  for (int first = 0, last = 0; last < count; last++) {
    while (times[last] - times[first] > 2 * longest) first++;
    most = GREATER(most, last - first + 1);
  }
  return most;
}

static bool falls_between_steps(const Plan *plan, const double *inputs) {
  const double start = time_value(&plan->times.start, inputs), dt = inputs[INPUT_DT];
  for (int i = 0; i < plan->shape.rules.listed_times; i++)
    if (fabs(remainder((plan->listed_times[i] - start) / dt, 1)) > 1e-6) return true;
  return false;
}

static void review(const Plan *plan, const Notes *notes) {
  for (int64_t point = 0; plan->method->rotates && point < plan->sweep.count; point++) {
    if (!plan->system.scales_time && !falls_between_steps(plan, plan_point(plan, point))) continue;
    WARN(notes,
         "--record-at has times between steps, where the fast variables of %s and its invariant "
         "have no true value; such rows take those on a line between the two steps",
         plan->method->name);
    return;
  }
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const double first = plan->listed_times[0],
               last = plan->listed_times[r->shape.rules.listed_times - 1];
  const Strided passed = results_quantity(r, &TIMES_PASSED, 0);
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (i % r->shape.rules.per_point >= r->shape.rules.record_particles) continue;
    const double start = results_start_time(r, i);
    const bool is_early = results_point(r, i)[INPUT_DT] > 0 ? first < start : last > start,
               is_late = results_at(r, AT_STATUS)[i] == STATUS_FINISHED &&
                         strided_at(passed, i) < (double)r->shape.rules.listed_times;
    if (!is_early && !is_late) continue;
    WARN(notes,
         "--record-at runs from %.15g to %.15g, and particle %lld from %.15g to %.15g; a time "
         "outside its run has no row",
         first, last, (long long)i, start, results_time(r, i));
    return;
  }
}

const Diagnostic TIMETABLE_DIAGNOSTIC = {
    .name = "timetable",
    .hooks = {[ON_START] = true, [ON_WATCH] = true, [ON_CROSSING] = true},
    .is_wanted = is_wanted,
    .quantities = {&TIMES_PASSED, &NEXT_READING},
    .rows = &TRAJECTORY,
    .rows_a_step = rows_a_step,
    .review = review,
    .report = report,
};
