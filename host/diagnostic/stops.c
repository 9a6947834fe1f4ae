#include "diagnostic/diagnostic.h"

const Quantity STOPPED_BY = {"stopped_by",   .type = CELL_INTEGER, .is_result = true,
                             .initial = NAN, .since = 2,           .tallied = TALLIED_STOP};

/* Of the hit itself, where steps differ in length. */
static const Quantity STOP_TIME = {"stop_time", .is_result = true, .initial = NAN,
                                   .tallied = TALLIED_STOP_TIME, OF_THE_CLOCK};

const RowTable HITS = {"hits", .since = 4,
                       .columns = {PARTICLE_COLUMN,
                                   {ROW_LABEL, {"stop", .type = CELL_INTEGER, .since = 4}},
                                   TIME_COLUMN,
                                   STATE_COLUMNS,
                                   OBSERVABLE_COLUMNS,
                                   ENERGY_COLUMN,
                                   INVARIANT_COLUMN,
                                   STEP_COLUMN}};

static bool is_wanted(const Plan *plan) { return plan->options.stop_count > 0; }

static bool omits(const Plan *plan, const Quantity *quantity) {
  return quantity == &STOP_TIME && !plan_has_own_clock(plan);
}

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  const Strided stopped_by = results_quantity(r, &STOPPED_BY, 0);
  for (int stop = 0; stop < plan->options.stop_count; stop++) {
    long long count = 0;
    for (int64_t i = 0; i < shape_particles(&r->shape); i++)
      count += strided_at(stopped_by, i) == stop && results_at(r, AT_STEPS)[i] == 0;
    if (count)
      WARN(notes,
           "%lld of %lld particles start where '%.200s' already holds; they take no step, and "
           "count as stopped at %s",
           count, (long long)shape_particles(&r->shape), plan->options.stops[stop].text,
           plan->times.start.text.text ? "the start time" : "time 0");
  }
}

const Diagnostic STOPS_DIAGNOSTIC = {
    .name = "stops",
    .hooks = {[ON_START] = true, [ON_CROSSING] = true, [ON_HALT] = true, [ON_JUMP] = true},
    .is_wanted = is_wanted,
    .quantities = {&STOPPED_BY, &STOP_TIME},
    .omits = omits,
    .rows = &HITS,
    .report = report,
};
