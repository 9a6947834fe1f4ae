/* gyro_run() and gyro_resume(): all that comes before and after the stepping. */
#include "base/clock.h"
#include "base/guard.h"
#include "diagnostic/catalogue.h"
#include "file/format.h"
#include "particle/boundary.h"
#include "particle/errors.h"
#include "results/summary.h"
#include "run/runner.h"
#include "run/timing.h"
#include "run/warnings.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

gyro_study *gyro_study_new(void) {
  GUARD(NULL);
  return memory_new(1, sizeof(gyro_study));
}

void gyro_study_release(gyro_study *study) {
  if (!study) return;
  remote_dismiss(&study->team);
  study_release_arrays(study);
  arena_release(&study->arena);
  free(study);
}

static gyro_status read_checkpoint_interval(Run *run) {
  const LocatedText text = study_value(run->study, SET_CHECKPOINT_EVERY);
  TRY(parse_constant(text, &run->checkpoint_every));
  return run->checkpoint_every >= 0
             ? GYRO_OK
             : REFUSE_AT(text, "the time between checkpoints cannot be negative");
}

static void add_listed_numbers(Plan *plan, Program *program) {
  const size_t count = (size_t)plan->listed_count, before = (size_t)program->point_values;
  if (!count) return;
  double *joined = NEW(&plan->arena, double, before + count);
  memcpy(joined, program->points, before * sizeof(double));
  memcpy(joined + before, plan->listed, count * sizeof(double));
  program->points = joined;
  program->point_values += (int64_t)count;
}

static gyro_status open_pool(Run *run) {
  const Shape *shape = &run->plan.shape;
  const System *system = &run->plan.system;
  Program program = {.source = run->plan.source.data,
                     .in_single = run->plan.model.in_single,
                     .points = run->results->points.data,
                     .point_values = shape->point_count * shape->input_count,
                     .tables = {.values = run->results->splines.values.data,
                                .length = run->results->splines.count,
                                .count = system->table_names.count},
                     .view = shape_view(shape),
                     .sum_words = run->plan.sum_words,
                     .record_width = shape->layout.width,
                     .row_width = shape_row_width(shape),
                     .rows_a_step = diagnostics_rows_a_step(&run->plan)};
  for (int table = 0; table < program.tables.count; table++)
    program.tables.forms[table] = tables_form(&system->tables, table, system->table_forms[table]);
  add_listed_numbers(&run->plan, &program);
  Placement placement;
  TRY(plan_placement(run->study, &placement));
  if (run->avoids_gpu) placement.wanted = WANT_CPU;
  TRY(read_checkpoint_interval(run));
  const double started = clock_seconds();
  TRY(pool_open(&run->pool, run->study, &placement, &program, shape_particles(shape)));
  run->compile_seconds = clock_seconds() - started;
  return GYRO_OK;
}

static void set_attributes(Run *run) {
  gyro_results *r = run->results;
  const Shape *shape = &r->shape;
  SCOPED_TEXT study = {0};
  SCOPED_TEXT hardware = {0};
  study_write(run->study, &study);
  pool_describe(&run->pool, &hardware);
  results_set_text(r, "version", gyro_version());
  results_set_text(r, "study", study.data);
  results_set_text(r, "system", run->plan.system.text);
  results_set_text(r, "system_name", run->plan.system.name);
  results_set_text(r, "method", run->plan.method->name);
  results_set_text(r, "hardware", hardware.data);
  if (run->output.path) results_set_text(r, "output", run->output.path);
  results_set_text(r, "state", names_join(&r->arena, shape->state));
  results_set_text(r, "observables", names_join(&r->arena, shape->observables));
  results_set_text(r, "own_parameters", names_join(&r->arena, shape->own_parameters));
  results_set_text(r, "inputs", names_join(&r->arena, shape->inputs));
  results_set_text(r, "swept", names_join(&r->arena, shape->swept));
  results_set_text(r, "scales", names_join(&r->arena, shape->scales));
  results_set_text(r, "angles", names_join(&r->arena, shape->angles));
  results_set_text(r, "hidden", names_join(&r->arena, shape->hidden));
  results_set_text(r, "chart", names_join(&r->arena, shape->chart));
  if (shape->integrals.count)
    results_set_text(r, "orbit_integrals", names_join(&r->arena, shape->integrals));
  if (shape_collides(shape))
    results_set_text(r, "backgrounds", names_join(&r->arena, shape->backgrounds));
  if (run->plan.sum_words) {
    results_set_text(r, "summed_means", names_join(&r->arena, shape->means));
    results_set_text(r, "summed_axes", names_join(&r->arena, shape->axes));
    results_set_integer(r, "sum_words", r->sums.count);
  }
  static const char *const CLOCKS[] = {[COUNTED_CLOCK] = "counted",
                                       [TIMED_CLOCK] = "timed",
                                       [SCALED_CLOCK] = "scaled",
                                       [PACED_CLOCK] = "paced",
                                       [CONTROLLED_CLOCK] = "controlled"};
  results_set_text(r, "clock", CLOCKS[plan_clock(&run->plan)]);
  results_set_integer(r, "order", run->plan.model.order);
  results_set_integer(r, "method_memory", shape->memory);
  if (run->plan.options.carries_tangent)
    results_set_integer(r, "tangent_memory", shape->tangent_memory);
  results_set_integer(r, "driven", shape->driven);
  results_set_integer(r, "first_position", shape->first_position);
  results_set_integer(r, "positions", shape->positions);
  results_set_integer(r, "particles_per_point", shape->rules.per_point);
  results_set_integer(r, "steps", (int64_t)run->plan.steps);
  SCOPED_TEXT end_time = {0};
  const TimeSetting *end = &run->plan.times.end;
  if (end->text.text && !end->is_formula && (shape->rules.end_time != 0 || run->plan.options.timed))
    text_add_number(&end_time, shape->rules.end_time);
  results_set_text(r, "end_time", end_time.length ? end_time.data : "");
  results_set_integer(r, "window", shape->rules.window);
  const char *invariant = run->plan.model.watched_text.text;
  results_set_text(r, "invariant", invariant ? invariant : "");
  results_set_integer(r, "first_judged_window", plan_first_judged_window(&run->plan));
  results_set_integer(r, "watches_breakdown", BREAKDOWN_DIAGNOSTIC.is_wanted(&run->plan));
}

/* Does the part of a run that needs its back ends. Under `auto`, a GPU that fails before it has
 * taken a step gives way to the CPU. */
static gyro_status on_back_ends(Run *run, gyro_status (*work)(Run *run)) {
  int64_t rows[MOST_ROW_TABLES];
  for (int i = 0; i < MOST_ROW_TABLES; i++) rows[i] = run->results->rows[i].count;
  const gyro_status status = work(run);
  if (status != GYRO_FAILED || run->has_stepped || run->avoids_gpu || !error_is_of_gpu())
    return status;
  Placement placement;
  TRY(plan_placement(run->study, &placement));
  if (placement.wanted != WANT_AUTO) return status;
  WARN(&run->study->notes, "auto picks the CPU after all, because %s", gyro_error());
  pool_release(&run->pool);
  run->pool = (BackendPool){0};
  run->avoids_gpu = true;
  for (int i = 0; i < MOST_ROW_TABLES; i++) run->results->rows[i].count = rows[i];
  return work(run);
}

static gyro_status draw_starts(Run *run) {
  if (!run->pool.size) TRY(open_pool(run));
  if (run->plan.sum_words) TRY(words_clear(&run->results->sums, run->plan.sum_words));
  return run_draw_starts(run);
}

/* A new run and an extension are on record from their first step, or a later resume would stop
 * short. */
static gyro_status take_steps(Run *run) {
  if (!run->pool.size) TRY(open_pool(run));
  set_attributes(run);
  const Entry *length = study_length(run->study);
  if (run->output.path && (run->study != &run->merged || (length && !length->folder)))
    TRY(run_checkpoint(run));
  return run_steps(run);
}

static gyro_status check_output_is_no_input(const gyro_study *study, const char *output) {
  SCOPED_ARENA arena = {0};
  struct stat written, read;
  if (stat(output, &written) != 0) return GYRO_OK;
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++) {
    const bool is_input = SETTINGS[e->id].is_path && e->id != SET_OUTPUT && !e->contents;
    const char *paths[] = {is_input ? study_input_path(&arena, e) : NULL,
                           e->folder ? e->value.origin : NULL};
    for (int i = 0; i < COUNT_OF(paths); i++)
      if (paths[i] && stat(paths[i], &read) == 0 && read.st_dev == written.st_dev &&
          read.st_ino == written.st_ino)
        return REFUSE("cannot write %s: it is an input of this study", output);
  }
  return GYRO_OK;
}

static void describe_field(const Plan *plan, gyro_results *r) {
  if (!plan->field.description.length) return;
  results_set_text(r, "field", plan->field.description.data);
  if (plan->field.outline.length) results_set_text(r, "wall", plan->field.outline.data);
  /* A stellarator's is large, and only its sections are drawn with it. */
  SCOPED_TEXT boundary = {0};
  if (plan->chart->is_cylindrical || plan->options.section_count)
    boundary_describe(plan, &boundary);
  if (boundary.length) results_set_text(r, "plasma_boundary", boundary.data);
}

static gyro_status start_new(Run *run) {
  Plan *plan = &run->plan;
  bool force;
  TRY(plan_new_run(plan, run->study));
  run->study = plan->study;
  warn_about_input(plan, run->study);
  TRY(study_switch(run->study, SET_FORCE, &force));
  const Entry *output = study_find(run->study, SET_OUTPUT);
  if (output) TRY(check_output_is_no_input(run->study, output->value.text));
  if (output) TRY(output_claim(&run->output, output->value.text, force));
  TRY(output_check_room(&run->output, &plan->shape));
  TRY(results_allocate(run->results, &plan->shape, run->output.folder));
  memcpy(run->results->points.data, plan->sweep.points.data,
         plan->sweep.points.capacity * sizeof(double));
  describe_field(plan, run->results);
  results_set_text(run->results, "start_columns",
                   names_join(&plan->arena, plan->starts.table.names));
  TRY(tables_copy(&run->results->splines, &plan->system.tables));
  TRY(on_back_ends(run, draw_starts));
  return on_back_ends(run, take_steps);
}

/* The stored study, with the caller's steps and hardware. */
static gyro_status merge_studies(gyro_study *merged, const gyro_study *given,
                                 const gyro_results *stored) {
  TRY(study_read_text(merged, "the stored study", gyro_results_attribute(stored, "study")));
  if (given->column_count) return REFUSE("a resumed run cannot take new starts");
  if (given->table_count) return REFUSE("a resumed run keeps its tables");
  if (study_divides_time(merged) && study_length(given)) /* it keeps its step */
    TRY(study_add(
        merged, (Entry){SET_DT, {.text = ""}, step_of_study(&merged->arena, merged), NULL, NULL}));
  for (int i = 0; i < given->entry_count; i++) {
    Entry entry = given->entries[i];
    if (!SETTINGS[entry.id].resume_may_change)
      return REFUSE_AT(entry.value,
                       "a resumed run keeps its '%s'; only its length and where it runs can change",
                       SETTINGS[entry.id].name);
    entry.folder = NULL;
    TRY(study_add(merged, entry));
  }
  merged->progress = given->progress;
  merged->notes = given->notes;
  merged->team = given->team;
  return GYRO_OK;
}

/* Formats before 4 did not count the turns of a polar angle. */
static void begin_polar_turns(gyro_results *r, const Notes *notes) {
  if (!shape_is_polar(&r->shape)) return;
  double *turns = results_at(r, shape_polar_turns(&r->shape));
  bool begun = false;
  for (int64_t i = 0; i < shape_particles(&r->shape); i++)
    if (isnan(turns[i]) && results_at(r, AT_STATUS)[i] == STATUS_RUNNING)
      turns[i] = 0, begun = true;
  if (begun)
    WARN(notes, "the file holds no turns of '%s', so they are counted from where it is resumed",
         r->shape.state.items[1]);
}

/* Format 1 also kept the metric of a constant omega with each sweep point. */
static void migrate_points(const Plan *plan, gyro_results *r) {
  const int old_width = r->shape.input_count, width = plan->shape.input_count,
            named = plan->shape.inputs.count;
  for (int64_t point = 0; old_width > width && point < r->shape.point_count; point++) {
    double *row = r->points.data + point * width;
    memmove(row, r->points.data + point * old_width, (size_t)named * sizeof(double));
    memcpy(row + named, plan->sweep.points.data + point * width + named,
           (size_t)(width - named) * sizeof(double));
  }
  r->shape.input_count = width;
}

static gyro_status continue_stored(Run *run, const char *path) {
  gyro_study *merged = &run->merged;
  /* First, so that a missing file is not reported as an unwritable one. */
  if (access(path, R_OK) != 0) return REFUSE("cannot read %s: %s", path, strerror(errno));
  TRY(output_claim(&run->output, path, true));
  TRY(results_read(run->results, path, run->output.folder));
  output_keep_additions(&run->output, run->results);
  TRY(merge_studies(merged, run->study, run->results));
  run->study = merged;
  TRY(plan_resumed_run(&run->plan, merged, run->results));
  if (run->plan.steps > strtoull(gyro_results_attribute(run->results, "steps"), NULL, 10))
    TRY(output_check_room(&run->output, &run->plan.shape));
  migrate_points(&run->plan, run->results);
  run->results->shape.rules = run->plan.shape.rules;
  TRY(timing_reopen(&run->plan, run->results));
  diagnostics_reopen(&run->plan, run->results);
  begin_polar_turns(run->results, &merged->notes);
  results_set_integer(run->results, "earlier_steps",
                      (int64_t)summary_total(run->results, SUMMARY_STEPS));
  return on_back_ends(run, take_steps);
}

static gyro_status conclude(Run *run, gyro_status status, gyro_results **results) {
  if (status == GYRO_OK) {
    if (run->plan.particle) report_orbit_errors(&run->plan, run->results, &run->study->notes);
    warn_about_extremes(&run->plan, run->results, &run->study->notes);
    warn_about_failures(&run->plan, run->results, &run->study->notes);
    timing_report(run->results, &run->study->notes);
    diagnostics_report(&run->plan, run->results, &run->study->notes);
  }
  if (status == GYRO_OK || status == GYRO_INTERRUPTED) {
    *results = run->results;
    run->results = NULL;
  }
  return status;
}

static void run_release(Run *run) {
  pool_release(&run->pool);
  output_release(&run->output);
  plan_release(&run->plan);
  spool_release(&run->histogram.bins.values);
  gyro_results_release(run->results);
  arena_release(&run->merged.arena);
}

gyro_status gyro_run(const gyro_study *study, gyro_results **results) {
  if (!study || !results) return REFUSE("gyro_run needs a study and a place for the results");
  *results = NULL;
  GUARD(GYRO_FAILED);
  SCOPED(run_release) Run run = {.study = study, .results = memory_new(1, sizeof(gyro_results))};
  return conclude(&run, start_new(&run), results);
}

gyro_status gyro_resume(const gyro_study *study, const char *path, gyro_results **results) {
  if (!study || !path || !results)
    return REFUSE("gyro_resume needs a study, a path and a place for the results");
  *results = NULL;
  GUARD(GYRO_FAILED);
  SCOPED(run_release) Run run = {.study = study, .results = memory_new(1, sizeof(gyro_results))};
  return conclude(&run, continue_stored(&run, path), results);
}
