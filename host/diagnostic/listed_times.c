#include "diagnostic/listed_times.h"

void warn_about_missed_times(const Plan *plan, const gyro_results *r, const char *flag,
                             Listing times, const Quantity *count, int64_t particles,
                             const Notes *notes) {
  const double first = *plan_listed(plan, times), last = plan_listed(plan, times)[times.count - 1];
  const Strided passed = results_quantity(r, count, 0);
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (i % r->shape.rules.per_point >= particles) continue;
    const double start = results_start_time(r, i);
    const bool is_early = results_point(r, i)[INPUT_DT] > 0 ? first < start : last > start,
               is_late = results_at(r, AT_STATUS)[i] == STATUS_FINISHED &&
                         strided_at(passed, i) < (double)times.count;
    if (!is_early && !is_late) continue;
    WARN(notes,
         "%s runs from %.15g to %.15g, and particle %lld from %.15g to %.15g; a time outside its "
         "run has no row or sample of it",
         flag, first, last, (long long)i, start, results_time(r, i));
    return;
  }
}
