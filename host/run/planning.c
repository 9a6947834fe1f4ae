#include "run/planning.h"

#include "diagnostic/catalogue.h"
#include "ensemble/checks.h"
#include "method/catalogue.h"
#include "particle/backgrounds.h"
#include "particle/catalogue.h"
#include "particle/field_system.h"
#include "particle/footprint.h"
#include "particle/motion.h"
#include "particle/placing.h"
#include "particle/plasma_review.h"
#include "results/columns.h"
#include "run/discrete_rules.h"
#include "run/sum_rules.h"
#include "run/timing.h"

#include <string.h>
#include <unistd.h>

static gyro_status load_on_field(Plan *plan, const gyro_study *study) {
  TRY(field_system_load(plan, study));
  field_system_complete_study(plan, study);
  return GYRO_OK;
}

static gyro_status load_system(Plan *plan, const gyro_study *study) {
  plan->study = study;
  plan->particle = particle_model_of(study);
  plan->system.keeps_time = study_find(study, SET_STEP_ERROR) != NULL;
  if (plan->particle) return load_on_field(plan, study);
  const Entry *entry = study_find(study, SET_SYSTEM);
  const Names builtin = builtin_system_names(&plan->arena),
              models = particle_model_names(&plan->arena);
  if (!entry)
    return REFUSE("no system is set: give --system with a file or one of %s, %s",
                  names_join(&plan->arena, builtin), names_join(&plan->arena, models));
  if (!entry->contents && names_find(models, entry->value.text) >= 0 &&
      access(study_input_path(&plan->arena, entry), F_OK) != 0)
    return REFUSE("the system %s needs --field, with an equilibrium file", entry->value.text);
  const bool is_builtin = names_find(builtin, entry->value.text) >= 0;
  const char *path = study_input_path(&plan->arena, entry),
             *name = is_builtin ? entry->value.text : path;
  if (is_builtin && !entry->contents && builtin_gives_way(name, path))
    name = strchr(path, '/') ? path : arena_format(&plan->arena, "./%s", path);
  TRY(entry->contents ? system_parse(&plan->system, name, entry->contents)
                      : system_load(&plan->system, name));
  if (chart_of_system(&plan->system, study)) return load_on_field(plan, study);
  const FieldChart *chart = chart_of_system(&plan->system, NULL);
  const gyro_status status =
      system_load_tables(&plan->system, study->tables, study->table_count, 0, &study->notes);
  return status != GYRO_OK && chart
             ? REFUSE("%s takes its tables from a field: give --field, with %s", name, chart->files)
             : status;
}

static gyro_status read_rules(Plan *plan, const gyro_study *study) {
  uint64_t window = 0, every = 0, recorded = INT64_MAX;
  int on_breakdown;
  TRY(study_integer(study, SET_STEPS, 0, INT64_MAX, &plan->steps));
  TRY(study_integer(study, SET_WINDOW, 2, INT64_MAX, &window));
  TRY(study_integer(study, SET_RECORD_PARTICLES, 0, INT64_MAX, &recorded));
  if (study_find(study, SET_RECORD_PARTICLES)) every = 1;
  TRY(study_integer(study, SET_RECORD_EVERY, 0, INT64_MAX, &every));
  TRY(study_choice(study, SET_ON_BREAKDOWN, &on_breakdown));
  plan->shape.rules = (Rules){.per_point = 1,
                              .window = (long long)window,
                              .record_every = recorded ? (long long)every : 0,
                              .record_particles = (long long)recorded,
                              .stop_on_breakdown = on_breakdown,
                              .target = (double)plan->steps,
                              .per_window = 1 / (double)window};
  const LocatedText share = study_value(study, SET_BREAKDOWN_AT);
  if (!share.text) return GYRO_OK;
  TRY(parse_constant(share, &plan->shape.rules.breakdown_share));
  return plan->shape.rules.breakdown_share > 0
             ? GYRO_OK
             : REFUSE_AT(share, "expected a positive share of the mean, such as 0.1");
}

static LocatedText *all_values(Arena *arena, const gyro_study *study, SettingId id, int *count) {
  LocatedText *values = NULL;
  for (const Entry *e = NULL; (e = study_next(study, id, e));)
    APPEND(arena, values, *count, e->value);
  return values;
}

static gyro_status read_options(Plan *plan, const gyro_study *study) {
  KernelOptions *options = &plan->options;
  int start_velocity, direction;
  TRY(study_choice(study, SET_SECTION_DIRECTION, &direction));
  options->direction = direction;
  TRY(study_choice(study, SET_START_VELOCITY, &start_velocity));
  TRY(study_switch(study, SET_STATISTICS, &options->statistics));
  TRY(study_switch(study, SET_CHAOS, &options->carries_tangent));
  options->steps_call_flow = options->carries_tangent && plan->system.scales_time;
  options->slow_start = start_velocity;
  options->invariant = study_value(study, SET_INVARIANT);
  options->stops = all_values(&plan->arena, study, SET_STOP, &options->stop_count);
  options->sections = all_values(&plan->arena, study, SET_SECTION, &options->section_count);
  return options->section_count > MAX_SECTIONS ? REFUSE("there are over %d sections", MAX_SECTIONS)
                                               : GYRO_OK;
}

static gyro_status read_order(Plan *plan, const gyro_study *study) {
  uint64_t order = (uint64_t)plan->method->order;
  TRY(study_integer(study, SET_ORDER, 2, MAX_ORDER, &order));
  if (order % 2 && study_find(study, SET_ORDER))
    return REFUSE_AT(study_value(study, SET_ORDER), "the order must be even");
  plan->asked_order = (int)order;
  plan->model.order = plan->method->takes_order ? (int)order : plan->method->order;
  return GYRO_OK;
}

/* A stored run that has no scales goes on without. */
static Scaling scaling_of(const Plan *plan, const gyro_results *stored) {
  if (!plan->method->has_metric || (stored && !stored->shape.scales.count)) return SCALES_NONE;
  if (!plan->as_printed && !plan->system.metric) return SCALES_CHOSEN;
  return plan->system.has_scales || plan->system.metric ? SCALES_GIVEN : SCALES_NONE;
}

static Names scale_columns(Plan *plan) {
  Names names = {0};
  for (int i = 0; i < plan->system.dimension; i++) {
    const char *name = arena_format(&plan->arena, "scale_%s", plan->system.state.items[i]);
    names_add(&plan->arena, &names, column_free_name(&plan->arena, &plan->shape, name));
  }
  return names;
}

static gyro_status choose_method(Plan *plan, const gyro_study *study) {
  const LocatedText error = study_value(study, SET_STEP_ERROR);
  const char *name = study_value(study, SET_METHOD).text;
  TRY(method_find(!name && error.text ? RK8_METHOD.name : name, &plan->system, &plan->method));
  return !error.text || plan->method->estimates_error
             ? GYRO_OK
             : REFUSE_AT(error,
                         "--step-error is for the method '%s'; '%s' takes even steps, by --dt",
                         RK8_METHOD.name, plan->method->name);
}

static gyro_status derive_model(Plan *plan, const gyro_study *study, const gyro_results *stored) {
  System *system = &plan->system;
  TRY(discrete_check_settings(plan, study));
  TRY(choose_method(plan, study));
  plan->as_printed = plan->method->takes_hbar && !study_gives_dt_alone(study);
  TRY(read_rules(plan, study));
  TRY(backgrounds_read(plan));
  TRY(footprint_check(plan));
  TRY(timing_read_rules(plan, study));
  TRY(read_options(plan, study));
  TRY(sum_rules_read(plan, study));
  if (plan->method->partner_format) system_rename_partners(system, plan->method->partner_format);
  for (const Entry *e = NULL; (e = study_next(study, SET_INTEGRAL, e));)
    TRY(system_add_integral(system, e->name, e->value));
  for (const Entry *e = NULL; (e = study_next(study, SET_OBSERVE, e));)
    TRY(system_add_observable(system, e->name, e->value));
  TRY(geometry_derive(system, plan->method->has_metric, scaling_of(plan, stored), &plan->geometry));
  model_begin(&plan->model, system, &plan->geometry, plan->method->lean_flow);
  TRY(read_order(plan, study));
  int precision;
  TRY(study_choice(study, SET_PRECISION, &precision));
  plan->model.in_single = precision;
  plan->model.adapts = study_find(study, SET_STEP_ERROR) != NULL;
  plan->options.timed = plan_has_own_clock(plan);
  uint64_t turns = 0;
  TRY(study_integer(study, SET_ACTION, 1, MAX_ACTION_TURNS, &turns));
  plan->model.action_turns = (int)turns;
  plan->method->derive(&plan->model);
  Shape *shape = &plan->shape;
  shape->state = (Names){system_shown_state(&plan->arena, system).items, plan->model.state_count};
  shape->chart = (Names){system->state.items, system->polar.count};
  for (int i = 0; i < shape->state.count; i++)
    if (system_hides(system, i)) names_add(&plan->arena, &shape->hidden, shape->state.items[i]);
  shape->observables = system->observables;
  shape->integrals = system->integrals;
  shape->inputs = sweep_input_names(&plan->arena, study, system);
  shape->input_count = plan->geometry.input_count;
  shape->first_position = system->kind->oscillator.count;
  shape->positions = system->dimension;
  shape->memory = plan->model.memory;
  shape->stops = plan->options.stop_count;
  for (int i = shape->stops - 1; i >= 0 && plan->chart; i--)
    if (is_loss_at_wall(plan->options.stops[i].text, strlen(plan->options.stops[i].text)))
      shape->wall_stop = i, shape->has_wall = true;
  shape->driven = system->driven;
  for (int i = 0; i < system->dimension; i++)
    if (system->periods[i].text)
      names_add(&plan->arena, &shape->angles, system->state.items[shape->first_position + i]);
  if (plan->geometry.scale_count) shape->scales = scale_columns(plan);
  return GYRO_OK;
}

static gyro_status build_sweep(Plan *plan, const gyro_study *study) {
  TRY(times_read(&plan->times, &plan->arena, study, &plan->system));
  TRY(sweep_build(&plan->arena, study, &plan->system, &plan->geometry, plan->method, &plan->times,
                  &plan->sweep));
  plan->shape.swept = plan->sweep.swept;
  plan->shape.point_count = plan->sweep.count;
  plan->options.has_tolerance = plan->sweep.has_tolerance;
  plan->options.slow_start &= plan->model.fast_count > 0 && !plan->method->lacks_slow_start;
  for (int i = 0; i < plan->sweep.swept.count; i++) {
    const char *name = plan->sweep.swept.items[i];
    if (names_find(plan->system.parameters, name) >= 0 &&
        names_find(plan->shape.inputs, name) < INPUT_PARAMETERS)
      return REFUSE("'%s' is swept, and is both a setting and a parameter; rename the parameter",
                    name);
  }
  return GYRO_OK;
}

static bool holds_all(const void *context, const Quantity *quantity) {
  (void)context, (void)quantity;
  return true;
}

/* A system's names must leave room for any column, so that an option never makes one clash. */
static gyro_status check_columns(Plan *plan, Names *names) {
  diagnostics_lay_out(&plan->shape, holds_all, NULL);
  return columns_check(&plan->arena, &plan->shape, names);
}

static gyro_status build_starts(Plan *plan, const gyro_study *study) {
  Names result_columns = {0};
  TRY(check_columns(plan, &result_columns));
  Names *setting_columns = &plan->starts.setting_columns;
  names_add_all(&plan->arena, setting_columns, (Names){plan->shape.inputs.items, INPUT_COS_THETA0});
  names_add_all(&plan->arena, setting_columns, scale_columns(plan));
  names_add_all(&plan->arena, &result_columns, *setting_columns);
  plan->starts.scales = plan->shape.scales;
  if (plan->chart) placing_name_starts(plan), placing_pass_over(&plan->arena, &result_columns);
  TRY(starts_read(&plan->arena, study, &plan->model, result_columns, &plan->starts));
  if (plan->chart) TRY(placing_add(plan));
  TRY(starts_complete(&plan->arena, study, &plan->model, plan->options.slow_start, &plan->starts));
  plan->shape.own_parameters = plan->starts.own_parameters;
  plan->shape.rules.per_point = plan->starts.per_point;
  const double particles = (double)plan->starts.per_point * (double)plan->sweep.count;
  if (particles > MAX_PARTICLES)
    return REFUSE("%.3g particles are more than can be stored", particles);
  return check_columns(plan, &result_columns);
}

/* A resumed run keeps the layout of its file. */
static gyro_status generate(Plan *plan, const gyro_results *stored) {
  const Names own = plan->shape.own_parameters;
  int *inputs = NEW(&plan->arena, int, own.count);
  for (int i = 0; i < own.count; i++)
    inputs[i] = INPUT_PARAMETERS + names_find(plan->system.parameters, own.items[i]);
  plan->options.own_parameters = inputs;
  plan->options.own_parameter_count = own.count;
  TRY(source_derive(&plan->model, plan->method, &plan->options));
  TRY(diagnostics_derive(plan));
  plan->shape.tangent_memory = plan->model.tangent_memory;
  if (stored && stored->shape.tangent_memory != plan->shape.tangent_memory)
    return REFUSE("the file is damaged: its tangents do not match its study");
  if (stored)
    plan->shape.layout = stored->shape.layout;
  else
    diagnostics_lay_out(&plan->shape, plan_uses_quantity, plan);
  return diagnostics_write_header(plan);
}

static gyro_status plan_whole(Plan *plan, const gyro_study *study) {
  TRY(build_sweep(plan, study));
  TRY(build_starts(plan, study));
  if (plan->particle) TRY(motion_settle(plan));
  if (plan->chooses_step) TRY(build_sweep(plan, study));
  TRY(timing_read_step_limits(plan, study));
  TRY(timing_plan(plan, study, NULL));
  TRY(discrete_check_times(plan, study));
  TRY(sum_rules_lay_out(plan));
  if (shape_collides(&plan->shape)) TRY(plasma_review(plan));
  TRY(generate(plan, NULL));
  return check_at_starts(&plan->model, &plan->sweep, &plan->times, &plan->starts);
}

gyro_status plan_new_run(Plan *plan, const gyro_study *study) {
  TRY(load_system(plan, study));
  study = plan->study;
  TRY(derive_model(plan, study, NULL));
  TRY(plan_whole(plan, study));
  return study_length(study) ? GYRO_OK
                             : REFUSE("the number of steps is not set: give --steps or --time");
}

gyro_status plan_kernel_only(Plan *plan, const gyro_study *study) {
  TRY(load_system(plan, study));
  study = plan->study;
  TRY(derive_model(plan, study, NULL));
  return study_implies_step(study) || plan_is_discrete(plan) ? plan_whole(plan, study)
                                                             : generate(plan, NULL);
}

gyro_status plan_resumed_run(Plan *plan, const gyro_study *study, const gyro_results *stored) {
  plan->study = study;
  plan->system.keeps_time = study_find(study, SET_STEP_ERROR) != NULL;
  TRY(system_parse(&plan->system, gyro_results_attribute(stored, "system_name"),
                   gyro_results_attribute(stored, "system")));
  plan->chart = chart_of_system(&plan->system, study);
  if (plan->chart) plan->particle = particle_model_like(&plan->system, plan->chart);
  if (!tables_are_sound(&stored->splines, plan->system.table_names.count, plan->system.table_forms))
    return REFUSE("the file is damaged: its splines do not match its system");
  TRY(tables_copy(&plan->system.tables, &stored->splines));
  TRY(derive_model(plan, study, stored));
  TRY(build_sweep(plan, study));
  Shape *shape = &plan->shape;
  shape->own_parameters = stored->shape.own_parameters;
  shape->rules.per_point = stored->shape.rules.per_point;
  bool consistent =
      shape->state.count == stored->shape.state.count &&
      shape->observables.count == stored->shape.observables.count &&
      shape->input_count <= stored->shape.input_count &&
      shape->inputs.count == stored->shape.inputs.count && shape->memory == stored->shape.memory &&
      shape->driven == stored->shape.driven && shape->angles.count == stored->shape.angles.count &&
      shape->scales.count == stored->shape.scales.count &&
      shape->chart.count == stored->shape.chart.count &&
      shape->point_count == stored->shape.point_count &&
      shape->hidden.count == stored->shape.hidden.count &&
      plan_has_own_clock(plan) == shape_has_own_clock(&stored->shape);
  plan->starts.is_weighted = shape_is_weighted(&stored->shape);
  TRY(sum_rules_lay_out(plan));
  consistent &= shape->integrals.count == stored->shape.integrals.count &&
                shape->means.count == stored->shape.means.count &&
                shape->axes.count == stored->shape.axes.count &&
                shape->backgrounds.count == stored->shape.backgrounds.count &&
                plan->sum_words == stored->sums.count;
  for (int i = 0; i < shape->own_parameters.count; i++)
    consistent &= names_find(plan->system.parameters, shape->own_parameters.items[i]) >= 0;
  if (!consistent) return REFUSE("the file is damaged: its tables do not match its study");
  TRY(timing_plan(plan, study, stored));
  return generate(plan, stored);
}

static gyro_status read_devices(LocatedText text, Placement *p) {
  p->all_devices = text_equal_any_case(text.text, "all");
  if (p->all_devices) return GYRO_OK;
  SCOPED_ARENA arena = {0};
  ConstantList list;
  TRY(parse_constant_list(&arena, text, (Names){0}, &list));
  uint64_t seen = 0;
  for (int i = 0; i < list.count; i++) {
    const double device = list.values[i];
    if (device < 0 || device >= MAX_DEVICES || device != floor(device) || seen >> (int)device & 1)
      return REFUSE_AT(text, "expected 'all', or different GPU indices from 0 to %d",
                       MAX_DEVICES - 1);
    seen |= 1ULL << (int)device;
    p->devices[p->device_count++] = (int)device;
  }
  return GYRO_OK;
}

gyro_status plan_placement(const gyro_study *study, Placement *p) {
  uint64_t threads = 0, lanes = 0;
  int wanted;
  TRY(study_choice(study, SET_BACKEND, &wanted));
  TRY(study_integer(study, SET_THREADS, 1, MAX_THREADS, &threads));
  TRY(study_integer(study, SET_LANES, 1, 8, &lanes));
  *p = (Placement){.wanted = (Wanted)wanted,
                   .threads = (int)threads,
                   .lanes = (int)lanes,
                   .local_rank = study->team.size > 1 ? 0 : -1};
  const Entry *devices = study_find(study, SET_DEVICES);
  if (devices && p->wanted == WANT_AUTO) p->wanted = WANT_CUDA;
  return devices ? read_devices(devices->value, p) : GYRO_OK;
}
