/* Judges each orbit by what kernels/diagnostics/audit.h gathered. docs/accuracy.md states the
 * rules. */
#include "results/summary.h"
#include "run/warnings.h"

#include <math.h>
#include <stdlib.h>

/* Below this share of the energies in play, an energy error does not tell against the metric. */
static const double NOTABLE_ERROR = 1e-4;
/* With --hbar the map itself is the subject, and its orbits rightly stray from the flow's. */
static const double PRINTED_ERROR = 0.5, PRINTED_ANGLES = 4;
/* A metric is unfit where DY is this much larger in it than the flow's own rate. */
static const double UNFIT_RATIO = 8;
/* The map's term in hbar changes the flow by about hbar times DY's norm. */
static const double LARGE_DISTORTION = 0.01;
static const double ADVISED_ANGLE_PER_ORDER = 0.05, SHORT_WINDOW_SHARE = 0.1;

typedef enum {
  UNFIT_METRIC,
  LARGE_HBAR,
  LONG_STEP,
  RESONANCE,
  LOST_ENERGY,
  DOUBT_COUNT,
  NO_DOUBT
} Doubt;

typedef struct {
  int64_t particle;
  double dt, hbar, angle, norm, error;
  bool failed, broke_down;
} Orbit;

typedef struct {
  int64_t count;
  Orbit worst;
} Finding;

static Orbit orbit_of(const gyro_results *r, int64_t i) {
  const double *inputs = r->points.data + i / r->shape.rules.per_point * r->shape.input_count;
  const double error =
      results_field(r, FIELD_ENERGY_ERROR)[i] - results_field(r, FIELD_ENERGY_NOISE)[i];
  return (Orbit){.particle = i,
                 .dt = fabs(inputs[INPUT_DT]),
                 .hbar = fabs(inputs[INPUT_HBAR]),
                 .angle = results_field(r, FIELD_STEP_ANGLE)[i],
                 .norm = results_field(r, FIELD_STEP_NORM)[i],
                 .error = error / results_field(r, FIELD_ENERGY_SCALE)[i],
                 .failed = status_is_failure(results_field(r, FIELD_STATUS)[i]),
                 .broke_down = results_field(r, FIELD_BREAKDOWN_STEP)[i] > 0};
}

/* Such a study is about orbits that trade their slow energy with the fast rotation. */
static bool seeks_breakdown(const Rules *rules) {
  return rules->stop_on_breakdown ||
         rules->window != strtoll(SETTINGS[SET_WINDOW].fallback, NULL, 10);
}

/* Where there was no audit the measures are NaN, and raise no doubt. */
static Doubt doubt_about(const Plan *plan, const Orbit *o) {
  const bool distorted = plan->method->takes_hbar && o->hbar * o->norm > LARGE_DISTORTION;
  const bool harmed = o->failed || o->error > fmax(NOTABLE_ERROR, o->angle * o->angle);
  const bool resolved =
      !(o->angle > plan_longest_angle(plan) * (plan->as_printed ? PRINTED_ANGLES : 1));
  if (resolved && o->norm > UNFIT_RATIO * o->angle && (distorted || (o->norm > 1 && harmed)))
    return UNFIT_METRIC;
  if (o->failed) return NO_DOUBT;
  if (distorted && o->hbar >= 1) return LARGE_HBAR;
  if (!resolved) return LONG_STEP;
  if (plan->method->may_resonate &&
      o->error > fmax(NOTABLE_ERROR, pow(o->angle / 2, plan->model.order)))
    return RESONANCE;
  if (plan->as_printed && (o->broke_down || seeks_breakdown(&plan->shape.rules))) return NO_DOUBT;
  return o->error > (plan->as_printed ? PRINTED_ERROR : plan->method->largest_error) ? LOST_ENERGY
                                                                                     : NO_DOUBT;
}

static double severity(Doubt doubt, const Orbit *o) {
  return doubt >= RESONANCE ? o->error : doubt == LONG_STEP ? o->angle : o->hbar * o->norm;
}

static const char *metric_advice(const Plan *plan) {
  if (!plan->method->takes_hbar) return "lower --dt, or use --method gauss, which needs no metric";
  if (plan->system.metric) return "change the system's metric, or use --method midpoint or rk4";
  if (plan->as_printed)
    return "--hbar and --tau take the map as printed, so give --dt alone, which chooses scales, or "
           "set [scales] in the system file";
  if (plan->geometry.scaling == SCALES_NONE)
    return "this file was begun without scales, so run the study anew";
  return plan->system.has_scales
             ? "change or remove [scales] in the system file, or use --method midpoint or rk4"
             : "the scales that suited the start do not suit the whole orbit, so use --method "
               "midpoint or rk4, or set [scales] in the system file";
}

static void explain(const Plan *plan, Doubt doubt, const Orbit *o, Text *text) {
  const char *flag = plan->as_printed ? "--hbar or --tau" : "--dt";
  if (doubt == UNFIT_METRIC)
    text_add(text,
             "the map's metric does not fit the motion: in it a step spans %.2g radians, and the "
             "motion only %.2g; %s",
             o->norm, o->angle, metric_advice(plan));
  else if (doubt == LARGE_HBAR)
    text_add(text,
             "hbar = %g is not small, and changes the flow by about %.2g of itself; to take steps "
             "of this time, give --dt alone",
             o->hbar, o->hbar * o->norm);
  else if (doubt == LONG_STEP)
    text_add(text,
             "the step is too long: dt = %g spans %.2g radians of the motion; lower %s, to a dt of "
             "about %.1g",
             o->dt, o->angle, flag,
             o->dt * ADVISED_ANGLE_PER_ORDER * plan_flow_order(plan) / o->angle);
  else if (doubt == RESONANCE)
    text_add(
        text,
        "the energy error is %.2g of the energies in play, which is more than the step explains: "
        "the "
        "rotation may resonate with the motion; lower --dt, change --theta0, or use --method gauss",
        o->error);
  else
    text_add(text, "the energy error is %.2g of the energies in play; shorten the step with %s%s",
             o->error, flag, plan->method->implicit ? "" : ", or use a method that does not drift");
  if (doubt >= RESONANCE && plan->system.may_jump)
    text_add(text, ". If a formula jumps, smooth it: the flow has no force at a jump");
}

/* A user who neither seeks a breakdown nor is given one has no use for the window. */
static void warn_about_windows(const Plan *plan, const gyro_results *r, const Notes *notes) {
  if (!plan->as_printed && !seeks_breakdown(&r->shape.rules) &&
      summary_total(r, SUMMARY_BROKE_DOWN) == 0)
    return;
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    const double *row = r->summary.data + point * SUMMARY_WIDTH;
    if (row[SUMMARY_SHORT_WINDOWS] <= SHORT_WINDOW_SHARE * row[SUMMARY_PARTICLES]) continue;
    WARN(notes,
         "the window of %lld steps is too short for the slow motion of %.0f particles, so their "
         "breakdown times may be false: raise --window",
         r->shape.rules.window, summary_total(r, SUMMARY_SHORT_WINDOWS));
    return;
  }
}

void warn_about_orbits(const Plan *plan, const gyro_results *r, const Notes *notes) {
  Finding findings[DOUBT_COUNT] = {0};
  const int64_t particles = shape_particles(&r->shape);
  for (int64_t i = 0; i < particles; i++) {
    const Orbit orbit = orbit_of(r, i);
    const Doubt doubt = doubt_about(plan, &orbit);
    if (doubt == NO_DOUBT) continue;
    Finding *found = &findings[doubt];
    if (!found->count++ || severity(doubt, &orbit) > severity(doubt, &found->worst))
      found->worst = orbit;
  }
  for (Doubt doubt = 0; doubt < DOUBT_COUNT; doubt++) {
    const Finding *found = &findings[doubt];
    if (!found->count) continue;
    SCOPED_TEXT text = {0};
    if (particles == 1)
      text_add(&text, "the orbit is not to be trusted, because ");
    else
      text_add(&text, "%lld of %lld orbits are not to be trusted. For particle %lld, ",
               (long long)found->count, (long long)particles, (long long)found->worst.particle);
    explain(plan, doubt, &found->worst, &text);
    WARN(notes, "%s", text.data);
  }
  warn_about_windows(plan, r, notes);
}
