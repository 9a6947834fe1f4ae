#include "cli/laws.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The value of a swept setting at a sweep point, or NaN. */
static double swept(const gyro_results *r, const char *name, int64_t point) {
  double value = NAN;
  gyro_results_read(r, "summary", name, point, 1, &value);
  return value;
}

static void print_estimates(const gyro_law *law) {
  printf(" = %.3g (95%%: %.3g to %.3g); log T scatters by %.2g; log-likelihood %.1f; p = %.2g\n",
         law->slope, law->slope_low, law->slope_high, law->spread, law->log_likelihood,
         law->p_sufficient);
}

static void print_fit(const gyro_fit *fit, const char *name) {
  if (fit->verdict == GYRO_TOO_FEW) {
    printf("  No law is fitted: that takes breakdowns at 4 values of %s, and not all in the first "
           "window that is judged.\n",
           name);
    return;
  }
  printf("  T = %.3g %s^a, a", exp(fit->power.intercept), name);
  print_estimates(&fit->power);
  printf("  T = %.3g exp(c/%s), c", exp(fit->exponential.intercept), name);
  print_estimates(&fit->exponential);
  if (fit->power.slope_low > 0)
    printf(
        "  Breakdown comes sooner at smaller %s, so it is not the small parameter of either law.\n",
        name);
  else if (fit->verdict == GYRO_FAVOURS_EXPONENTIAL)
    printf("  The data favour exp(c/%s).\n", name);
  else
    puts(fit->verdict == GYRO_FAVOURS_POWER ? "  The data favour the power law."
         : fit->verdict == GYRO_NEITHER_FITS
             ? "  Neither law fits: each is improved by the other's term."
             : "  The data cannot tell the two laws apart.");
}

gyro_status print_laws(const gyro_results *r, const char *against, double least, double most) {
  const int64_t points = gyro_results_rows(r, "summary");
  int *chosen = calloc((size_t)points, 2 * sizeof *chosen),
      *is_done = chosen ? chosen + points : NULL;
  gyro_status status = chosen ? GYRO_OK : GYRO_FAILED;
  const char *apart = strcmp(against, "tolerance") == 0 ? "" : "tolerance";
  for (int64_t first = 0; first < points && status == GYRO_OK; first++) {
    if (is_done[first]) continue;
    const double tolerance = swept(r, apart, first);
    for (int64_t p = 0; p < points; p++) {
      const double size = fabs(swept(r, against, p));
      const bool is_alike = !islessgreater(swept(r, apart, p), tolerance);
      chosen[p] = is_alike && size >= least && size <= most;
      is_done[p] |= is_alike;
    }
    gyro_fit fit;
    if ((status = gyro_results_fit(r, against, chosen, &fit)) != GYRO_OK) break;
    printf("Laws for %lld orbits, of which %lld broke down", (long long)fit.orbits,
           (long long)fit.broke_down);
    if (!isnan(tolerance)) printf(", at tolerance %g", tolerance);
    puts(":");
    print_fit(&fit, against);
  }
  free(chosen);
  return status;
}
