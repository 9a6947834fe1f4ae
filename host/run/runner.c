#include "run/runner.h"

#include "base/clock.h"
#include "operator/collision_tables.h"
#include "particle/footprint.h"
#include "results/sum_tables.h"

#define TIMED(total, call)                                                                         \
  do {                                                                                             \
    const double started = clock_seconds();                                                        \
    TRY(call);                                                                                     \
    (total) += clock_seconds() - started;                                                          \
  } while (0)

gyro_request run_report(const Run *run, double fraction) {
  const gyro_study *study = run->study;
  return study->progress ? study->progress(study->notes.context, fraction) : GYRO_CONTINUE;
}

static void set_measure(gyro_results *results, const char *name, double value) {
  SCOPED_TEXT text = {0};
  text_add(&text, "%.6g", value);
  results_set_text(results, name, text.data);
}

static int64_t most_steps(const gyro_results *results) {
  double most = 0;
  for (int64_t i = 0; i < shape_particles(&results->shape); i++)
    most = fmax(most, results_at(results, AT_STEPS)[i]);
  return (int64_t)most;
}

static gyro_status save(Run *run) {
  set_measure(run->results, "compile_seconds", run->compile_seconds);
  set_measure(run->results, "transfer_seconds", run->transfer_seconds);
  set_measure(run->results, "stepping_seconds", run->stepping_seconds);
  set_measure(run->results, "fp64_peak", run->pool.members[0]->peak_rate * run->pool.size);
  if (plan_has_own_clock(&run->plan) && run->plan.shape.rules.runs_to_time)
    results_set_integer(run->results, "steps", most_steps(run->results));
  TRY(pool_collect(&run->pool, run->results));
  TRY(tabulate_sums(run->results, run->plan.listed));
  TRY(tabulate_collisions(&run->plan, run->results));
  TRY(tabulate_footprint(&run->plan, run->results));
  TRY(results_complete(run->results));
  TRY(output_save(&run->output, run->results));
  run->last_saved = clock_seconds();
  return GYRO_OK;
}

gyro_status run_checkpoint(Run *run) {
  TRY(results_tally(run->results));
  return save(run);
}

static double steps_left_in(const gyro_results *results, int64_t first, int64_t count) {
  const BatchView view = results_view(results);
  double left = 0;
  for (int64_t i = first; i < first + count; i++)
    left += is_running(&view, i) ? steps_to_go(&view, i) : 0;
  return left;
}

static gyro_status checkpoint_if_due(Run *run, gyro_request request) {
  if (!run->output.path)
    return request == GYRO_STOP ? FAIL("interrupted; without --output, nothing was saved")
                                : GYRO_OK;
  if (request == GYRO_CONTINUE && clock_seconds() - run->last_saved < run->checkpoint_every)
    return GYRO_OK;
  TIMED(run->transfer_seconds, pool_download(&run->pool, run->results));
  TRY(run_checkpoint(run));
  if (request != GYRO_STOP) return GYRO_OK;
  error_set("interrupted; continue with: gyromap resume %s", run->output.path);
  return GYRO_INTERRUPTED;
}

/* `later` is the work of the batches after this one, and `total` that of the whole run. */
static gyro_status run_batch(Run *run, double later, double total) {
  BackendPool *pool = &run->pool;
  TIMED(run->transfer_seconds, pool_upload(pool, run->results));
  TRY(pool_begin(pool, PASS_ADVANCE));
  for (Progress progress = {.live = 1}; progress.live;) {
    TIMED(run->stepping_seconds,
          pool_work(pool, LESSER(REPORT_SECONDS, GREATER(run->checkpoint_every, 1e-3)),
                    run->results, &progress));
    run->has_stepped = true;
    const bool done =
        !progress.live && pool->first + pool->count == shape_particles(&run->plan.shape);
    const gyro_request request =
        run_report(run, done || total == 0 ? 1 : 1 - (later + progress.steps_left) / total);
    if (!done) TRY(checkpoint_if_due(run, request));
  }
  TRY(pool_reduce(pool, &run->histogram));
  TIMED(run->transfer_seconds, pool_download(pool, run->results));
  return GYRO_OK;
}

gyro_status run_steps(Run *run) {
  BackendPool *pool = &run->pool;
  const int64_t particles = shape_particles(&run->plan.shape);
  const double total = steps_left_in(run->results, 0, particles);
  double later = total;
  run->last_saved = clock_seconds();
  for (pool->first = 0; pool->first < particles; pool->first += pool->count) {
    pool->count = LESSER(particles - pool->first, pool->capacity);
    later -= steps_left_in(run->results, pool->first, pool->count);
    TRY(run_batch(run, later, total));
  }
  spool_release(&run->results->histogram.bins.values);
  run->results->histogram = run->histogram;
  run->histogram = (Histogram){0};
  return save(run);
}
