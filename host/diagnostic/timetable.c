/* --record-at */
#include "diagnostic/diagnostic.h"
#include "diagnostic/listed_times.h"

static const Quantity TIMES_PASSED = {"times_passed", OF_THE_CLOCK};
static const Quantity NEXT_READING = {"next_reading", .use = USED_EVERY_STEP, OF_THE_CLOCK};

static bool is_wanted(const Plan *plan) { return plan->shape.rules.recorded_times.count > 0; }

/* A step whose length is not known may pass them all. */
static int rows_a_step(const Plan *plan) {
  const int count = (int)plan->shape.rules.recorded_times.count;
  const double *times = plan_listed(plan, plan->shape.rules.recorded_times);
  double longest = plan->model.adapts         ? plan->shape.rules.longest_step
                   : plan_has_own_clock(plan) ? INFINITY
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

static void review(const Plan *plan, const Notes *notes) {
  if (plan->method->rotates && plan_passes_within_steps(plan, plan->shape.rules.recorded_times))
    WARN(notes,
         "--record-at has times between steps, where the fast variables of %s and its invariant "
         "have no true value; such rows take those on a line between the two steps",
         plan->method->name);
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  warn_about_missed_times(plan, r, "--record-at", r->shape.rules.recorded_times,
                          r->shape.rules.record_particles, notes);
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
