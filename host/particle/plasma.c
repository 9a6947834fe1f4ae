#include "particle/plasma.h"

#include "formula/lookup.h"
#include "particle/forces.h"

/* By these shares of its value at half the flux, a profile may be negative: through rounding, and
 * through the ripple of a spline. */
static const double ROUNDED_SHARE = 1e-12, RIPPLED_SHARE = 1e-3;
/* A profile is probed this far inside the edge, and then farther. */
static const double NEAR_EDGE = 0x1p-48, LESS_NEAR_EDGE = 0x1p-38;

typedef struct {
  Expr label, value;
} Relabelling;

static bool replace_label(Graph *g, int node, void *context, Expr *replacement) {
  const Relabelling *r = context;
  if (node != r->label.varying) return false;
  *replacement = divide(g, r->value, (Expr){r->label.number, r->label.uniform, 0});
  return true;
}

static Expr at_label(Graph *g, Expr label, Expr value, Expr formula) {
  rewrite(g, replace_label, &(Relabelling){label, value}, 1, &formula, &formula);
  return formula;
}

static bool reads_own_table(const System *s, Expr formula) {
  SCOPED_ARENA arena = {0};
  const bool *used = graph_reachable(&arena, &s->graph, 1, &formula);
  for (int node = 1; node < s->graph.count; node++)
    if (used[node] && s->graph.nodes[node].op == OP_TABLE &&
        !text_equal(s->table_sources[lookup_of(&s->graph, node).table].path.text, "field"))
      return true;
  return false;
}

/* It falls to 0 if it is all but 0 just inside the edge, or is still falling there as a power. */
static void add_limits(System *s, Expr label, Expr formula, Expr *found) {
  Graph *g = &s->graph;
  const Expr size = call(g, OP_ABS, at_label(g, label, number(0.5), formula)),
             near = at_label(g, label, number(1 - NEAR_EDGE), formula),
             less_near = at_label(g, label, number(1 - LESS_NEAR_EDGE), formula);
  found[PROFILE_LEAST] = scale(reads_own_table(s, formula) ? -RIPPLED_SHARE : -ROUNDED_SHARE, size);
  found[PROFILE_VANISHES] = apply(
      g, OP_GREATER, apply(g, OP_MAX, scale(0.9, less_near), scale(ROUNDED_SHARE, size)), near);
}

/* Beyond an X-point the flux falls below 1 again. There it counts as just as far above. On the
 * axis, rounding may take it below 0. */
static gyro_status read_labels(System *s, const FieldChart *chart, Expr *plain, Expr *mirrored) {
  Graph *g = &s->graph;
  Expr beyond;
  TRY(system_formula(s, chart->label_now, plain));
  *mirrored = *plain;
  if (!chart->beyond_edge) return GYRO_OK;
  TRY(system_formula(s, chart->beyond_edge, &beyond));
  *mirrored = conditional(g, apply(g, OP_GREATER, beyond, number(0)),
                          apply(g, OP_MAX, *plain, subtract(g, number(2), *plain)),
                          apply(g, OP_MAX, *plain, number(0)));
  return GYRO_OK;
}

static gyro_status read_own_formulas(const Plan *plan, System *s, Expr *label, Expr *formulas) {
  const LocatedText velocity = {plan->particle->plasma_velocity, s->name, 0, 1};
  TRY(system_formula(s, "mass", &formulas[PLASMA_MASS]));
  TRY(system_formula(s, "charge", &formulas[PLASMA_CHARGE]));
  TRY(parse_formulas(&s->scope, velocity, 3, formulas + PLASMA_VELOCITY, &(int){0}));
  TRY(system_formula(s, "pitch_now", &formulas[PLASMA_PITCH]));
  TRY(system_formula(s, "kinetic_energy_now", &(Expr){0}));
  return read_labels(s, plan->chart, label, &formulas[PLASMA_LABEL]);
}

/* The text is read as it was typed first, so that a mistake is pointed at. */
static gyro_status read_profile(const Plan *plan, System *s, LocatedText text, Expr *formula) {
  TRY(read_formula_of_position(s, text, formula));
  text.text = with_present_place(&s->arena, s, plan->chart, text.text);
  TRY(parse_formula(&s->scope, text, formula));
  if (reads_group(&s->graph, GROUP_B, 1, formula))
    return REFUSE_AT(text, "this is a formula of the position, and cannot depend on an integral");
  for (int i = PLACE_LABEL; i <= PLACE_POLOIDAL; i++) {
    const char *name = plan->chart->places[i];
    const int at = names_find(s->parameters, name);
    if (at >= 0 &&
        depends_on(&s->graph, variable(&s->graph, GROUP_INPUT, INPUT_PARAMETERS + at), 1, formula))
      return REFUSE_AT(text,
                       "a definition that this uses holds %s, which is that of the start; "
                       "%s_now follows the orbit",
                       name, name);
  }
  return GYRO_OK;
}

gyro_status plasma_formulas(const Plan *plan, System *s, Expr *formulas) {
  Graph *g = &s->graph;
  const LocatedText logarithm = study_value(plan->study, SET_COULOMB_LOG);
  Expr label, formula;
  TRY_IN(read_own_formulas(plan, s, &label, formulas),
         "collisions need the names that a newly exported %s system has", plan->particle->name);
  formulas[PLASMA_COULOMB_LOG] = number(0);
  if (logarithm.text) TRY(read_profile(plan, s, logarithm, &formulas[PLASMA_COULOMB_LOG]));
  for (int profile = 0; profile < 2 * plan->shape.backgrounds.count; profile++) {
    Expr *found = formulas + PLASMA_PROFILES + profile * PROFILE_WIDTH;
    TRY(read_profile(plan, s, plan->backgrounds[profile / 2].profiles[profile % 2], &formula));
    found[PROFILE_VALUE] = at_label(g, label, formulas[PLASMA_LABEL], formula);
    add_limits(s, label, formula, found);
  }
  return GYRO_OK;
}
