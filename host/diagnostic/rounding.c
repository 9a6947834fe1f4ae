/* The checks and warnings of --precision single. docs/precision.md has the rules. */
#include "diagnostic/diagnostic.h"

/* Of a value's own size, or of the energies in play. Rounding is usually a hundred times less. */
static const double NOTABLE_ROUNDING = 1e-3;
/* Comparisons at a few steps find about this share of the largest rounding at any. */
static const double FOUND_SHARE = 0.125;
/* Of the particles: a note is for what is usual in a run. */
static const double USUAL_SHARE = 0.5;

static const Quantity SIZES = {"sizes", "size_%s", .extent = PER_VARIABLE, .since = 7,
                               .is_of_new_setting = true};
/* The largest error found in a component of the flow, over that component's size. */
static const Quantity FLOW_ROUNDING = {"flow_rounding", .is_result = true, .since = 7,
                                       .is_of_new_setting = true};
static const Quantity LAST_FLOW_ROUNDING = {"last_flow_rounding", .since = 7,
                                            .is_of_new_setting = true};
/* The end of the first window in which rounding was above the threshold of breakdown. */
static const Quantity BLURRED_STEP = {"blurred_step",    .type = CELL_INTEGER,
                                      .is_result = true, .initial = NAN,
                                      .since = 7,        .is_of_new_setting = true};
static const Quantity OBSERVABLE_ROUNDING = {"observable_rounding", "%s_rounding",
                                             .extent = PER_OBSERVABLE, .since = 7,
                                             .is_of_new_setting = true};

static bool is_wanted(const Plan *plan) { return plan->model.in_single; }

static bool omits(const Plan *plan, const Quantity *quantity) {
  if (quantity == &BLURRED_STEP) return !BREAKDOWN_DIAGNOSTIC.is_wanted(plan);
  return quantity == &OBSERVABLE_ROUNDING && !OBSERVABLES_DIAGNOSTIC.is_wanted(plan);
}

/* A float has 2^24 values of one size, and a map at random meets one again after their root. */
static void review(const Plan *plan, const Notes *notes) {
  if (plan_is_discrete(plan) && plan->steps > 1 << 12)
    inform(notes, "in single precision a map's state is a float, so a long orbit may fall into a "
                  "false cycle; check its statistics with --precision double");
}

static void warn_about_orbits(const gyro_results *r, const Notes *notes) {
  const Strided of_flow = results_quantity(r, &FLOW_ROUNDING, 0),
                error = results_quantity(r, &ENERGY_ERROR, 0),
                noise = results_quantity(r, &ENERGY_NOISE, 0),
                scale = results_quantity(r, &ENERGY_SCALE, 0);
  const long long particles = shape_particles(&r->shape);
  long long count = 0, worst = 0;
  double largest = 0;
  for (int64_t i = 0; i < particles; i++) {
    const double share =
        fmax(strided_at(of_flow, i),
             LESSER(strided_at(error, i), strided_at(noise, i)) / strided_at(scale, i));
    count += share > NOTABLE_ROUNDING;
    if (share > largest) largest = share, worst = i;
  }
  if (count)
    WARN(notes,
         "%lld of %lld orbits are not to be trusted in single precision. For particle %lld, "
         "rounding reaches %.2g of the %s; use --precision double, or take any large constant out "
         "of the Hamiltonian and the coordinates",
         count, particles, worst, largest,
         largest == strided_at(of_flow, worst) ? "flow" : "energies in play");
}

static void report_observable(const gyro_results *r, int k, const Notes *notes) {
  const Strided rounding = results_quantity(r, &OBSERVABLE_ROUNDING, k),
                first = results_quantity(r, &FIRST_VALUE, k),
                largest = results_quantity(r, &LARGEST_VALUE, k),
                change = results_quantity(r, &LARGEST_CHANGE, k);
  const char *name = r->shape.observables.items[k];
  const long long particles = shape_particles(&r->shape);
  long long spoilt = 0, only_rounding = 0;
  for (int64_t i = 0; i < particles; i++) {
    const double found = strided_at(rounding, i), moved = strided_at(change, i);
    spoilt += found >
              NOTABLE_ROUNDING * (fmax(fabs(strided_at(first, i)), strided_at(largest, i)) + moved);
    only_rounding += found > FOUND_SHARE * moved;
  }
  if (spoilt)
    WARN(notes,
         "on %lld of %lld orbits single precision rounds the observable '%s' by over %g of its "
         "size, so %s_error is not to be trusted; use --precision double",
         spoilt, particles, name, NOTABLE_ROUNDING, name);
  else if ((double)only_rounding > USUAL_SHARE * (double)particles)
    inform(notes, "on most orbits, %s_error is no more than the rounding of single precision",
           name);
}

static void warn_about_breakdown(const gyro_results *r, const Notes *notes) {
  const Strided step = results_quantity(r, &BLURRED_STEP, 0);
  const long long particles = shape_particles(&r->shape);
  long long count = 0;
  double first = INFINITY;
  for (int64_t i = 0; i < particles; i++) {
    count += strided_at(step, i) > 0;
    first = fmin(first, strided_at(step, i));
  }
  if (count)
    WARN(notes,
         "on %lld of %lld orbits the rounding of single precision grew beyond the threshold of "
         "breakdown, on the first by step %.0f. From their blurred_step on, a breakdown is found "
         "late or not at all; use --precision double",
         count, particles, first);
}

static void note_hidden_drifts(const Plan *plan, const gyro_results *r, const Notes *notes) {
  if (!BREAKDOWN_DIAGNOSTIC.is_wanted(plan) || plan->model.watches == WATCHES_ACTION ||
      plan_has_own_clock(plan))
    return;
  const Strided drift = results_quantity(r, &WEIGHTED_DRIFT, 0);
  long long judged = 0, empty = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    if (results_at(r, AT_STEPS)[i] < 2 * (double)r->shape.rules.window) continue;
    judged++;
    empty += isnan(strided_at(drift, i));
  }
  if ((double)empty > USUAL_SHARE * (double)judged)
    inform(notes,
           "weighted_drift is empty on %lld of %lld orbits: in single precision, a drift is left "
           "out where it could be rounding. There, invariant_drift holds that rounding too",
           empty, judged);
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  warn_about_orbits(r, notes);
  for (int k = 0; k < r->shape.observables.count && !omits(plan, &OBSERVABLE_ROUNDING); k++)
    report_observable(r, k, notes);
  warn_about_breakdown(r, notes);
  note_hidden_drifts(plan, r, notes);
}

const Diagnostic ROUNDING_DIAGNOSTIC = {
    .name = "rounding",
    .hooks = {[ON_RARE_EVENT] = true, [ON_ALARM] = true},
    .is_wanted = is_wanted,
    .quantities = {&SIZES, &FLOW_ROUNDING, &LAST_FLOW_ROUNDING, &BLURRED_STEP,
                   &OBSERVABLE_ROUNDING},
    .omits = omits,
    .review = review,
    .report = report,
};
