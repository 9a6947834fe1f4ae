/* The adiabatic invariant to all orders, and the doubts about it. See docs/action.md. */
#include "method/action.h"
#include "diagnostic/diagnostic.h"

enum { USUAL_TURNS_OF_FLOW = 8, USUAL_TURNS_OF_MAP = 16 };
/* The leading order is seldom worse than this. */
static const double TRUSTED_UNCERTAINTY = 0.01;
/* The action has no amplitude to be its threshold. */
static const double USUAL_BREAKDOWN_SHARE = 0.1;

#define OF_THE_ACTION .initial = NAN, .since = 6, .is_of_new_setting = true
static const Quantity ACTION = {"action", .is_result = true, .is_in_rows = true, OF_THE_ACTION};
static const Quantity ACTION_START = {"action_start", .is_result = true, OF_THE_ACTION};
static const Quantity DRIFT = {"action_drift", .is_result = true, OF_THE_ACTION};
static const Quantity UNCERTAINTY = {"action_uncertainty", .is_result = true, .is_in_rows = true,
                                     OF_THE_ACTION};
static const Quantity DRIFT_UNCERTAINTY = {"action_drift_uncertainty", .is_result = true,
                                           OF_THE_ACTION};
static const Quantity START_UNCERTAINTY = {"start_uncertainty", OF_THE_ACTION};

static bool is_wanted(const Plan *plan) { return model_takes_action(&plan->model); }

static gyro_status derive(Plan *plan) {
  Rules *rules = &plan->shape.rules;
  if (plan->model.watches == WATCHES_ACTION && rules->breakdown_share == 0)
    rules->breakdown_share = USUAL_BREAKDOWN_SHARE;
  const int usual =
      action_is_of_map(&plan->model, plan->method) ? USUAL_TURNS_OF_MAP : USUAL_TURNS_OF_FLOW;
  return add_action(&plan->model, plan->method,
                    plan->model.action_turns ? plan->model.action_turns : usual);
}

static void review(const Plan *plan, const Notes *notes) {
  if (!action_is_of_map(&plan->model, plan->method)) return;
  for (int64_t point = 0; point < plan->sweep.count; point++) {
    const double theta0 = plan_point(plan, point)[INPUT_THETA0];
    if (fmin(fabs(remainder(theta0, 2 * M_PI)), fabs(remainder(2 * theta0, 2 * M_PI))) >=
        NARROWEST_GAP)
      continue;
    WARN(notes, "the action is empty at theta0 = %g, which is too near to a multiple of pi",
         theta0);
    return;
  }
}

/* Of each particle, over all of its values, in rows too. It is NaN where one of them is missing. */
static double *worst_uncertainties(Arena *arena, const gyro_results *r) {
  const Shape *s = &r->shape;
  const Strided last = results_quantity(r, &UNCERTAINTY, 0),
                earlier = results_quantity(r, &DRIFT_UNCERTAINTY, 0);
  double *worst = NEW(arena, double, shape_particles(s));
  for (int64_t i = 0; i < shape_particles(s); i++)
    worst[i] = isnan(strided_at(last, i)) || strided_at(last, i) > strided_at(earlier, i)
                   ? strided_at(last, i)
                   : strided_at(earlier, i);
  const int column = shape_row_extras(s) + shape_row_extra(s, &UNCERTAINTY);
  for (const RowLog *log = r->rows; log < r->rows + s->layout.row_table_count; log++)
    for (int64_t i = 0; i < log->count; i++) {
      const double *row = log->values.data + i * log->width;
      double *own = &worst[(int64_t)row[ROW_PARTICLE]];
      if (isnan(row[column]) || row[column] > *own) *own = row[column];
    }
  return worst;
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  SCOPED_ARENA arena = {0};
  const bool of_map = action_is_of_map(&plan->model, plan->method);
  const double *worst = worst_uncertainties(&arena, r);
  const long long particles = shape_particles(&r->shape);
  long long missing = 0, doubtful = 0, example = 0;
  for (int64_t i = 0; i < particles; i++) {
    missing += isnan(worst[i]) && !status_is_failure(results_at(r, AT_STATUS)[i]);
    if (worst[i] > TRUSTED_UNCERTAINTY && (!doubtful++ || worst[i] > worst[example])) example = i;
  }
  if (missing)
    WARN(notes, "on %lld of %lld orbits the action is empty in places, because %s", missing,
         particles,
         of_map ? "the map fails within its turns, or theta0 does not allow it"
                : "the flow or fast_frequency has no value within its turns, or the one-form is "
                  "not periodic in an angle that goes round");
  if (doubtful)
    WARN(notes,
         "the action is not to be trusted on parts of %lld of %lld orbits: for particle %lld its "
         "relative uncertainty reaches %.2g. %s",
         doubtful, particles, example, worst[example],
         !of_map ? "Either fast_frequency is wrong, or the fast motion is not fast enough there; "
                   "another --action may do better"
         : plan->method->takes_hbar && !plan->as_printed
             ? "With --dt alone the map's oscillation is near round-off; give --hbar, or "
               "fast_frequency for the action of the flow"
         : plan->method->starts_at_rest
             ? "Give the map an oscillation with --start-offset, and try --theta0 2.6; for the "
               "action of the flow, give fast_frequency"
             : "The slow motion is too fast beside theta0; take a shorter step, raise --action, or "
               "try --theta0 2.6");
}

const Diagnostic ACTION_DIAGNOSTIC = {
    .name = "action",
    .hooks = {[ON_START] = true, [ON_RARE_EVENT] = true, [ON_END] = true, [ON_ROW] = true},
    .is_wanted = is_wanted,
    .quantities = {&ACTION, &ACTION_START, &DRIFT, &UNCERTAINTY, &DRIFT_UNCERTAINTY,
                   &START_UNCERTAINTY},
    .derive = derive,
    .review = review,
    .report = report,
};
