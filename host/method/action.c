#include "method/action.h"

#include "abi/shared.h"
#include "method/gauss_rule.h"

#include <math.h>
#include <stdlib.h>

enum { FLUX_NODES = 6 };
/* The highest harmonic of each tangent. The last that the phases can hold is in doubt. */
static const int HIGHEST[TANGENTS] = {[WHOLE_TANGENT] = PHASES / 2 - 1,
                                      [SMOOTHED_TANGENT] = PHASES / 2 - 3,
                                      [FIRST_HARMONIC_TANGENT] = 1};

bool action_is_of_map(const Model *m, const Method *method) {
  return method->rotates && (!m->system->kind->has_omega || !m->system->fast_frequency.text);
}

gyro_status read_fast_frequency(Model *m) {
  System *s = m->system;
  m->fast_frequency = number(s->kind->has_omega ? 0 : 1);
  if (!s->fast_frequency.text) return GYRO_OK;
  TRY(parse_formula(&s->scope, s->fast_frequency, &m->fast_frequency));
  for (int i = m->flowing; i < s->state.count; i++)
    if (depends_on(m->space.g, variable(m->space.g, GROUP_A, i), 1, &m->fast_frequency))
      return REFUSE_AT(formula_place_of(s->fast_frequency, s->state.items[i]),
                       "'fast_frequency' cannot depend on '%s'", s->state.items[i]);
  return is_zero(m->fast_frequency) ? REFUSE_AT(s->fast_frequency, "a frequency cannot be 0")
                                    : GYRO_OK;
}

/* Formulas of the state, at the base (A) plus the offset (B). */
static Expr *at_offset(const Model *m, int width, int count, const Expr *formulas) {
  const Space all = {m->space.g, m->space.arena, width};
  const Expr *point = vector_add(&all, vector_of_variables(&all, GROUP_A, 0), number(1),
                                 vector_of_variables(&all, GROUP_B, 0));
  Expr *out = NEW(all.arena, Expr, count);
  substitute(all.g, (Binding){GROUP_A, width, point}, NO_BINDING, count, formulas, out);
  return out;
}

/* A field that is given without a one-form takes Poincare's, about the base. */
static Expr *one_form_at(const Model *m, const Expr *base, const Expr *point) {
  const Space *s = &m->space;
  Expr *theta = vector_new(s);
  if (m->system->one_form) {
    substitute(s->g, (Binding){GROUP_A, s->n, point}, NO_BINDING, s->n, m->system->one_form, theta);
    return theta;
  }
  Expr *offset = vector_new(s), *omega = matrix_diagonal(s, number(0));
  substitute(s->g, (Binding){GROUP_A, m->state_count, NEW(s->arena, Expr, m->state_count)},
             NO_BINDING, s->n, point, offset);
  for (int j = 0; j < FLUX_NODES; j++) {
    const GaussNode node = gauss_node(FLUX_NODES, j);
    const double along = (double)(0.5 + node.offset);
    substitute(s->g, (Binding){GROUP_A, s->n, vector_add(s, base, number(along), offset)},
               NO_BINDING, s->n * s->n, m->system->omega, omega);
    theta =
        vector_add(s, theta, number(along * (double)node.weight), matrix_apply(s, omega, offset));
  }
  return theta;
}

/* p dq + P dQ */
static void fast_slow_form(const Model *m, Expr *form) {
  const int n = m->space.n;
  const Space all = {m->space.g, m->space.arena, m->state_count};
  const Expr *z = at_offset(m, all.n, all.n, vector_of_variables(&all, GROUP_A, 0));
  form[0] = z[1];
  for (int i = 0; i < n; i++)
    form[2 + i] = scale(i < m->system->own_dimension ? 1 : -1, z[2 + n + i]);
}

static void hamiltonian_form(const Model *m, const Method *of_map, int width, Expr *form) {
  const Space *s = &m->space;
  const MapForm map = of_map
                          ? of_map->invariant_form(m)
                          : (MapForm){vector_of_variables(s, GROUP_A, 0), vector_new(s), number(1)};
  const Expr *theta = one_form_at(m, map.position, at_offset(m, width, s->n, map.position));
  const Expr *momentum = vector_add(s, theta, number(1), at_offset(m, width, s->n, map.excess));
  weighted_gradient(s->g, s->n, map.position,
                    vector_scale(s, divide(s->g, number(1), map.unit), momentum), GROUP_A, width,
                    form);
}

/* A driven flow has the one-form theta - H dt. A map's loop lies at one time. */
static void add_loop_form(Model *m, const Method *of_map) {
  const int variables = of_map ? m->state_count : m->flowing,
            width = variables + (!of_map && m->system->driven && !m->system->scales_time);
  Expr *form = NEW(m->space.arena, Expr, width);
  if (m->system->kind->has_omega)
    hamiltonian_form(m, of_map, variables, form);
  else
    fast_slow_form(m, form);
  if (width > variables) form[variables] = scale(-1, *at_offset(m, variables, 1, &m->energy));
  model_add_constant(m, "LOOP_WIDTH", width);
  model_add_written(m, "loop_form", 2, width, form);
}

static void add_tangent_weights(Model *m) {
  double *weight = model_add_table(m, "TANGENT_WEIGHT", TANGENTS * PHASES / 2);
  for (int tangent = 0; tangent < TANGENTS; tangent++)
    for (int k = 0; k < PHASES / 2; k++, weight++)
      for (int harmonic = 1; harmonic <= HIGHEST[tangent]; harmonic++)
        *weight += 2.0 * harmonic / PHASES * sin(2 * M_PI * (harmonic * k % PHASES) / PHASES);
}

/* Lagrange's weight at 0 of a sample, among those of its phase that are under `reach` away. */
static double lagrange_weight(int sample, int reach) {
  if (abs(sample) >= reach) return 0;
  long double weight = 1;
  for (int other = 1 - reach; other < reach; other++)
    if (other != sample && (other - sample) % PHASES == 0)
      weight *= (long double)other / (other - sample);
  return (double)weight;
}

/* A rough loop has a quarter fewer turns, and at least half of one. */
static void add_flow_parts(Model *m, int turns) {
  const int samples = turns * PHASES, count = 2 * samples + 1,
            fewer = GREATER((turns - (turns + 3) / 4) * PHASES, PHASES / 2 + 1);
  double *weight = model_add_table(m, "SAMPLE_WEIGHT", FLOW_LOOPS * count);
  for (int loop = 0; loop < FLOW_LOOPS; loop++)
    for (int sample = -samples; sample <= samples; sample++)
      *weight++ = lagrange_weight(sample - loop_shift(loop), loop ? fewer : samples);
  Graph *g = m->space.g;
  model_add_written(m, "steps_a_radian", 1, 1,
                    (Expr[]){divide(g, number(1), multiply(g, m->fast_frequency, m->time_rate))});
}

gyro_status add_action(Model *m, const Method *method, int turns) {
  const bool of_map = action_is_of_map(m, method);
  if (m->system->kind->is_discrete)
    return REFUSE("%s is a discrete map, and has no action; give --invariant a formula",
                  m->system->name);
  if (!of_map && is_zero(m->fast_frequency))
    return REFUSE("the action needs 'fast_frequency' under [system] in %s: the angular frequency "
                  "of its fast motion. Without one, only a map such as lorentz has an action",
                  m->system->name);
  model_add_constant(m, "ACTION_TURNS", turns);
  add_loop_form(m, of_map ? method : NULL);
  add_tangent_weights(m);
  if (!of_map) {
    add_flow_parts(m, turns);
    return GYRO_OK;
  }
  double *cosine = model_add_table(m, "PHASE_COSINE", PHASES);
  for (int phase = 0; phase < PHASES; phase++) cosine[phase] = cos(2 * M_PI * phase / PHASES);
  return GYRO_OK;
}
