/* The Lyapunov exponent and MEGNO. docs/chaos.md has the definitions. */
#include "diagnostic/diagnostic.h"

static const Quantity LYAPUNOV = {"lyapunov", .is_result = true, .initial = NAN, OF_THE_ENSEMBLE};
static const Quantity MEGNO = {"megno", .is_result = true, .initial = NAN, OF_THE_ENSEMBLE};
/* kernels/particle/tangent.h and kernels/diagnostics/chaos.h say what these are. */
#define OF_THE_TANGENT .use = USED_EVERY_STEP, OF_THE_ENSEMBLE
static const Quantity TANGENT = {"tangent", "tangent_%s", .extent = PER_VARIABLE, OF_THE_TANGENT};
static const Quantity NORM_WEIGHTS = {"norm_weights", "norm_weight_%s", .extent = PER_VARIABLE,
                                      OF_THE_TANGENT};
static const Quantity LOG_NORM = {"log_norm", OF_THE_TANGENT};
static const Quantity GROWTH = {"growth", OF_THE_TANGENT};
static const Quantity GROWTH_TIME = {"growth_time", OF_THE_TANGENT};
static const Quantity GROWTH_MOMENT = {"growth_moment", OF_THE_TANGENT};
static const Quantity MEGNO_INTEGRAL = {"megno_integral", OF_THE_TANGENT};
static const Quantity VARIED_MEMORY = {"varied_memory", "varied_memory_%s",
                                       .extent = PER_TANGENT_MEMORY, OF_THE_TANGENT};

static bool is_wanted(const Plan *plan) { return plan->options.carries_tangent; }

/* The variables that gyromap starts by itself follow the others, as they would on a neighbouring
 * orbit. */
static void add_first_tangent(Model *m, const Method *method) {
  Graph *g = m->space.g;
  const int n = m->state_count;
  Expr *change = NEW(m->space.arena, Expr, n + 1);
  variables(g, GROUP_B, 0, m->flowing, change);
  const Binding along = {GROUP_A, m->flowing, change};
  if (m->system->scales_time) {
    Expr level;
    derivative_along(g, along, NO_BINDING, 1, &m->first_level, &level);
    change[m->system->level_index] = level;
  }
  derivative_along(g, along, NO_BINDING, n - m->flowing, m->fast_at_rest, change + m->flowing);
  change[n] = method->takes_hbar ? multiply(g, m->hbar, m->hbar) : number(1);
  model_add_apart(m, "first_tangent", 2, n + 1, change);
}

static gyro_status derive(Plan *plan) {
  plan->method->derive_tangent(&plan->model);
  add_first_tangent(&plan->model, plan->method);
  Expr *sizes = vector_new(&plan->model.space);
  TRY(system_read_scales(&plan->system, sizes));
  model_add_written(&plan->model, "given_sizes", 1, plan->system.dimension, sizes);
  return GYRO_OK;
}

static void review(const Plan *plan, const Notes *notes) {
  if (plan->system.may_kink && !plan_is_discrete(plan))
    WARN(notes, "the tangent does not see a force that jumps, as at abs() or if(), so lyapunov and "
                "megno are wrong for an orbit that crosses one; smooth the formula");
}

/* A variable that was at rest, and is driven only later, has far too small a size. */
static void warn_about_sizes(const Plan *plan, const gyro_results *r, const Notes *notes) {
  static const double NOTABLE_EXCESS = 1e3; /* over what a steady drift reaches */
  const Shape *s = &r->shape;
  for (int k = 0; k < plan->system.own_dimension; k++) {
    const int variable = s->first_position + k;
    const Strided weight = results_quantity(r, &NORM_WEIGHTS, variable);
    double most = 0;
    for (int64_t i = 0; i < shape_particles(s) && !plan->system.scales[k].text; i++) {
      const double growth =
          fabs(results_at(r, s->layout.state + variable)[i]) * strided_at(weight, i);
      if (growth > NOTABLE_EXCESS * (1 + results_at(r, AT_STEPS)[i]) &&
          !status_is_failure(results_at(r, AT_STATUS)[i]))
        most = fmax(most, growth);
    }
    if (most == 0) continue;
    WARN(notes,
         "'%s' grew to %.1g times its size at the start. Unless that is an instability, it raises "
         "lyapunov and megno falsely; give its typical size under [scales]",
         plan->system.state.items[variable], most);
    return;
  }
}

static void warn_about_empty_values(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const Strided lyapunov = results_quantity(r, &LYAPUNOV, 0),
                growth = results_quantity(r, &GROWTH, 0),
                time = results_quantity(r, &GROWTH_TIME, 0);
  const long long particles = shape_particles(&r->shape);
  long long lost = 0, blurred = 0;
  double largest = 0;
  for (int64_t i = 0; i < particles; i++) {
    const double status = results_at(r, AT_STATUS)[i];
    if (status == STATUS_RUNNING || status_is_failure(status) || strided_at(time, i) == 0 ||
        !isnan(strided_at(lyapunov, i)))
      continue;
    ++*(isnan(strided_at(growth, i)) ? &lost : &blurred);
    largest = fmax(largest, fabs(strided_at(growth, i)) / strided_at(time, i));
  }
  if (blurred)
    WARN(notes,
         "lyapunov and megno are empty on %lld of %lld orbits, whose exponent of up to %.2g could "
         "be rounding: they are regular, or weakly chaotic. Shorten the run%s",
         blurred, particles, largest, plan->model.in_single ? ", or use --precision double" : "");
  if (lost)
    WARN(notes,
         "%lld of %lld orbits have no lyapunov and megno, because a derivative had no value%s",
         lost, particles,
         plan->method->implicit ? ", or the step was too long for the tangent" : "");
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  warn_about_empty_values(plan, r, notes);
  warn_about_sizes(plan, r, notes);
}

const Diagnostic CHAOS_DIAGNOSTIC = {
    .name = "chaos",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_END] = true},
    .is_wanted = is_wanted,
    .quantities = {&LYAPUNOV, &MEGNO, &TANGENT, &NORM_WEIGHTS, &LOG_NORM, &GROWTH, &GROWTH_TIME,
                   &GROWTH_MOMENT, &MEGNO_INTEGRAL, &VARIED_MEMORY},
    .derive = derive,
    .review = review,
    .report = report,
};
