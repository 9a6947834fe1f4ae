#include "method/source.h"

#include "abi/job.h"
#include "method/action.h"
#include "method/angles.h"
#include "method/drive.h"
#include "method/integrals.h"
#include "method/invariant.h"
#include "method/kinds.h"
#include "method/phasors.h"
#include "method/precision.h"
#include "method/survey.h"
#include "method/triggers.h"

#include <math.h>
#include <string.h>

/* In operations: what is too long to inline at each use. */
enum { LARGE_RESIDUAL = 400, FEW_UNKNOWNS = 6 };

static Expr least_margin(const Model *m) {
  Expr least = number(1);
  for (int b = 0, varying = 0; b < m->geometry->block_count; b++) {
    const Expr margin = m->geometry->blocks[b].margin;
    if (is_number(margin) && margin.number > 0) continue;
    least = varying++ ? apply(m->space.g, OP_MIN, least, margin) : margin;
  }
  return least;
}

static void add_first_stage(Model *m, const Expr *seen) {
  Expr outputs[MAX_STATE + SEEN_OBSERVABLES];
  memcpy(outputs, m->flow, (size_t)m->flowing * sizeof *outputs);
  memcpy(outputs + m->flowing, seen, SEEN_OBSERVABLES * sizeof *outputs);
  model_add_function(m, "first_stage", 1, m->flowing + SEEN_OBSERVABLES, outputs);
  model_sign(m, (Signature){{whole_state(m)},
                            .gives = kinds_joined(m, whole_state(m),
                                                  kinds_of_seen(m, 0, SEEN_OBSERVABLES, NULL))});
}

static gyro_status add_observation(Model *m, const Method *method, const KernelOptions *options) {
  System *s = m->system;
  Expr seen[SEEN_OBSERVABLES + MAX_OBSERVABLES] = {
      [SEEN_MARGIN] = least_margin(m),
      [SEEN_ENERGY] = m->energy,
      [SEEN_INVARIANT] = m->has_invariant ? m->invariant : number(NAN)};
  Expr *observables = seen + SEEN_OBSERVABLES;
  if (!s->kind->is_discrete) system_define(s, "energy", m->energy);
  name_integrals(m);
  TRY(choose_invariant(m, method, options->invariant));
  TRY(check_has_no_integral(m, "an invariant", m->watched_text, m->watched));
  TRY(system_read_rest(s, observables));
  TRY(add_integrands(m, method));
  for (int i = 0; i < s->observables.count; i++)
    TRY(check_state_used(m, method,
                         s->definitions[names_find(s->defined, s->observables.items[i])].formula,
                         observables[i]));
  use_whole_angles(m, s->observables.count, observables);
  model_add_function(m, "observe_dynamics", 1, SEEN_OBSERVABLES, seen);
  model_sign(m, (Signature){{whole_state(m)},
                            kinds_of_seen(m, 0, SEEN_OBSERVABLES, seen),
                            .also_in_double = true});
  model_add_call(m, NO_PART, NO_PART);
  if (m->observes_in_stage) add_first_stage(m, seen);
  model_add_written(m, "observables", 2, s->observables.count, observables);
  model_sign(m, (Signature){{whole_state(m)},
                            kinds_of_seen(m, SEEN_OBSERVABLES, s->observables.count, observables),
                            .takes_turns = true,
                            .also_in_double = true});
  return GYRO_OK;
}

static void add_settings(Model *m) {
  const Expr settings[SETTING_COUNT] = {[SETTING_DT] = m->dt,
                                        [SETTING_HBAR] = m->hbar,
                                        [SETTING_TOLERANCE] = model_input(m, INPUT_TOLERANCE),
                                        [SETTING_OFFSET] = model_input(m, INPUT_START_OFFSET),
                                        [SETTING_COS] = model_input(m, INPUT_COS_THETA0),
                                        [SETTING_SIN] = model_input(m, INPUT_SIN_THETA0)};
  model_add_function(m, "settings", 0, SETTING_COUNT, settings);
}

static void add_flow_rounding(Model *m) {
  Expr bounds[MAX_STATE];
  const Expr tables = m->in_single ? model_table_address(m) : number(0);
  rounding_bounds(m->space.g, true, tables, m->flowing, m->flow, bounds);
  model_add_written(m, "flow_rounding", 1, m->flowing, bounds);
}

static void write_macros(int count, const Constant *constants, Text *source) {
  for (int i = 0; i < count; i++)
    text_add(source, "#define %s %d\n", constants[i].name, constants[i].value);
}

static void write_list(const char *name, int count, const int *values, Text *source) {
  text_add(source, "FUNCTION int %s(int i) { return ", name);
  for (int i = 0; i < count; i++) text_add(source, "i == %d ? %d : ", i, values[i]);
  text_add(source, "0; }\n#define %s_LENGTH %d\n", name, count);
}

static void write_table(const NumberList *table, Text *source) {
  text_add(source, "TABLE_DATA double %s[] = {", table->name);
  for (int i = 0; i < table->count; i++) text_add(source, "%a, ", table->values[i]);
  text_add(source, "};\n#define %s_LENGTH %d\n", table->name, table->count);
}

static void write_blocks(const Model *m, const Method *method, Text *source) {
  const Geometry *geometry = m->geometry;
  int coupled[MAX_DIMENSION], sizes[MAX_DIMENSION], coupled_count = 0, size_count = 0, largest = 0;
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    for (int i = 0; i < 4 && !is_zero(k->root); i++) coupled[coupled_count++] = k->index[i];
    if (!k->first_input || !method->has_metric) continue;
    sizes[size_count++] = k->size;
    largest = GREATER(largest, k->size);
  }
  text_add(source, "#define COUPLED_BLOCKS %d\n", coupled_count / 4);
  text_add(source, "#define CONSTANT_BLOCKS %d\n", size_count);
  text_add(source, "#define LARGEST_CONSTANT_BLOCK %d\n", largest);
  write_list("coupled_index", coupled_count, coupled, source);
  write_list("constant_block_size", size_count, sizes, source);
}

static void write_constants(const Model *m, const Method *method, const KernelOptions *options,
                            Text *source) {
  const Constant constants[] = {
      {"STATE", m->state_count},
      {"POSITIONS", m->space.n},
      {"FIRST_POSITION", m->system->kind->oscillator.count},
      {"UNKNOWNS", m->unknowns},
      {"MEMORY", m->memory},
      {"FAST_VARIABLES", m->fast_count},
      {"FIRST_FAST", m->first_fast},
      {"FLOWING", m->flowing},
      {"ANGLES", m->angle_count},
      {"POLAR", m->system->polar.count > 0},
      {"BLOCKS", m->geometry->block_count},
      {"SCALES", m->geometry->scale_count},
      {"CHOOSES_SCALES", m->geometry->scaling == SCALES_CHOSEN},
      {"STOPS_SHORT", method->stops_short},
      {"HAS_METRIC", method->has_metric},
      {"METRIC_ENTRIES", m->geometry->metric_entries},
      {"OBSERVABLES", m->system->observables.count},
      {"INTEGRALS", m->system->integrals.count},
      {"INPUTS", m->geometry->input_count},
      {"OWN_PARAMETERS", options->own_parameter_count},
      {"DISCRETE", m->system->kind->is_discrete},
      {"DRIVEN", m->system->driven},
      {"TIMED", options->timed},
      {"ADAPTS", m->adapts},
      {"SCALES_TIME", m->system->scales_time},
      {"PACED", options->paced},
      {"CLOCK_INDEX", m->system->clock_index},
      {"LEVEL_INDEX", m->system->level_index},
      {"OWN_POSITIONS", m->system->own_dimension},
      {"ROTATES", method->rotates},
      {"HAS_INVARIANT", m->has_invariant},
      {"WATCHES_A_FORMULA", m->watches == WATCHES_FORMULA},
      {"WATCHES_THE_ACTION", m->watches == WATCHES_ACTION},
      {"ACTION_OF_MAP", model_takes_action(m) && action_is_of_map(m, method)},
      {"SMALL_SYSTEM",
       m->unknowns <= 2 && !m->needs_registers && m->step_operations <= SMALL_RESIDUAL},
      {"SINGLE_UNIFORMS", m->singles.uniform_count},
      {"STATISTICS", options->statistics},
      {"HAS_TOLERANCE", options->has_tolerance},
      {"STOPS", options->stop_count},
      {"SECTIONS", options->section_count},
      {"CARRIES_TANGENT", options->carries_tangent},
      {"TANGENT_MEMORY", m->tangent_memory},
      {"SLOW_START", options->slow_start},
  };
  text_add(source, "#define METHOD_FILE \"%s\"\n", method->kernel_file);
  /* Inlined, a large system's formulas take minutes to compile, and fit in no registers anyway. */
  const bool large = m->unknowns > FEW_UNKNOWNS && m->step_operations > LARGE_RESIDUAL;
  text_add(source, "#define FORMULA %s\n", large ? "SEPARATE_FUNCTION" : "SHORT_FORMULA");
  write_macros(COUNT_OF(constants), constants, source);
  write_macros(m->constant_count, m->constants, source);
  write_list("own_parameter", options->own_parameter_count, options->own_parameters, source);
  write_list("angle_index", m->angle_count, m->angles, source);
  write_list("section_winds", options->section_count, m->section_winds, source);
  write_list("stop_polygon", options->stop_count, m->stop_polygons, source);
  write_list("has_phase", options->stop_count + options->section_count, m->has_phase, source);
  write_blocks(m, method, source);
  for (int i = 0; i < m->table_count; i++) write_table(&m->tables[i], source);
}

/* The functions that no step calls are derived before the user's other formulas are read, which
 * then cannot change them, but are written last. */
static void move_to_end(Model *m, int first, int count) {
  Function *moved = NEW(m->space.arena, Function, count), *from = m->functions + first;
  const int later = m->function_count - first - count;
  memcpy(moved, from, (size_t)count * sizeof *from);
  memmove(from, from + count, (size_t)later * sizeof *from);
  memcpy(from + later, moved, (size_t)count * sizeof *from);
}

gyro_status source_derive(Model *m, const Method *method, const KernelOptions *options) {
  add_settings(m);
  add_work_of_switching(m);
  model_add_function(m, "resolved_flow", 1, m->flowing, m->resolved_flow);
  model_sign(m, (Signature){{whole_state(m)}, whole_state(m), .also_in_double = true});
  const bool steps_call_flow =
      m->in_single || options->steps_call_flow || options->stop_count + options->section_count > 0;
  m->first_rare = m->function_count - !steps_call_flow;
  model_add_function(m, "fast_at_rest", 1, m->fast_count + 1, m->fast_at_rest);
  if (m->system->scales_time) { /* the last step calls all those */
    model_add_written(m, "time_rate", 1, 1, &m->time_rate);
    Expr rounding;
    rounding_bounds(m->space.g, true, number(0), 1, &m->time_rate, &rounding);
    model_add_written(m, "time_rate_rounding", 1, 1, &rounding);
    m->first_rare = m->function_count;
    model_add_written(m, "first_level", 1, 1, &m->first_level);
  }
  model_add_function(m, "round_off_sources", 1, 2, m->round_off_sources);
  add_survey_functions(m);
  if (m->in_single) add_size_guides(m);
  if (method->has_metric) add_metric_functions(m);
  TRY(add_scale_functions(m));
  m->rare_count = m->function_count - m->first_rare;
  TRY(add_angles(m));
  TRY(add_observation(m, method, options));
  TRY(add_triggers(m, method, options));
  add_phasors(m, method);
  if (m->watches == WATCHES_FORMULA) add_invariant_formula(m);
  if (m->adapts) add_flow_rounding(m);
  TRY(read_fast_frequency(m));
  return check_has_no_integral(m, "'fast_frequency'", m->system->fast_frequency, m->fast_frequency);
}

gyro_status source_write(Model *m, const Method *method, const KernelOptions *options,
                         Text *source) {
  move_to_end(m, m->first_rare, m->rare_count);
  write_constants(m, method, options, source);
  Library library = {.functions = m->functions,
                     .count = m->function_count,
                     .leading = m->solve_functions,
                     .stepping = m->function_count - m->rare_count,
                     .inputs = geometry_reach(m->geometry) + 2,
                     .lifted_zero = model_input(m, m->geometry->input_count),
                     .table_address = model_table_address(m),
                     .most_operations = MAX_KERNEL_OPERATIONS,
                     .flow = {"flow", 1, m->flowing, .outputs = m->flow},
                     .singles = m->singles};
  if (m->in_single && !m->space.g->too_large) move_step_to_single(m, &library, source);
  if (m->space.g->too_large || !emit_library(m->space.g, &library, source))
    return REFUSE("%s: the formulas and their derivatives take over %d operations", m->system->name,
                  MAX_KERNEL_OPERATIONS);
  return GYRO_OK;
}
