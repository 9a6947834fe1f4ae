/* The breakdown estimator, and the doubts about what it finds. docs/breakdown.md has the rules. */
#include "diagnostic/diagnostic.h"
#include "results/summary.h"

/* Of the particles of a sweep point: more would move its first quantile. */
static const double NOTABLE_SHARE = 0.1;
/* By how much the error of the state may exceed that of the energy, each over its size. */
static const double ERROR_MARGIN = 4;

static const Quantity MEAN = {"invariant_mean", .is_result = true, .initial = NAN};
static const Quantity AMPLITUDE = {"invariant_amplitude", .is_result = true, .initial = NAN};
static const Quantity DRIFT = {"invariant_drift", .is_result = true, .initial = NAN,
                               .tallied = TALLIED_DRIFT};
static const Quantity BREAKDOWN_TIME = {"breakdown_time", "", .initial = NAN,
                                        .tallied = TALLIED_BREAKDOWN_TIME, OF_THE_CLOCK};
const Quantity BREAKDOWN_STEP = {"breakdown_step",
                                 .time_column = "breakdown_time",
                                 .timed_by = &BREAKDOWN_TIME,
                                 .type = CELL_INTEGER,
                                 .is_result = true,
                                 .initial = NAN,
                                 .tallied = TALLIED_BREAKDOWN_STEP};
const Quantity WEIGHTED_DRIFT = {"weighted_drift", .is_result = true, .initial = NAN, .since = 3};

/* Of the invariant, in this window or in the first. */
static const Quantity WINDOW_SUM = {"window_sum", .use = USED_EVERY_STEP};
static const Quantity WINDOW_LOW = {"window_low", .initial = INFINITY};
static const Quantity WINDOW_HIGH = {"window_high", .initial = -INFINITY};
static const Quantity WEIGHTED_SUM = {"weighted_sum", .use = USED_EVERY_STEP, .initial = NAN,
                                      .since = 3};
static const Quantity FIRST_WEIGHTED_SUM = {"first_weighted_sum", .initial = NAN, .since = 3};
/* Where steps differ in length: the window's so far, and when the last sound window ended. */
static const Quantity WINDOW_SPAN = {"window_span", .use = USED_EVERY_STEP, OF_THE_CLOCK};
static const Quantity SOUND_TIME = {"sound_time", .initial = NAN, .tallied = TALLIED_SOUND_TIME,
                                    OF_THE_CLOCK};
/* The sum of the squared step lengths, in the scales. */
static const Quantity TRAVEL = {"travel", .use = USED_EVERY_STEP, .tallied = TALLIED_TRAVEL};

/* Of the method's own invariant: the round-off of its square root, and its value at step 0. */
static const Quantity ROUND_OFF = {.name = "round_off"};
static const Quantity START_INVARIANT = {"start_invariant", .initial = NAN, .since = 6};
/* Of a formula I: its round-off, the sum of |z dI/dz|, and the windows in which it had no value. */
static const Quantity FORMULA_NOISE = {"formula_noise", .since = 6, .is_of_new_setting = true};
static const Quantity STATE_SENSITIVITY = {"state_sensitivity", .since = 6,
                                           .is_of_new_setting = true};
static const Quantity EMPTY_WINDOWS = {"empty_windows", .since = 6, .is_of_new_setting = true};

/* Each collision starts a map's own invariant afresh. */
static bool is_wanted(const Plan *plan) {
  return plan->options.statistics && plan->model.watches != WATCHES_NONE &&
         !(plan->model.watches == WATCHES_OWN && shape_collides(&plan->shape));
}

static bool omits(const Plan *plan, const Quantity *q) {
  const Watched watches = plan->model.watches;
  const bool uneven = plan_has_own_clock(plan);
  if (q == &BREAKDOWN_TIME) return !plan->options.timed;
  if (q == &SOUND_TIME) return !uneven;
  if (uneven ? q == &WEIGHTED_DRIFT || q == &WEIGHTED_SUM || q == &FIRST_WEIGHTED_SUM
             : q == &WINDOW_SPAN)
    return true;
  if (q == &ROUND_OFF) return !plan->model.has_invariant;
  if (q == &START_INVARIANT) return watches != WATCHES_OWN || !plan->method->starts_at_rest;
  if (q == &FORMULA_NOISE || q == &STATE_SENSITIVITY || q == &EMPTY_WINDOWS)
    return watches != WATCHES_FORMULA;
  return watches == WATCHES_ACTION && q != &MEAN && q != &DRIFT && q != &BREAKDOWN_STEP;
}

/* An older file tells only whether the variables after the positions started at 0. */
static void reopen(gyro_results *r) {
  const Shape *s = &r->shape;
  const int offset = shape_offset(s, &START_INVARIANT);
  for (int64_t i = 0; offset != NOT_HELD && i < shape_particles(s); i++) {
    double *invariant = results_at(r, offset) + i;
    if (!isnan(*invariant) || results_at(r, AT_STATUS)[i] != STATUS_RUNNING) continue;
    *invariant = 0;
    for (int k = s->positions; k < s->state.count; k++)
      if (results_at(r, s->layout.start + k)[i] != 0) *invariant = INFINITY;
  }
}

static bool has_short_windows(const gyro_results *r) {
  for (int64_t point = 0; point < r->shape.point_count; point++) {
    const double *row = r->summary.data + point * SUMMARY_WIDTH;
    if (row[SUMMARY_SHORT_WINDOWS] > NOTABLE_SHARE * row[SUMMARY_PARTICLES]) return true;
  }
  return false;
}

static void note_oscillations_of_errors(const Plan *plan, const gyro_results *r,
                                        const Notes *notes) {
  const Strided start = results_quantity(r, &START_INVARIANT, 0),
                mean = results_quantity(r, &MEAN, 0);
  long long count = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    count += MOST_GROWTH_FROM_START * strided_at(start, i) < strided_at(mean, i);
  if (count)
    inform(notes,
           "on %lld of %lld orbits the invariant of %s is only the sum of its errors, so a "
           "breakdown there means that the map has gone unstable; give --start-offset for an "
           "oscillation to watch, or --invariant for your own",
           count, (long long)shape_particles(&r->shape), plan->method->name);
}

static void warn_about_second_window(const gyro_results *r, const Notes *notes) {
  const Rules *rules = &r->shape.rules;
  const Strided step = results_quantity(r, &BREAKDOWN_STEP, 0);
  long long total = 0;
  bool is_notable = false;
  for (int64_t first = 0; first < shape_particles(&r->shape); first += rules->per_point) {
    long long count = 0;
    for (int64_t i = first; i < first + rules->per_point; i++)
      count += strided_at(step, i) == 2 * (double)rules->window;
    is_notable |= (double)count > NOTABLE_SHARE * (double)rules->per_point;
    total += count;
  }
  if (is_notable)
    WARN(notes,
         "%lld of %lld orbits break down in the second window, the first that is judged. Their "
         "times are only upper bounds, and are false if the window of %lld steps does not span the "
         "invariant's own swings; change --window%s",
         total, (long long)shape_particles(&r->shape), rules->window,
         rules->breakdown_share > 0 ? "" : ", or give --breakdown-at");
}

static void doubt_users_invariant(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const double share = r->shape.rules.breakdown_share;
  const Strided step = results_quantity(r, &BREAKDOWN_STEP, 0),
                mean = results_quantity(r, &MEAN, 0),
                amplitude = results_quantity(r, &AMPLITUDE, 0),
                low = results_quantity(r, &WINDOW_LOW, 0),
                high = results_quantity(r, &WINDOW_HIGH, 0),
                empty = results_quantity(r, &EMPTY_WINDOWS, 0),
                sensitivity = results_quantity(r, &STATE_SENSITIVITY, 0),
                error = results_quantity(r, &ENERGY_ERROR, 0),
                noise = results_quantity(r, &ENERGY_NOISE, 0),
                energy = results_quantity(r, &ENERGY_SCALE, 0);
  const long long particles = shape_particles(&r->shape);
  long long undefined = 0, about_zero = 0, within_error = 0;
  for (int64_t i = 0; i < particles; i++) {
    undefined += strided_at(empty, i) > 0;
    if (!(strided_at(step, i) > 0)) continue;
    const double size = fabs(strided_at(mean, i)),
                 threshold = share > 0 ? share * size : strided_at(amplitude, i);
    about_zero += share > 0 && strided_at(low, i) < 0 && strided_at(high, i) > 0;
    within_error += threshold < ERROR_MARGIN * (strided_at(error, i) - strided_at(noise, i)) /
                                    strided_at(energy, i) * fmax(size, strided_at(sensitivity, i));
  }
  if (undefined)
    WARN(notes,
         "the invariant had no finite value on part of %lld of %lld orbits; no breakdown is found "
         "in such a window, or at all if it is the first",
         undefined, particles);
  if (about_zero)
    WARN(notes,
         "on %lld of %lld orbits the invariant swings through 0, so --breakdown-at, which is a "
         "share of its mean, may have found a false breakdown; leave it out",
         about_zero, particles);
  if (within_error && !plan->as_printed)
    WARN(notes,
         "the breakdown of %lld of %lld orbits may be false, because the method's error, as the "
         "energy shows it, could change the invariant as much; %s, or %s "
         "--breakdown-at",
         within_error, particles, plan->model.adapts ? "lower --step-error" : "shorten the step",
         share > 0 ? "raise" : "give");
}

/* For a run whose particles take numbers of steps that nobody knew beforehand. */
static void warn_about_unjudged(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const double needed = plan_first_judged_window(plan) * (double)r->shape.rules.window;
  long long unjudged = 0, judged = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    const bool is_short = results_at(r, AT_STEPS)[i] < needed;
    judged += !is_short;
    unjudged += is_short && results_at(r, AT_STATUS)[i] == STATUS_FINISHED;
  }
  if (unjudged && (judged || plan_seeks_breakdown(plan)))
    WARN(
        notes,
        "%lld of %lld orbits reach their end in under %.0f steps, too few to show a breakdown, and "
        "yet count as censored; lower --window",
        unjudged, (long long)shape_particles(&r->shape), needed);
}

/* A user who neither seeks a breakdown nor is given one has no use for the window. */
static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  if (!plan->as_printed && !plan_seeks_breakdown(plan) &&
      summary_total(r, SUMMARY_BROKE_DOWN) == 0 && plan->model.watches == WATCHES_OWN)
    return;
  if (isinf(r->shape.rules.target)) warn_about_unjudged(plan, r, notes);
  if (has_short_windows(r))
    WARN(notes,
         "the window of %lld steps is too short for the slow motion of %.0f particles, so their "
         "breakdown times may be false: raise --window",
         r->shape.rules.window, summary_total(r, SUMMARY_SHORT_WINDOWS));
  else if (plan->model.watches == WATCHES_FORMULA)
    warn_about_second_window(r, notes);
  if (plan->model.watches != WATCHES_OWN) doubt_users_invariant(plan, r, notes);
  if (!omits(plan, &START_INVARIANT)) note_oscillations_of_errors(plan, r, notes);
}

const Diagnostic BREAKDOWN_DIAGNOSTIC = {
    .name = "breakdown",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_RARE_EVENT] = true},
    .is_wanted = is_wanted,
    .quantities = {&MEAN, &AMPLITUDE, &DRIFT, &BREAKDOWN_STEP, &WEIGHTED_DRIFT, &WINDOW_SUM,
                   &WINDOW_LOW, &WINDOW_HIGH, &WEIGHTED_SUM, &FIRST_WEIGHTED_SUM, &ROUND_OFF,
                   &TRAVEL, &START_INVARIANT, &FORMULA_NOISE, &STATE_SENSITIVITY, &EMPTY_WINDOWS,
                   &BREAKDOWN_TIME, &WINDOW_SPAN, &SOUND_TIME},
    .omits = omits,
    .reopen = reopen,
    .report = report,
};
