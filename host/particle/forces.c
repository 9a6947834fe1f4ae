#include "particle/forces.h"

#include "system/edit.h"

#include <string.h>

static const struct {
  SettingId id;
  const char *definition;
} FORCES[] = {{SET_ELECTRIC_POTENTIAL, "electric_potential"}, {SET_PERTURBATION, "perturbation"}};

bool describes_plasma(const Entry *e) {
  return e->id == SET_ELECTRIC_POTENTIAL || e->id == SET_PERTURBATION || e->id == SET_SOURCE ||
         e->id == SET_BACKGROUND || e->id == SET_COULOMB_LOG;
}

static bool is_used(const gyro_study *study, const Entry *named) {
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++)
    if ((describes_plasma(e) || (e->id == SET_START && e != named)) &&
        formula_find(e->value.text, named->name.text))
      return true;
  return false;
}

/* The first value of a sweep is the default, with which the exported system runs. */
gyro_status declare_named_parameters(const gyro_study *study, const System *s, Text *text) {
  SCOPED_ARENA arena = {0};
  for (const Entry *e = study->entries; e < study->entries + study->entry_count; e++) {
    if ((e->id != SET_PARAM && e->id != SET_START) || system_has(s, e->name.text) ||
        text_equal(e->name.text, system_weight_name(&arena, s)) || !is_used(study, e))
      continue;
    double *values = &(double){0};
    SCOPED_TEXT first = {0};
    TRY(check_name(e->name, e->name.text));
    if (e->id == SET_PARAM) TRY(read_sweep_values(&arena, e->value, &(int64_t){0}, &values));
    text_add_number(&first, values[0]);
    TRY(system_text_set(text, "parameters", e->name.text, first.data));
  }
  return GYRO_OK;
}

gyro_status check_is_of_position(System *s, LocatedText text, int count, const Expr *values) {
  static const char *const OF_VELOCITY[] = {"mu",         "pitch",      "kinetic_energy",
                                            "gyro_phase", "vpar_start", "mu_start"};
  Graph *g = &s->graph;
  const char *found = NULL;
  for (int i = 0; i < COUNT_OF(OF_VELOCITY); i++) {
    const int at = names_find(s->parameters, OF_VELOCITY[i]);
    if (at >= 0 && depends_on(g, variable(g, GROUP_INPUT, INPUT_PARAMETERS + at), count, values))
      found = OF_VELOCITY[i];
  }
  for (int i = PLACES; i < s->state.count; i++)
    if (!system_hides(s, i) && depends_on(g, variable(g, GROUP_A, i), count, values))
      found = s->state.items[i];
  return found ? REFUSE_AT(formula_place_of(text, found),
                           "this is a formula of the position, and cannot depend on '%s'", found)
               : GYRO_OK;
}

gyro_status read_formula_of_position(System *s, LocatedText text, Expr *value) {
  TRY(parse_formula(&s->scope, text, value));
  return check_is_of_position(s, text, 1, value);
}

const char *with_present_place(Arena *arena, const System *s, const FieldChart *chart,
                               const char *formula) {
  for (int i = PLACE_LABEL; i <= PLACE_POLOIDAL; i++) {
    const char *name = chart->places[i], *at;
    if (names_find(s->parameters, name) < 0) continue;
    while ((at = formula_find(formula, name))) {
      at += strlen(name);
      formula = arena_format(arena, "%.*s_now%s", (int)(at - formula), formula, at);
    }
  }
  return formula;
}

gyro_status write_forces(const gyro_study *study, const FieldChart *chart, const char *name,
                         Text *text) {
  SCOPED_ARENA arena = {0};
  for (int i = 0; i < COUNT_OF(FORCES); i++) {
    const LocatedText formula = study_value(study, FORCES[i].id);
    const char *definition = FORCES[i].definition;
    if (!formula.text) continue;
    SCOPED(system_release) System s = {0};
    TRY(system_parse(&s, name, text->data));
    const int defined = names_find(s.defined, definition);
    if (defined < 0 || !s.definitions[defined].in_dynamics)
      return REFUSE_AT(formula, "the dynamics of %s use no definition '%s' for this to replace",
                       name, definition);
    TRY(read_formula_of_position(&s, formula, &(Expr){0}));
    TRY(system_text_set(text, "definitions", definition,
                        with_present_place(&arena, &s, chart, formula.text)));
  }
  return GYRO_OK;
}

/* On the inner side, just above and below the axis. */
gyro_status check_forces_are_periodic(const Plan *plan, double *inputs, double time) {
  enum { RADII = 9 };
  static const double LARGEST_JUMP = 1e-6;
  /* The last gives the force's size, where it has a node on the midplane. */
  static const struct {
    double height, angle;
  } PROBES[] = {{-1e-12, 0.37}, {1e-12, 0.37}, {0.25, 1}};
  const Equilibrium *e = &plan->field;
  const bool in_metres = e->chart->is_cylindrical;
  const double size = in_metres ? e->half_width : 1,
               axis[] = {in_metres ? e->facts[0].value : 0, in_metres ? e->facts[1].value : 0};
  for (int i = 0; i < COUNT_OF(FORCES); i++) {
    const LocatedText formula = study_value(plan->study, FORCES[i].id);
    if (!formula.text) continue;
    SCOPED(system_release) System s = {0};
    Expr force;
    TRY(system_copy(&s, &plan->system));
    TRY(system_formula(&s, FORCES[i].definition, &force));
    const Evaluator of_force = evaluator_new(&s.arena, &s.graph, 1, &force);
    double largest = 0, jump = 0;
    for (int radius = 1; radius <= RADII; radius++) {
      double values[COUNT_OF(PROBES)];
      for (int k = 0; k < COUNT_OF(PROBES); k++) {
        double state[MAX_STATE] = {axis[0] - size * radius / (RADII + 1),
                                   axis[1] + PROBES[k].height * size, PROBES[k].angle};
        values[k] = value_at_start(&of_force, force, (StartValues){inputs, state, .time = time});
        largest = fmax(largest, fabs(values[k]));
      }
      jump = fmax(jump, fabs(values[1] - values[0]));
    }
    if (jump > LARGEST_JUMP * largest)
      return REFUSE_AT(
          formula, "this jumps by %.3g at theta = pi; it must have the period 2 pi in theta", jump);
  }
  return GYRO_OK;
}
