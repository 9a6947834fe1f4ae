/* A setting that repeats its default is passed over, since an exported study holds them all. */
#include "backend/placement.h"
#include "diagnostic/catalogue.h"
#include "particle/catalogue.h"
#include "run/timing.h"
#include "run/warnings.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_changed(const gyro_study *study, SettingId id) {
  const Entry *entry = study_find(study, id);
  return entry &&
         !(SETTINGS[id].fallback && text_equal_any_case(entry->value.text, SETTINGS[id].fallback));
}

static bool is_swept(const Plan *plan, const char *name) {
  return names_find(plan->sweep.swept, name) >= 0;
}

static void check_settings(Plan *plan, const gyro_study *study) {
  const Method *method = plan->method;
  const Rules *rules = &plan->shape.rules;
  const bool no_output = !study_find(study, SET_OUTPUT), no_fast = !plan->model.fast_count;
  const bool no_invariant = plan->model.watches == WATCHES_NONE ||
                            (plan->model.watches == WATCHES_OWN && shape_collides(&plan->shape)),
             no_action = !model_takes_action(&plan->model),
             sees_nothing = !plan->options.statistics && !diagnostics_rows_a_step(plan) &&
                            !shape_has_sums(&plan->shape),
             is_brief = rules->target < plan_first_judged_window(plan) * (double)rules->window;
  const bool collides = shape_collides(&plan->shape), follows_speed = step_follows_speed(plan);
  const char *windows =
      arena_format(&plan->arena, "%s of steps; raise --steps or lower --window",
                   plan_first_judged_window(plan) == 1 ? "a window" : "two windows");
  int wanted = WANT_AUTO;
  study_choice(study, SET_BACKEND, &wanted);
  const bool on_gpu =
      wanted == WANT_CUDA || (wanted == WANT_AUTO && study_find(study, SET_DEVICES));
  const char *lacking = arena_format(&plan->arena, "the method '%s' has no", method->name);
  const char *models = arena_format(&plan->arena, "%s, or one with tables from the field",
                                    names_join(&plan->arena, particle_model_names(&plan->arena)));
  const struct {
    SettingId id;
    bool idle;
    const char *subject, *cause;
  } checks[] = {
      {SET_FIELD, !plan->chart, "the system is not", models},
      {SET_COCOS, !plan->chart, "the system is not", models},
      {SET_FIELD_SCALE, !plan->chart, "the system is not", models},
      {SET_SIZE_SCALE, !plan->chart, "the system is not", models},
      {SET_SPECIES, !plan->chart, "the system is not", models},
      {SET_SPECIES, names_find(plan->system.parameters, "mass") < 0, "the system has no", "mass"},
      {SET_ELECTRIC_POTENTIAL, !plan->chart, "the system is not", models},
      {SET_PERTURBATION, !plan->chart, "the system is not", models},
      {SET_SOURCE, !plan->chart, "the system is not", models},
      {SET_PROFILES, !plan->chart, "the system is not", models},
      {SET_WALL_CELLS, !shape_loses_energy(&plan->shape), "the system is not", models},
      {SET_COULOMB_LOG, !collides, "there is no", "--background"},
      {SET_THERMAL_AT, !collides, "there is no", "--background"},
      {SET_SHELLS, !collides, "there is no", "--background"},
      {SET_STEP_ENERGY, !collides, "there is no", "--background"},
      {SET_STEP_ENERGY, !follows_speed, "these steps do not follow", "the speed"},
      {SET_THETA0, !method->rotates, lacking, "rotation angle"},
      {SET_TOLERANCE, !method->implicit, lacking, "implicit solve"},
      {SET_LONGEST_STEP, !plan->model.adapts && !follows_speed, "there is no", "--step-error"},
      {SET_RECORD_AT, !rules->record_particles, "--record-particles is", "0"},
      {SET_START_VELOCITY, no_fast, lacking, "v"},
      {SET_START_VELOCITY, method->lacks_slow_start, lacking, "slow start"},
      {SET_ORDER, plan->asked_order != plan->model.order, lacking,
       arena_format(&plan->arena, "order but %d%s", plan->model.order,
                    plan_is_discrete(plan) ? "" : "; use --method galerkin or gauss")},
      {SET_START_OFFSET, no_fast, lacking, "v"},
      {SET_TAU, !method->takes_hbar && study_find(study, SET_DT), lacking, "step but dt"},
      {SET_HBAR, !method->takes_hbar && study_find(study, SET_DT), lacking, "step but dt"},
      {SET_WINDOW, no_invariant && no_action, lacking, "invariant; give --invariant"},
      {SET_WINDOW, !plan->options.statistics && no_action, "--statistics is", "off"},
      {SET_INVARIANT, sees_nothing && plan->model.watches != WATCHES_ACTION, "--statistics is",
       "off"},
      {SET_BREAKDOWN_AT, no_invariant, lacking, "invariant; give --invariant"},
      {SET_BREAKDOWN_AT, !plan->options.statistics, "--statistics is", "off"},
      {SET_BREAKDOWN_AT, is_brief, "finding a breakdown takes", windows},
      {SET_ON_BREAKDOWN, no_invariant, lacking, "invariant; give --invariant"},
      {SET_ON_BREAKDOWN, !plan->options.statistics, "--statistics is", "off"},
      {SET_ON_BREAKDOWN, is_brief, "finding a breakdown takes", windows},
      {SET_OBSERVE, sees_nothing, "--statistics is", "off"},
      {SET_INTEGRAL, sees_nothing, "--statistics is", "off"},
      {SET_SECTION_DIRECTION, !plan->options.section_count, "there is no", "--section"},
      {SET_SAMPLE_AT, !shape_has_sums(&plan->shape), "there is no", "--mean or --histogram"},
      {SET_SEED, !plan->starts.random && !collides, "no start is", "drawn at random"},
      {SET_RECORD_PARTICLES,
       rules->record_particles && !rules->record_every && !rules->recorded_times.count,
       "--record-every is", "0"},
      {SET_RECORD_EVERY, !rules->record_particles, "--record-particles is", "0"},
      {SET_FORCE, no_output, "there is no", "--output"},
      {SET_CHECKPOINT_EVERY, no_output, "there is no", "--output"},
      {SET_DEVICES, wanted == WANT_CPU, "--backend is", "cpu"},
      {SET_THREADS, on_gpu, "the run is on", "a GPU"},
      {SET_LANES, on_gpu, "the run is on", "a GPU"}};
  bool told[SET_COUNT] = {0};
  for (int i = 0; i < COUNT_OF(checks); i++) {
    if (!checks[i].idle || !is_changed(study, checks[i].id) || told[checks[i].id]) continue;
    told[checks[i].id] = true;
    WARN(&study->notes, "--%s does nothing, because %s %s", SETTINGS[checks[i].id].name,
         checks[i].subject, checks[i].cause);
  }
  if (plan->starts.copies > 1 && !collides)
    WARN(&study->notes,
         "the %lld --particles are all the same, because no start is drawn at random; give one as "
         "uniform(a,b) or normal(m,s)",
         (long long)plan->starts.copies);
}

/* The names that the system file declares, as against those that system_define() adds. */
static bool declares(const System *s, const char *name) {
  const int defined = names_find(s->defined, name);
  return names_find(s->state, name) >= 0 || names_find(s->parameters, name) >= 0 ||
         (defined >= 0 && s->definitions[defined].formula.text);
}

static void check_shadows(Plan *plan, const gyro_study *study) {
  static const char *const BUILT_IN[][2] = {{"time", "the particle's time"},
                                            {"energy", "the Hamiltonian's value"},
                                            {"invariant", "the adiabatic invariant"}};
  const System *s = &plan->system;
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++) {
    const char *setting = SETTINGS[e->id].name;
    for (int i = 0; i < COUNT_OF(BUILT_IN) && (e->id == SET_STOP || e->id == SET_SECTION); i++)
      if (declares(s, BUILT_IN[i][0]) && formula_find(e->value.text, BUILT_IN[i][0]))
        WARN(
            &study->notes,
            "in --%s '%.200s', '%s' is the one that %s defines, and not %s; rename it there to use "
            "that",
            setting, e->value.text, BUILT_IN[i][0], s->name, BUILT_IN[i][1]);
    if (names_find(s->parameters, setting) >= 0 && is_changed(study, e->id) &&
        (text_equal(SETTINGS[e->id].argument, "SWEEP") || e->id == SET_TIME) && e->id != SET_DT)
      WARN(&study->notes,
           "--%s is the method's setting, and leaves the parameter '%s' of %s as it is; --param "
           "sets "
           "that",
           setting, setting, s->name);
  }
  if (names_find(builtin_system_names(&plan->arena), s->name) >= 0 && access(s->name, R_OK) == 0 &&
      access(arena_format(&plan->arena, "%s/.", s->name), F_OK) != 0)
    WARN(&study->notes, "'%s' is the built-in system; for the file of that name, give ./%s",
         s->name, s->name);
}

static void check_parameters(Plan *plan, const gyro_study *study) {
  System *s = &plan->system;
  Times *times = &plan->times;
  Expr *all = NULL;
  int count = 0;
  for (const Function *f = plan->model.functions;
       f < plan->model.functions + plan->model.function_count; f++)
    for (int i = 0; i < f->count; i++) APPEND(&plan->arena, all, count, f->outputs[i]);
  Names given = {0};
  names_add_all(&plan->arena, &given, plan->shape.own_parameters);
  for (const Entry *e = NULL; (e = study_next(study, SET_PARAM, e));)
    if (names_find(given, e->name.text) < 0) names_add(&plan->arena, &given, e->name.text);
  for (int i = 0; i < given.count; i++) {
    const int index = names_find(s->parameters, given.items[i]);
    if (!depends_on(&s->graph, variable(&s->graph, GROUP_INPUT, INPUT_PARAMETERS + index), count,
                    all) &&
        !time_reads_parameter(times, &times->start, index) &&
        !time_reads_parameter(times, &times->end, index) &&
        !time_reads_parameter(times, &times->step, index) &&
        !derived_user(&plan->starts.derived, s->state.count + index))
      WARN(&study->notes,
           "%s the parameter '%s' does nothing, because no formula in use depends on it",
           is_swept(plan, given.items[i]) ? "sweeping" : "setting", given.items[i]);
  }
}

void warn_about_input(Plan *plan, const gyro_study *study) {
  check_settings(plan, study);
  check_shadows(plan, study);
  check_parameters(plan, study);
  timing_review(plan, &study->notes);
  diagnostics_review(plan, &study->notes);
  const System *s = &plan->system;
  if (s->has_scales && plan->method->has_metric && s->metric)
    WARN(&study->notes, "[scales] in %s does not change the map, because the file gives a metric",
         s->name);
  if (s->has_scales && !s->kind->has_omega && !plan->options.carries_tangent)
    WARN(&study->notes, "[scales] in %s does nothing, because a %s system has no metric", s->name,
         s->kind->name);
}
