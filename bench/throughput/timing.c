#include "throughput/throughput.h"

Timing time_steps(gyro_study *study, double steps) {
  gyro_results *r;
  must(gyro_study_set(study, "steps", formatted("%.0f", steps)));
  must(gyro_run(study, &r));
  if (value_at(r, "summary", "failed", 0) > 0)
    quit(GYRO_FAILED, "particles failed in:\n%s", gyro_results_attribute(r, "study"));
  Timing t = {.steps = steps,
              .compile_seconds = attribute_of(r, "compile_seconds"),
              .transfer_seconds = attribute_of(r, "transfer_seconds"),
              .stepping_seconds = attribute_of(r, "stepping_seconds"),
              .fp64_peak = attribute_of(r, "fp64_peak")};
  t.rate = value_at(r, "summary", "steps", 0) / t.stepping_seconds;
  snprintf(t.hardware, sizeof t.hardware, "%s", gyro_results_attribute(r, "hardware"));
  gyro_results_release(r);
  return t;
}

Timing time_for(gyro_study *study, double seconds) {
  Timing t = time_steps(study, 32);
  const double compile_seconds = t.compile_seconds;
  while (t.stepping_seconds < seconds / 2)
    t = time_steps(study, ceil(t.steps * fmin(seconds / t.stepping_seconds, 100)));
  t.compile_seconds = compile_seconds;
  return t;
}
