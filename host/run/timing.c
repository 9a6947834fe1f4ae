#include "run/timing.h"

#include "method/drive.h"

/* Below these, a step's error is that of its rounding. */
static const double LEAST_ERROR_IN_DOUBLE = 1e-16, LEAST_ERROR_IN_SINGLE = 3e-8;

static gyro_status read_listed_times(Plan *plan, const gyro_study *study) {
  const LocatedText text = study_value(study, SET_RECORD_AT);
  Rules *rules = &plan->shape.rules;
  if (!text.text) return GYRO_OK;
  if (study_find(study, SET_RECORD_EVERY))
    return REFUSE_AT(text, "give either --record-at or --record-every, not both");
  TRY(plan_list_times(plan, text, &rules->recorded_times));
  rules->record_every = 0;
  if (!rules->record_particles) rules->recorded_times.count = 0;
  return GYRO_OK;
}

gyro_status timing_read_step_limits(Plan *plan, const gyro_study *study) {
  Rules *rules = &plan->shape.rules;
  const LocatedText longest = study_value(study, SET_LONGEST_STEP),
                    energy = study_value(study, SET_STEP_ENERGY);
  rules->longest_step = INFINITY;
  if (longest.text) TRY(parse_constant(longest, &rules->longest_step));
  if (!(rules->longest_step > 0)) return REFUSE_AT(longest, "the longest step must be positive");
  if (!energy.text) return GYRO_OK;
  TRY(parse_constant(energy, &rules->collisions.step_energy));
  return rules->collisions.step_energy > 0 ? GYRO_OK
                                           : REFUSE_AT(energy, "the energy must be positive");
}

gyro_status timing_read_rules(Plan *plan, const gyro_study *study) {
  Rules *rules = &plan->shape.rules;
  const bool collides = shape_collides(&plan->shape), adapts = study_find(study, SET_STEP_ERROR);
  plan->options.paced = collides && !adapts;
  rules->own_clock = adapts || collides || plan->system.scales_time;
  rules->gives_first_step = study_gives_step(study);
  rules->ends_exactly = study_divides_time(study) && !collides;
  rules->runs_to_time = study_find(study, SET_TIME) && !rules->ends_exactly;
  if (rules->ends_exactly && plan->system.scales_time)
    return REFUSE_AT(
        study_value(study, SET_STEPS),
        "under a time_scale, steps do not divide the time; give --dt, which is the step in s");
  if (study_divides_time(study) && !plan->steps)
    return REFUSE_AT(study_value(study, SET_STEPS),
                     "it takes at least one step to divide the time");
  TRY(timing_read_step_limits(plan, study));
  return read_listed_times(plan, study);
}

/* One that differs by particle and that the setting depends on, or NULL. */
static const char *own_parameter_in(Plan *plan, const TimeSetting *setting) {
  const Names own = plan->shape.own_parameters;
  for (int i = 0; i < own.count; i++)
    if (time_reads_parameter(&plan->times, setting,
                             names_find(plan->system.parameters, own.items[i])))
      return own.items[i];
  return NULL;
}

static gyro_status check_is_shared(Plan *plan, const TimeSetting *setting, const char *advice) {
  const char *name = own_parameter_in(plan, setting);
  return name ? REFUSE_AT(setting->text, "this depends on '%s', which differs by particle; %s",
                          name, advice)
              : GYRO_OK;
}

/* Raises the plan's most steps to those of one course. */
static gyro_status check_course(Plan *plan, double start, double end, double dt) {
  const LocatedText text = plan->times.end.text;
  const Rules *rules = &plan->shape.rules;
  if (!isfinite(end)) return REFUSE_AT(text, "the time is %g for some parameters", end);
  if ((end - start) / dt < 0)
    return rules->own_clock && !rules->gives_first_step
               ? REFUSE_AT(text, "the run goes %s from the time %g, and never reaches %g",
                           dt > 0 ? "forward" : "backward", start, end)
               : REFUSE_AT(text, "steps of dt = %g never reach the time %g; %s", dt, end,
                           start == 0 ? "give both the same sign" : "change the sign of dt");
  if (rules->own_clock) return GYRO_OK;
  if (!((end - start) / dt < 0x1p53))
    return REFUSE_AT(text, "with dt = %g this takes over 2^53 steps", dt);
  plan->steps = GREATER(plan->steps, (uint64_t)steps_to_reach(start, end, dt));
  return GYRO_OK;
}

gyro_status timing_plan(Plan *plan, const gyro_study *study, const gyro_results *stored) {
  const Times *t = &plan->times;
  Rules *rules = &plan->shape.rules;
  if (rules->runs_to_time && study_find(study, SET_STEPS) && !study_divides_time(study))
    return REFUSE_AT(t->end.text,
                     "give either the steps or the time, not both; or give both and no step");
  TRY(check_is_shared(plan, &t->start, "the particles of a sweep point start together"));
  TRY(check_is_shared(
      plan, &t->step,
      "the particles of a sweep point share their step, unless --step-error chooses it"));
  const bool needs_times = rules->own_clock || rules->ends_exactly || t->end.is_formula ||
                           t->start.is_formula || t->start.value.number != 0;
  plan->options.timed = stored ? shape_is_timed(&stored->shape) : needs_times;
  if (needs_times && !plan->options.timed)
    return REFUSE_AT(t->end.text,
                     "this run was begun with one end for all particles, so give a number");
  rules->first_listed = plan->sweep.count * plan->shape.input_count;
  rules->end_time = t->end.is_formula ? 0 : t->end.value.number;
  const bool by_particle = own_parameter_in(plan, &t->end) != NULL;
  for (int64_t point = 0; point < plan->sweep.count; point++) {
    const double *in = plan_point(plan, point), start = time_value(&t->start, in);
    if (!isfinite(start))
      return REFUSE_AT(t->start.text, "the time is %g for some parameters", start);
    if (in[INPUT_DT] < 0 && shape_collides(&plan->shape))
      return REFUSE("collisions cannot be undone, so a run with --background cannot go backward");
    if (rules->runs_to_time && !by_particle)
      TRY(check_course(plan, start, time_value(&t->end, in), in[INPUT_DT]));
  }
  rules->target =
      rules->runs_to_time && (rules->own_clock || by_particle) ? INFINITY : (double)plan->steps;
  return GYRO_OK;
}

static double *values_of(gyro_results *r, const Quantity *quantity) {
  return results_quantity(r, quantity, 0).data;
}

/* A particle that has no start takes no step, wherever it was to end. */
static gyro_status set_end(Plan *plan, gyro_results *r, int64_t i, const double *inputs) {
  const double start = values_of(r, &START_TIME)[i], dt = inputs[INPUT_DT];
  double *end = values_of(r, &END_TIME) + i;
  *end = plan->times.end.text.text ? time_value(&plan->times.end, inputs) : copysign(INFINITY, dt);
  if (strided_at(results_quantity(r, &UNDEFINED, 0), i) == UNDEFINED_START) *end = start;
  return plan->shape.rules.runs_to_time ? check_course(plan, start, *end, dt) : GYRO_OK;
}

gyro_status timing_set_clocks(Plan *plan, gyro_results *r, int64_t first, int64_t count) {
  SCOPED_ARENA arena = {0};
  double *inputs = NEW(&arena, double, plan->shape.input_count);
  for (int64_t i = first; i < first + count; i++) {
    plan_inputs(plan, r, i, inputs);
    values_of(r, &TIME)[i] = values_of(r, &START_TIME)[i] = time_value(&plan->times.start, inputs);
    TRY(set_end(plan, r, i, inputs));
  }
  return GYRO_OK;
}

static bool is_past_last_step(const double *row, const void *results) {
  return row[ROW_STEP] > results_at(results, AT_STEPS)[(int64_t)row[ROW_PARTICLE]];
}

/* Takes back each last step that was cut short, with the rows and sums that it wrote. */
static void rewind_last_steps(gyro_results *r) {
  const Shape *s = &r->shape;
  const int copy = shape_offset(s, &REWIND_COPY);
  double *rewind = values_of(r, &REWIND);
  SCOPED_ARENA arena = {0};
  bool *is_kept = NEW(&arena, bool, shape_extent(s, PER_CHANGING));
  for (int k = 0; k < shape_extent(s, PER_CHANGING); k++)
    is_kept[k] = shape_place(s, shape_changing(s, k))->quantity->outlasts_rewinding;
  for (int64_t i = 0; i < shape_particles(s); i++) {
    if (rewind[i] == COPY_IS_FRESH) rewind[i] = END_IS_FAR;
    if (rewind[i] != STEP_WAS_CUT) continue;
    for (int k = 0; k < shape_extent(s, PER_CHANGING); k++)
      if (!is_kept[k]) results_at(r, shape_changing(s, k))[i] = results_at(r, copy + k)[i];
  }
  for (RowLog *log = r->rows; log < r->rows + s->layout.row_table_count; log++)
    row_log_drop(log, is_past_last_step, r);
  const int64_t bank = s->rules.sums.bank_words;
  for (int64_t i = bank; i < 2 * bank; i++) words_of(&r->sums)[i] = 0;
}

static gyro_status move_ends(Plan *plan, gyro_results *r, bool *has_moved) {
  SCOPED_ARENA arena = {0};
  double *inputs = NEW(&arena, double, plan->shape.input_count);
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    const double before = values_of(r, &END_TIME)[i];
    plan_inputs(plan, r, i, inputs);
    TRY(set_end(plan, r, i, inputs));
    *has_moved |= values_of(r, &END_TIME)[i] != before;
  }
  return GYRO_OK;
}

gyro_status timing_reopen(Plan *plan, gyro_results *r) {
  bool has_moved = false;
  if (plan->options.timed) TRY(move_ends(plan, r, &has_moved));
  double *status = results_at(r, AT_STATUS);
  const double *steps = results_at(r, AT_STEPS);
  const BatchView view = results_view(r);
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    const double target = target_in(&view, i),
                 end = time_or(&view, TALLIED_END_TIME, i, view.rules.end_time);
    if (view.rules.runs_to_time &&
        (view.rules.own_clock ? steps_to_go(&view, i) < 0 : steps[i] > target))
      return REFUSE("--time %g is the time to reach, and a particle has already reached %g", end,
                    results_time(r, i));
    if (steps[i] > target)
      return REFUSE("--steps %.0f counts all steps, and a particle has already taken %.0f", target,
                    steps[i]);
  }
  if (view.rules.own_clock && has_moved) rewind_last_steps(r);
  for (int64_t i = 0; i < shape_particles(&r->shape); i++) {
    const bool has_arrived = steps[i] == target_in(&view, i) ||
                             (view.rules.own_clock && tallied(&view, TALLIED_TIME, i) ==
                                                          tallied(&view, TALLIED_END_TIME, i));
    if (status[i] <= STATUS_FINISHED) status[i] = has_arrived ? STATUS_FINISHED : STATUS_RUNNING;
  }
  return GYRO_OK;
}

void timing_review(const Plan *plan, const Notes *notes) {
  const System *s = &plan->system;
  if (s->scales_time && s->driven && s->may_jump)
    WARN(notes, "under a time_scale the orbit is wrong from where the Hamiltonian jumps in time, "
                "if it does; energy_error then shows the jump. Smooth it, or use --step-error");
  if (!plan->model.adapts) return;
  if (s->has_time_scale) inform(notes, "--step-error chooses the steps, so time_scale is not used");
  const double least = plan->model.in_single ? LEAST_ERROR_IN_SINGLE : LEAST_ERROR_IN_DOUBLE;
  bool too_small = false;
  for (int64_t point = 0; point < plan->sweep.count; point++)
    too_small |= plan_point(plan, point)[INPUT_TOLERANCE] < least;
  if (too_small)
    WARN(notes, "a --step-error under %g is not met, because a step's rounding is larger%s", least,
         plan->model.in_single ? " in single precision" : "");
  if (plan->system.driven && isinf(plan->shape.rules.longest_step) &&
      (plan->system.may_kink || is_zero(drive_angle(&plan->model))))
    inform(notes, "error control sees the drive only where it looks, and may step over a short "
                  "pulse; --longest-step prevents that");
}

void timing_report(const gyro_results *r, const Notes *notes) {
  const Strided steps = results_quantity(r, &ROUNDING_STEPS, 0);
  long long count = 0;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    count += strided_at(steps, i) > 0 && !status_is_failure(results_at(r, AT_STATUS)[i]);
  if (count)
    inform(notes,
           "on %lld of %lld orbits the flow's rounding is in places more than --step-error, so a "
           "smaller one gains little",
           count, (long long)shape_particles(&r->shape));
}
