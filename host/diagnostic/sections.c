#include "diagnostic/diagnostic.h"

static const RowTable SECTION = {
    "section",
    .columns = {PARTICLE_COLUMN,
                STEP_COLUMN,
                TIME_COLUMN,
                STATE_COLUMNS,
                ENERGY_COLUMN,
                INVARIANT_COLUMN,
                OBSERVABLE_COLUMNS,
                {ROW_LABEL, {"section", .type = CELL_INTEGER, .since = 2}},
                {ROW_DETAIL, {"direction", .type = CELL_INTEGER, .initial = 1, .since = 3}}}};

static bool is_wanted(const Plan *plan) { return plan->options.section_count > 0; }

static int rows_a_step(const Plan *plan) { return CROSSINGS_A_STEP * plan->options.section_count; }

static gyro_status derive(Plan *plan) {
  model_add_constant(&plan->model, "SECTIONS_RISE", plan->options.direction != CROSSING_DOWN);
  model_add_constant(&plan->model, "SECTIONS_FALL", plan->options.direction != CROSSING_UP);
  return GYRO_OK;
}

static void review(const Plan *plan, const Notes *notes) {
  bool backward = false;
  for (int64_t point = 0; point < plan->sweep.count; point++)
    backward |= plan_point(plan, point)[INPUT_DT] < 0;
  for (int i = 0; i < plan->options.section_count; i++) {
    const char *text = plan->options.sections[i].text;
    if (plan->model.section_wraps[i])
      WARN(notes,
           "the section '%.200s' is given '%s' from -pi to pi, without its turns, because it does "
           "not hold it linearly and in a whole ratio to its other angles",
           text, plan->system.polar.items[1]);
    if (backward && plan->options.direction == CROSSING_UP && plan->model.section_of_time[i])
      WARN(notes,
           "the run goes backward, so the section '%.200s' is recorded where it falls with time; "
           "for the phases of a forward run, give --section-direction down",
           text);
  }
}

/* A run's last step also records the crossings that lie just past its end. The next step, if there
 * is to be one, finds those itself. */
static bool is_ahead(const double *row, const void *results) {
  const gyro_results *r = results;
  const int64_t particle = (int64_t)row[ROW_PARTICLE];
  return results_at(r, AT_STATUS)[particle] == STATUS_RUNNING &&
         (row[ROW_TIME] - results_time(r, particle)) / results_point(r, particle)[INPUT_DT] > 0;
}

static void reopen(gyro_results *r) { row_log_drop(results_rows(r, &SECTION), is_ahead, r); }

static void report(const Plan *plan, const gyro_results *r, const Notes *notes) {
  if (gyro_results_rows(r, SECTION.name)) return;
  inform(notes, "no orbit crossed a section%s",
         plan->options.direction == CROSSING_BOTH
             ? ""
             : " in the direction that is recorded; try --section-direction both");
}

const Diagnostic SECTIONS_DIAGNOSTIC = {
    .name = "sections",
    .hooks = {[ON_CROSSING] = true},
    .is_wanted = is_wanted,
    .rows = &SECTION,
    .rows_a_step = rows_a_step,
    .derive = derive,
    .review = review,
    .reopen = reopen,
    .report = report,
};
