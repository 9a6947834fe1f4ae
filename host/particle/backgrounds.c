#include "particle/backgrounds.h"

#include "formula/lookup.h"
#include "particle/forces.h"
#include "particle/particle.h"
#include "particle/species.h"

#include <string.h>

static const double THERMAL_AT = 2;
enum { SHELLS = 40 };

/* Returns the text up to the next comma that is in no brackets, and moves *rest past that. */
static LocatedText take_part(Arena *arena, LocatedText *rest) {
  LocatedText part = located_from(*rest, rest->text + strspn(rest->text, " \t\n"));
  const char *end = part.text;
  for (int depth = 0; *end && (*end != ',' || depth); end++) depth += (*end == '(') - (*end == ')');
  *rest = *end ? located_from(*rest, end + 1) : (LocatedText){0};
  part.text = text_trim(arena_copy_part(arena, part.text, (size_t)(end - part.text)));
  return part;
}

static gyro_status read_background(Plan *plan, LocatedText text) {
  Names *names = &plan->shape.backgrounds;
  LocatedText parts[3] = {0}, rest = text;
  for (int i = 0; i < COUNT_OF(parts) && rest.text; i++) parts[i] = take_part(&plan->arena, &rest);
  if (rest.text || !parts[2].text || !*parts[1].text || !*parts[2].text)
    return REFUSE_AT(text, "expected a species, its density in 1/m^3 and its temperature in eV, as "
                           "in 'electron, 1e20, 1e4'");
  if (names->count == MAX_BACKGROUNDS)
    return REFUSE_AT(text, "there are over %d backgrounds", MAX_BACKGROUNDS);
  Background background = {.profiles = {parts[1], parts[2]}};
  const char *name;
  TRY(species_read(&plan->arena, parts[0], &name, &background.mass, &background.charge));
  while (names_find(*names, name) >= 0) name = arena_format(&plan->arena, "%s_", name);
  int count = names->count;
  APPEND(&plan->arena, plan->backgrounds, count, background);
  names_add(&plan->arena, names, name);
  return GYRO_OK;
}

static gyro_status check_can_collide(const Plan *plan, LocatedText text) {
  const gyro_study *study = plan->study;
  bool chaos = false;
  TRY(study_switch(study, SET_CHAOS, &chaos));
  if (!plan->particle)
    return REFUSE_AT(text, "collisions need particles in an equilibrium: give --field, and "
                           "--system guiding-centre or full-orbit, or a system exported from one");
  if (plan->system.scales_time)
    return REFUSE_AT(text,
                     "collisions choose each particle's steps, and so does the time_scale of "
                     "%s; remove that, or use --step-error",
                     plan->system.name);
  if (chaos)
    return REFUSE_AT(text, "--chaos follows neighbouring orbits, which random collisions part at "
                           "once; give one or the other");
  return GYRO_OK;
}

gyro_status backgrounds_read(Plan *plan) {
  const gyro_study *study = plan->study;
  const Entry *first = study_find(study, SET_BACKGROUND);
  if (!first) return GYRO_OK;
  TRY(check_can_collide(plan, first->value));
  for (const Entry *e = NULL; (e = study_next(study, SET_BACKGROUND, e));)
    TRY(read_background(plan, e->value));
  CollisionRules *rules = &plan->shape.rules.collisions;
  uint64_t seed = 0, shells = SHELLS;
  TRY(study_integer(study, SET_SEED, 0, UINT64_MAX, &seed));
  TRY(study_integer(study, SET_SHELLS, 1, MAX_SHELLS, &shells));
  *rules = (CollisionRules){.seed = seed,
                            .backgrounds = plan->shape.backgrounds.count,
                            .shells = (long long)shells,
                            .thermal_at = THERMAL_AT};
  const LocatedText thermal = study_value(study, SET_THERMAL_AT);
  if (thermal.text) TRY(parse_constant(thermal, &rules->thermal_at));
  return rules->thermal_at >= 0
             ? GYRO_OK
             : REFUSE_AT(thermal, "expected a multiple of the temperature, or 0 for never");
}

/* ---- The formulas ---- */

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

/* Beyond an X-point the flux falls below 1 again. There it counts as just as far above. */
static gyro_status read_labels(System *s, const FieldChart *chart, Expr *plain, Expr *mirrored) {
  Graph *g = &s->graph;
  Expr beyond;
  TRY(system_formula(s, chart->label_now, plain));
  *mirrored = *plain;
  if (!chart->beyond_edge) return GYRO_OK;
  TRY(system_formula(s, chart->beyond_edge, &beyond));
  *mirrored = conditional(g, apply(g, OP_GREATER, beyond, number(0)),
                          apply(g, OP_MAX, *plain, subtract(g, number(2), *plain)), *plain);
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

const char *profile_title(Arena *arena, const Plan *plan, int profile) {
  if (profile >= 2 * plan->shape.backgrounds.count)
    return arena_format(arena, "the Coulomb logarithm, '%.200s',",
                        study_value(plan->study, SET_COULOMB_LOG).text);
  return arena_format(arena, "the %s of the background %s, '%.200s',",
                      profile % 2 ? "temperature" : "density",
                      plan->shape.backgrounds.items[profile / 2],
                      plan->backgrounds[profile / 2].profiles[profile % 2].text);
}

/* ---- At the starts ---- */

enum { SAMPLES = 64 };
/* In 1/m^3. A lesser one was likely meant in another unit. */
static const double THIN_PLASMA = 1e15, NOTABLE_CHARGE = 0.1;

/* A profile, or the Coulomb logarithm, over the starts that lie within the plasma. */
typedef struct {
  int faults;
  double largest, fault, fault_label;
} Sampled;

static void note_sample(Sampled *sampled, double value, double least, double label) {
  sampled->largest = fmax(sampled->largest, value);
  if (isfinite(value) && !(value < least)) return;
  sampled->faults++;
  sampled->fault = value, sampled->fault_label = label;
}

/* Returns how many of the starts were within the plasma. */
static int sample_starts(Plan *plan, const Graph *g, const Expr *formulas, Sampled *sampled) {
  const int width = plan->shape.input_count, profiles = 2 * plan->shape.backgrounds.count;
  const Evaluator e = evaluator_new(&plan->arena, g, plasma_width(plan), formulas);
  double *inputs = NEW(&plan->arena, double, width), state[MAX_STATE];
  int inside = 0;
  for (int i = 0; i < SAMPLES; i++) {
    memcpy(inputs, plan_point(plan, i * plan->sweep.count / SAMPLES),
           (size_t)width * sizeof(double));
    const double time = time_value(&plan->times.start, inputs);
    starts_typical(&plan->starts, &plan->system, (i + 0.5) / SAMPLES, time, inputs, state);
    const double label =
        value_at_start(&e, formulas[PLASMA_LABEL], (StartValues){inputs, state, .time = time});
    if (!(label <= 1)) continue;
    inside++;
    for (int k = 0; k < profiles; k++) {
      const Expr *own = formulas + PLASMA_PROFILES + k * PROFILE_WIDTH;
      note_sample(&sampled[k], evaluator_value(&e, own[PROFILE_VALUE]),
                  evaluator_value(&e, own[PROFILE_LEAST]), label);
    }
    note_sample(&sampled[profiles], evaluator_value(&e, formulas[PLASMA_COULOMB_LOG]), 0, label);
  }
  return inside;
}

static void describe_plasma(const Plan *plan, const Sampled *sampled) {
  const Names names = plan->shape.backgrounds;
  const Notes *notes = &plan->study->notes;
  SCOPED_TEXT text = {0};
  double densest = 0, charges[2] = {0};
  for (int b = 0; b < names.count; b++) {
    const double density = sampled[2 * b].largest, charge = plan->backgrounds[b].charge;
    text_add(&text, "%s%s %.3g/m^3 and %.3g eV", b ? "; " : "", names.items[b], density,
             sampled[2 * b + 1].largest);
    densest = fmax(densest, density);
    charges[charge > 0] += fabs(charge) * density;
  }
  inform(notes, "where the particles start, the backgrounds reach: %s", text.data);
  if (densest > 0 && densest < THIN_PLASMA)
    WARN(notes, "the plasma is all but a vacuum; a density is in 1/m^3, such as 1e20");
  if (fabs(charges[1] - charges[0]) > NOTABLE_CHARGE * fmax(charges[0], charges[1]))
    inform(notes, "the backgrounds are not neutral, and gyromap adds no %s of its own",
           charges[1] > charges[0] ? "electrons" : "ions");
}

gyro_status backgrounds_review(Plan *plan) {
  const int profiles = 2 * plan->shape.backgrounds.count;
  SCOPED(system_release) System copy = {0};
  Expr *formulas = NEW(&plan->arena, Expr, plasma_width(plan));
  Sampled *sampled = NEW(&plan->arena, Sampled, profiles + 1);
  TRY(system_copy(&copy, &plan->system));
  if (plasma_formulas(plan, &copy, formulas) != GYRO_OK) return GYRO_OK; /* the kernel's will say */
  const int inside = sample_starts(plan, &copy.graph, formulas, sampled);
  if (!inside) return GYRO_OK;
  for (int k = 0; k <= profiles; k++) {
    if (sampled[k].faults < inside) continue;
    const double fault = sampled[k].fault;
    return REFUSE(
        "%s %s where the particles start, as at %s = %.4g", profile_title(&plan->arena, plan, k),
        fault < 0 ? arena_format(&plan->arena, "is negative, %.4g,", fault) : "has no finite value",
        plan->chart->places[PLACE_LABEL], sampled[k].fault_label);
  }
  describe_plasma(plan, sampled);
  return GYRO_OK;
}
