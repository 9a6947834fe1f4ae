/* --mean and --histogram */
#include "diagnostic/diagnostic.h"
#include "method/angles.h"
#include "method/triggers.h"
#include "results/sum_tables.h"

/* Edges that span up to this many periods were meant to span one. */
static const double ONE_PERIOD = 1 + 1e-9;

/* The last step that is in the first bank. */
static const Quantity SUMMED_STEP = {"summed_step", .use = USED_EVERY_STEP, .initial = -1,
                                     .outlasts_rewinding = true, OF_THE_ENSEMBLE};

static bool is_wanted(const Plan *plan) { return shape_has_sums(&plan->shape); }

static bool omits(const Plan *plan, const Quantity *quantity) {
  return quantity == &SUMMED_STEP && !plan_has_own_clock(plan);
}

/* An angle is taken into the period that begins at the first edge, unless the edges span more. */
static Expr folded(const Plan *plan, Listing list, Expr angle, Expr period) {
  Graph *g = plan->model.space.g;
  const double *edges = plan_listed(plan, list);
  const Expr fits = apply(g, OP_GREATER, scale(ONE_PERIOD, period),
                          number(edges[list.count - 1] - *edges)),
             turns = call(g, OP_FLOOR, divide(g, subtract(g, angle, number(*edges)), period));
  return subtract(g, angle, multiply(g, multiply(g, fits, period), turns));
}

static gyro_status derive(Plan *plan) {
  Model *m = &plan->model;
  const int means = plan->shape.means.count, count = means + plan->shape.axes.count;
  Expr *values = NEW(&plan->arena, Expr, count);
  for (int i = 0; i < count; i++) {
    TRY(parse_formula(&m->system->scope, plan->summed[i], &values[i]));
    TRY(check_state_used(m, plan->method, plan->summed[i], values[i]));
    if (reads_unresolved(m, values[i])) plan->summed_fast_variable = plan->summed[i].text;
    const Expr period = period_of_angle(m, values[i]);
    use_whole_angles(m, 1, &values[i]);
    if (i >= means && !is_zero(period))
      values[i] = folded(plan, plan->shape.rules.sums.edges[i - means], values[i], period);
  }
  model_add_constant(m, "MEANS", means);
  model_add_constant(m, "HISTOGRAM_AXES", count - means);
  model_add_constant(m, "SUMS_OVER_RUN", !plan->shape.rules.sums.times.count);
  model_add_written(m, "summed_values", 2, count, values);
  return GYRO_OK;
}

static void review(const Plan *plan, const Notes *notes) {
  if (plan->summed_fast_variable && (plan->samples_within_steps || plan_has_own_clock(plan)))
    WARN(notes,
         "'%s' is summed between steps, where the fast variables of %s have no true value; they "
         "are taken on a line between the two steps, which makes their oscillation too small",
         plan->summed_fast_variable, plan->method->name);
}

static void report_undefined(const gyro_results *r, const Notes *notes) {
  const RowLog *rows = &r->sum_tables[MEANS_TABLE];
  for (int mean = 0; mean < r->shape.means.count; mean++) {
    long long count = 0;
    for (const double *row = rows->values.data; row < rows->values.data + rows->count * rows->width;
         row += rows->width)
      count += row[SUMMED_WEIGHT] > 0 && isnan(row[FIRST_MEAN + 2 * mean]);
    if (count)
      WARN(notes,
           "'%s' had no finite value for some particles, so %lld of its %lld means are empty",
           r->shape.means.items[mean], count, (long long)rows->count);
  }
}

static void report_outside(const gyro_results *r, const Notes *notes) {
  const RowLog *rows = &r->sum_tables[HISTOGRAM_TABLE];
  const int64_t bins = (int64_t)bins_a_row(&r->shape);
  double inside = 0, outside = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    inside += rows->values.data[i * rows->width + SUMMED_WEIGHT];
    outside += i % bins ? 0 : rows->values.data[i * rows->width + WEIGHT_OUTSIDE];
  }
  if (outside > 0 && inside == 0)
    WARN(notes, "everything lies outside the histogram's bins, or has no value");
  else if (outside > 0)
    inform(notes,
           "%.3g%% of the weight lies outside the histogram's bins, or has no value; the column "
           "outside has it",
           100 / (1 + inside / outside));
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  (void)plan;
  report_undefined(r, notes);
  report_outside(r, notes);
  long long late = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    late += status_is_failure(results_at(r, AT_STATUS)[i]) && results_at(r, AT_STEPS)[i] > 0;
  if (late)
    WARN(notes,
         "%lld failed particles are in the means and the histogram, up to their last good step",
         late);
}

const Diagnostic SUMS_DIAGNOSTIC = {
    .name = "sums",
    .hooks = {[ON_STEP] = true},
    .is_wanted = is_wanted,
    .quantities = {&SUMMED_STEP},
    .omits = omits,
    .derive = derive,
    .review = review,
    .report = report,
};
