#include "diagnostic/listed_times.h"

static bool has_reached(const gyro_results *r, int64_t particle, double time) {
  const double start = results_start_time(r, particle), dt = results_point(r, particle)[INPUT_DT];
  if (shape_has_own_clock(&r->shape)) return (time - results_time(r, particle)) / dt <= 0;
  return fabs((time - start) / dt) < 0x1p53 &&
         steps_to_reach(start, time, dt) <= results_at(r, AT_STEPS)[particle];
}

void warn_about_missed_times(const Plan *plan, const gyro_results *r, const char *flag,
                             Listing times, int64_t particles, const Notes *notes) {
  const double first = *plan_listed(plan, times), last = plan_listed(plan, times)[times.count - 1];
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (i % r->shape.rules.per_point >= particles) continue;
    const double start = results_start_time(r, i);
    const bool is_forward = results_point(r, i)[INPUT_DT] > 0,
               is_early = is_forward ? first < start : last > start,
               is_late = results_at(r, AT_STATUS)[i] == STATUS_FINISHED &&
                         !has_reached(r, i, is_forward ? last : first);
    if (!is_early && !is_late) continue;
    WARN(notes,
         "%s runs from %.15g to %.15g, and particle %lld from %.15g to %.15g; a time outside its "
         "run has no row or sample of it",
         flag, first, last, (long long)i, start, results_time(r, i));
    return;
  }
}
