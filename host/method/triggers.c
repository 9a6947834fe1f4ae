#include "method/triggers.h"

#include "abi/job.h"
#include "formula/lookup.h"
#include "method/angles.h"
#include "method/drive.h"

gyro_status check_state_used(const Model *m, const Method *method, LocatedText text, Expr formula) {
  for (int i = m->state_count; i < m->system->state.count; i++) {
    const char *name = m->system->state.items[i];
    if (depends_on(m->space.g, variable(m->space.g, GROUP_A, i), 1, &formula))
      return REFUSE_AT(formula_place_of(text, name),
                       "this uses '%s', which the method '%s' does not have", name, method->name);
  }
  return GYRO_OK;
}

static gyro_status add_stops(Model *m, const Method *method, int count, const LocatedText *texts,
                             Expr *stops) {
  for (int i = 0; i < count; i++) {
    TRY(parse_condition(&m->system->scope, texts[i], &stops[i]));
    TRY(check_state_used(m, method, texts[i], stops[i]));
  }
  use_whole_angles(m, count, stops);
  model_add_written(m, "stops", 2, count, stops);
  return GYRO_OK;
}

static gyro_status add_sections(Model *m, const Method *method, int count, const LocatedText *texts,
                                Expr *sections) {
  Expr laps[MAX_SECTIONS];
  m->section_winds = NEW(m->space.arena, int, count);
  m->section_wraps = NEW(m->space.arena, bool, count);
  m->section_of_time = NEW(m->space.arena, bool, count);
  for (int i = 0; i < count; i++) {
    TRY(parse_formula(&m->system->scope, texts[i], &sections[i]));
    if (!sections[i].varying)
      return REFUSE_AT(texts[i], "this never changes, so it never crosses zero");
    TRY(check_state_used(m, method, texts[i], sections[i]));
    TRY(wind_section(m, texts[i], &sections[i], &laps[i], &m->section_wraps[i]));
    m->section_winds[i] = !is_zero(laps[i]);
    m->section_of_time[i] = !reads_group(m->space.g, GROUP_A, 1, &sections[i]) &&
                            !reads_group(m->space.g, GROUP_B, 1, &sections[i]);
  }
  model_add_written(m, "sections", 2, count, sections);
  model_add_written(m, "section_laps", 1, count, laps);
  return GYRO_OK;
}

bool reads_unresolved(const Model *m, Expr formula) {
  for (int i = m->first_fast; i < m->first_fast + m->fast_count; i++)
    if ((i >= m->flowing || is_zero(m->resolved_flow[i])) &&
        depends_on(m->space.g, variable(m->space.g, GROUP_A, i), 1, &formula))
      return true;
  return false;
}

static bool is_distance(const Graph *g, Expr formula, Lookup *lookup) {
  return is_lookup(g, formula, lookup) && lookup->form.polygon && !lookup_order(lookup);
}

static void add_trends(Model *m, int stops, int count, const Expr *formulas) {
  Graph *g = m->space.g;
  Expr *trends = NEW(m->space.arena, Expr, TREND_WIDTH * count);
  m->stop_polygons = NEW(m->space.arena, int, count);
  m->has_phase = NEW(m->space.arena, int, count);
  for (int i = 0; i < count; i++) {
    const Binding flow = {GROUP_A, m->flowing,
                          vector_of_variables(&(Space){g, m->space.arena, m->flowing}, GROUP_C, 0)};
    Expr *trend = trends + TREND_WIDTH * i;
    Lookup wall;
    trend[TREND_VALUE] = formulas[i];
    if (m->system->kind->is_discrete || reads_unresolved(m, formulas[i])) continue;
    if (i < stops && is_distance(g, formulas[i], &wall)) {
      m->stop_polygons[i] = 1 + wall.table;
      trend[TREND_POINT] = wall.arguments[0], trend[TREND_POINT + 1] = wall.arguments[1];
      model_change_in_step(m, flow, 2, wall.arguments, trend + TREND_VELOCITY);
      continue;
    }
    model_change_in_step(m, flow, 1, formulas + i, trend + TREND_SLOPE);
    trend[TREND_PHASE] = fastest_phase(m, ~0U, flow, 1, formulas + i);
    m->has_phase[i] = !is_zero(trend[TREND_PHASE]);
  }
  model_add_written(m, "trends", 3, TREND_WIDTH * count, trends);
}

gyro_status add_triggers(Model *m, const Method *method, const KernelOptions *options) {
  const int stops = options->stop_count, count = stops + options->section_count;
  Expr *formulas = NEW(m->space.arena, Expr, count);
  TRY(add_stops(m, method, stops, options->stops, formulas));
  TRY(add_sections(m, method, options->section_count, options->sections, formulas + stops));
  add_trends(m, stops, count, formulas);
  return GYRO_OK;
}
