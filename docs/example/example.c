/* Steps three starts of its own, and prints where they end. */
#include <gyromap/gyromap.h>

int main(void) {
  const double starts[] = {1.7, 1.8, 1.9};
  double ends[3];
  gyro_results *results = NULL;
  gyro_study *study = gyro_study_new();
  const int failed =
      gyro_study_set(study, "system", "figure-eight") || gyro_study_set(study, "hbar", "0.05") ||
      gyro_study_set(study, "steps", "1000") || gyro_study_set_starts(study, "x", starts, 3) ||
      gyro_run(study, &results) || gyro_results_read(results, "particles", "x", 0, 3, ends);
  if (failed) fprintf(stderr, "%s\n", gyro_error());
  for (int i = 0; !failed && i < 3; i++) printf("%g ends at %.17g\n", starts[i], ends[i]);
  gyro_results_release(results);
  gyro_study_release(study);
  return failed;
}
