/* The audits, and the judgement of each orbit by them. docs/accuracy.md states the rules. */
#include "diagnostic/diagnostic.h"
#include "results/energy_errors.h"

const Quantity STEP_ANGLE = {"step_angle", .is_result = true, .initial = NAN, .since = 2,
                             .tallied = TALLIED_STEP_ANGLE};
static const Quantity STEP_NORM = {"step_norm", .is_result = true, .initial = NAN, .since = 2};
/* The energy error that calls for an audit. */
static const Quantity AUDIT_ABOVE = {"audit_above", .use = USED_EVERY_STEP, .since = 2};

static bool is_wanted(const Plan *plan) { return !plan_is_discrete(plan); }

static bool omits(const Plan *plan, const Quantity *quantity) {
  if (quantity == &STEP_NORM) return !plan->method->has_metric;
  return (quantity == &ENERGY_NOISE || quantity == &AUDIT_ABOVE) &&
         !ENERGY_DIAGNOSTIC.is_wanted(plan);
}

/* With --hbar the map itself is the subject, and its orbits rightly stray from the flow's. */
static const double PRINTED_ERROR = 0.5, PRINTED_ANGLES = 4;
/* A metric is unfit where DY is this much larger in it than the flow's own rate. */
static const double UNFIT_RATIO = 8;
/* The map's term in hbar changes the flow by about hbar times DY's norm. */
static const double LARGE_DISTORTION = 0.01;
static const double ADVISED_ANGLE_PER_ORDER = 0.05;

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

typedef struct {
  Strided error, noise, scale, angle, norm, breakdown_step;
  EnergyErrors energy;
} Measures;

static Orbit orbit_of(const gyro_results *r, const Measures *m, int64_t i) {
  const double *inputs = results_point(r, i);
  return (Orbit){.particle = i,
                 .dt = fabs(inputs[INPUT_DT]),
                 .hbar = fabs(inputs[INPUT_HBAR]),
                 .angle = strided_at(m->angle, i),
                 .norm = strided_at(m->norm, i),
                 .error = (strided_at(m->error, i) - strided_at(m->noise, i) -
                           error_hidden_by_drag(&m->energy, i)) /
                          strided_at(m->scale, i),
                 .failed = status_is_failure(results_at(r, AT_STATUS)[i]),
                 .broke_down = strided_at(m->breakdown_step, i) > 0};
}

/* Where there was no audit the measures are NaN, and raise no doubt. */
static Doubt doubt_about(const Plan *plan, const Orbit *o) {
  const bool distorted = plan->method->takes_hbar && o->hbar * o->norm > LARGE_DISTORTION;
  const bool harmed = o->failed || o->error > fmax(NOTABLE_ENERGY, o->angle * o->angle);
  const bool resolved =
      plan->model.adapts ||
      !(o->angle > plan_longest_angle(plan) * (plan->as_printed ? PRINTED_ANGLES : 1));
  if (resolved && o->norm > UNFIT_RATIO * o->angle && (distorted || (o->norm > 1 && harmed)))
    return UNFIT_METRIC;
  if (o->failed) return NO_DOUBT;
  if (distorted && o->hbar >= 1) return LARGE_HBAR;
  if (!resolved) return LONG_STEP;
  if (plan->method->may_resonate &&
      o->error > fmax(NOTABLE_ENERGY, pow(o->angle / 2, plan->model.order)))
    return RESONANCE;
  if (plan->as_printed && (o->broke_down || plan_seeks_breakdown(plan))) return NO_DOUBT;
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
  else if (plan->model.adapts)
    text_add(text, "the energy error is %.2g of the energies in play; lower --step-error",
             o->error);
  else
    text_add(text, "the energy error is %.2g of the energies in play; shorten the step with %s%s",
             o->error, flag, plan->method->implicit ? "" : ", or use a method that does not drift");
  if (doubt >= RESONANCE && plan->model.in_single)
    text_add(text, ". If --precision double cures it, the cause is rounding");
  if (doubt >= RESONANCE && plan->system.may_jump)
    text_add(text, ". If a formula jumps, smooth it: the flow has no force at a jump");
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const Measures measures = {results_quantity(r, &ENERGY_ERROR, 0),
                             results_quantity(r, &ENERGY_NOISE, 0),
                             results_quantity(r, &ENERGY_SCALE, 0),
                             results_quantity(r, &STEP_ANGLE, 0),
                             results_quantity(r, &STEP_NORM, 0),
                             results_quantity(r, &BREAKDOWN_STEP, 0),
                             energy_errors_of(r)};
  Finding findings[DOUBT_COUNT] = {0};
  const int64_t particles = shape_particles(&r->shape);
  for (int64_t i = 0; i < particles; i++) {
    const Orbit orbit = orbit_of(r, &measures, i);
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
}

const Diagnostic AUDIT_DIAGNOSTIC = {
    .name = "audit",
    .hooks = {[ON_RARE_EVENT] = true, [ON_ALARM] = true},
    .is_wanted = is_wanted,
    .quantities = {&ENERGY_SCALE, &STEP_ANGLE, &STEP_NORM, &ENERGY_NOISE, &AUDIT_ABOVE},
    .omits = omits,
    .report = report,
};
