#include "breakdown/report.h"

#include "breakdown/fit.h"
#include "support/bench.h"

#include <gsl/gsl_cdf.h>

/* The value of a swept setting at a sweep point, or NaN. */
static double swept(const gyro_results *r, const char *name, int64_t point) {
  double value = NAN;
  gyro_results_read(r, "summary", name, point, 1, &value);
  return value;
}

static const char *point_label(const gyro_results *r, int64_t point) {
  static char label[256];
  const char *name;
  *label = '\0';
  for (int c = 1; strcmp(name = gyro_results_column(r, "summary", c), "particles") != 0; c++)
    snprintf(label + strlen(label), sizeof label - strlen(label), "%s %-9.4g", name,
             swept(r, name, point));
  return label;
}

static const char *quantile(const gyro_results *r, const char *name, int64_t point) {
  const double time = value_at(r, "summary", name, point);
  return isnan(time) ? formatted("> %.3g", value_at(r, "summary", "longest_time", point))
                     : formatted("%.3g", time);
}

void report_scan(const gyro_results *r) {
  const int width = (int)strlen(point_label(r, 0));
  printf("%*s %10s %9s %7s %11s %11s  %s\n", width, "", "broke down", "censored", "failed",
         "T(10%)", "T(50%)", "95% interval");
  for (int64_t p = 0; p < gyro_results_rows(r, "summary"); p++)
    printf("%s %10.0f %9.0f %7.0f %11s %11s  %s\n", point_label(r, p),
           value_at(r, "summary", "broke_down", p), value_at(r, "summary", "censored", p),
           value_at(r, "summary", "failed", p), quantile(r, "breakdown_time_q10", p),
           quantile(r, "breakdown_time_q50", p),
           isnan(value_at(r, "summary", "breakdown_time_q50", p))
               ? ""
               : formatted("%s to %s", quantile(r, "breakdown_time_q50_low", p),
                           quantile(r, "breakdown_time_q50_high", p)));
}

/* The size of dt at a sweep point, or 0 if no particle has taken a step. */
static double step_at(const gyro_results *r, int64_t point) {
  const int64_t each = (int64_t)attribute_of(r, "particles_per_point");
  for (int64_t i = point * each; i < (point + 1) * each; i++) {
    const double steps = value_at(r, "particles", "steps", i);
    if (steps > 0) return fabs(value_at(r, "particles", "time", i)) / steps;
  }
  return 0;
}

/* Adds a sweep point's orbits, but for the failed ones and those too short for two windows. The
 * estimator sees a breakdown only at the end of a window, and of the second at the earliest. */
static int add_lifetimes(const gyro_results *r, int64_t point, int group, Lifetime *lifetimes) {
  const int64_t each = (int64_t)attribute_of(r, "particles_per_point");
  const double window = attribute_of(r, "window"), dt = step_at(r, point);
  int count = 0;
  for (int64_t i = point * each; i < (point + 1) * each; i++) {
    const double steps = value_at(r, "particles", "steps", i),
                 at = value_at(r, "particles", "breakdown_step", i);
    if (value_at(r, "particles", "status", i) >= GYRO_NO_CONVERGENCE || steps < 2 * window)
      continue;
    const double after = isnan(at)         ? floor(steps / window) * window
                         : at > 2 * window ? at - window
                                           : 0;
    lifetimes[count++] = (Lifetime){fabs(swept(r, "hbar", point)), after * dt,
                                    isnan(at) ? INFINITY : at * dt, group};
  }
  return count;
}

static Lifetime *room_for(const gyro_results *r) {
  const int64_t particles = gyro_results_rows(r, "particles");
  Lifetime *room = particles < INT32_MAX / 2 ? calloc((size_t)particles, sizeof *room) : NULL;
  if (!room) quit(GYRO_FAILED, "%lld particles are too many to fit", (long long)particles);
  return room;
}

static void print_laws(const Lifetime *lifetimes, int count) {
  static const char *const VERDICTS[] = {"The data favour the power law.",
                                         "The data favour exp(c/hbar).",
                                         "Neither law fits: each is improved by the other's term.",
                                         "The data cannot tell the two laws apart."};
  LawFit fits[LAW_COUNT];
  const Verdict verdict = fit_laws(lifetimes, count, fits);
  if (verdict == TOO_FEW) {
    printf("  No law is fitted: that takes breakdowns at %d values of hbar.\n",
           LEAST_STEPS_WITH_BREAKDOWN);
    return;
  }
  for (Law law = 0; law < LAW_COUNT; law++) {
    const LawFit *f = &fits[law];
    printf("  T = %.3g %s = %.3g (95%%: %.3g to %.3g); log T scatters by %.2g; log-likelihood "
           "%.1f; p = %.2g\n",
           exp(f->intercept), law == LAW_POWER ? "hbar^a, a" : "exp(c/hbar), c", f->slope,
           f->slope_low, f->slope_high, f->spread, f->log_likelihood, f->p_sufficient);
  }
  printf("  %s\n", fits[LAW_POWER].slope_low > 0
                       ? "Breakdown comes sooner at smaller hbar, which is against both laws."
                       : VERDICTS[verdict]);
}

static bool same_tolerance(const gyro_results *r, int64_t a, int64_t b) {
  return !islessgreater(swept(r, "tolerance", a), swept(r, "tolerance", b));
}

void report_laws(const gyro_results *r, double least, double most) {
  if (isnan(swept(r, "hbar", 0))) return;
  const int64_t points = gyro_results_rows(r, "summary");
  Lifetime *lifetimes = room_for(r);
  for (int64_t first = 0; first < points; first++) {
    int64_t earliest = 0;
    while (!same_tolerance(r, earliest, first)) earliest++;
    if (earliest < first) continue;
    int count = 0, groups = 0, broke = 0;
    for (int64_t p = first; p < points; p++) {
      const double hbar = fabs(swept(r, "hbar", p));
      const int added = same_tolerance(r, p, first) && hbar >= least && hbar <= most
                            ? add_lifetimes(r, p, groups, lifetimes + count)
                            : 0;
      count += added, groups += added > 0;
    }
    for (int i = 0; i < count; i++) broke += isfinite(lifetimes[i].by);
    const double tolerance = swept(r, "tolerance", first);
    printf("Laws for %d orbits, of which %d broke down%s:\n", count, broke,
           isnan(tolerance) ? "" : formatted(", at tolerance %g", tolerance));
    print_laws(lifetimes, count);
  }
  free(lifetimes);
}

void report_control(const gyro_results *scan, const gyro_results *control, const char *changed) {
  const int64_t points = gyro_results_rows(scan, "summary");
  if (gyro_results_rows(control, "summary") != points)
    quit(GYRO_BAD_INPUT, "a control cannot change a setting that is swept");
  Lifetime *a = room_for(scan), *b = room_for(control);
  /* The estimator resolves only whole windows, so a small shift means nothing. */
  const double margin = 1.25;
  int moved = 0, tested = 0;
  for (int64_t p = 0; p < points; p++) {
    const int a_count = add_lifetimes(scan, p, 0, a), b_count = add_lifetimes(control, p, 0, b);
    const double scores[] = {log_rank_score(a, a_count, 1 / margin, b, b_count),
                             log_rank_score(a, a_count, margin, b, b_count)};
    const double chance = scores[0] * scores[1] > 0
                              ? 2 * gsl_cdf_ugaussian_Q(fmin(fabs(scores[0]), fabs(scores[1])))
                              : 1;
    tested += scores[0] != 0 || scores[1] != 0;
    if (chance * (double)points >= 0.05) continue;
    moved++;
    printf("  MOVES with the %s: %s T(50%%) %s becomes %s (p = %.1g)\n", changed,
           point_label(scan, p), quantile(scan, "breakdown_time_q50", p),
           quantile(control, "breakdown_time_q50", p), chance);
  }
  printf("  The breakdown time moves by over 25%% with the %s at %d of the %d sweep points that "
         "can show it.\n",
         changed, moved, tested);
  free(a);
  free(b);
}
