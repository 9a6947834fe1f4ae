#include "breakdown/report.h"

#include "breakdown/log_rank.h"
#include "cli/laws.h"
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

/* Lists a sweep point's orbits, but for the failed ones and those too short to be judged. */
static int list_exits(const gyro_results *r, int64_t point, Exit *exits) {
  const int64_t each = (int64_t)attribute_of(r, "particles_per_point");
  const double window = attribute_of(r, "window"), dt = step_at(r, point),
               earliest = attribute_of(r, "first_judged_window") * window;
  int count = 0;
  for (int64_t i = point * each; i < (point + 1) * each; i++) {
    const double steps = value_at(r, "particles", "steps", i),
                 at = value_at(r, "particles", "breakdown_step", i);
    if (value_at(r, "particles", "status", i) < GYRO_NO_CONVERGENCE && steps >= earliest)
      exits[count++] = (Exit){.time = (isnan(at) ? floor(steps / window) * window : at) * dt,
                              .broke = !isnan(at)};
  }
  return count;
}

static Exit *room_for(const gyro_results *r) {
  const int64_t particles = gyro_results_rows(r, "particles");
  Exit *room = particles < INT32_MAX / 2 ? calloc((size_t)particles, sizeof *room) : NULL;
  if (!room) quit(GYRO_FAILED, "%lld particles are too many to compare", (long long)particles);
  return room;
}

void report_laws(const gyro_results *r, double least, double most) {
  if (!isnan(swept(r, "hbar", 0))) must(print_laws(r, "hbar", least, most));
}

void report_control(const gyro_results *scan, const gyro_results *control, const char *changed) {
  const int64_t points = gyro_results_rows(scan, "summary");
  if (gyro_results_rows(control, "summary") != points)
    quit(GYRO_BAD_INPUT, "a control cannot change a setting that is swept");
  Exit *a = room_for(scan), *b = room_for(control);
  /* The estimator resolves only whole windows, so a small shift means nothing. */
  const double margin = 1.25;
  int moved = 0, tested = 0;
  for (int64_t p = 0; p < points; p++) {
    const int a_count = list_exits(scan, p, a), b_count = list_exits(control, p, b);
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
