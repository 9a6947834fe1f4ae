#include "method/drive.h"

#include "method/kinds.h"

Expr time_derivative(const Model *m, Expr in) {
  Expr out;
  derivative_along(m->space.g, (Binding){GROUP_TIME, 1, (Expr[]){number(1)}}, NO_BINDING, 1, &in,
                   &out);
  return out;
}

/* Along the flow, dH/dt = d_t H - d_t theta . X */
void add_work_rate(Model *m) {
  Graph *g = m->space.g;
  const System *s = m->system;
  Expr rate = multiply(g, m->dt, time_derivative(m, m->energy));
  if (s->induction) rate = subtract(g, rate, dot(g, s->dimension, s->induction, m->flow));
  model_add_function(m, "work_rate", 1, 1, &rate);
  model_sign(m, (Signature){{whole_state(m)}, .gives = kind_of_work(m)});
}

static bool switch_at_other_time(Graph *g, int node, void *found, Expr *replacement) {
  if (!is_switch(g->nodes[node].op) || g->nodes[node].groups != 1U << GROUP_TIME) return false;
  const Expr other = variable(g, GROUP_B, 0), value = node_value(g, node);
  substitute(g, (Binding){GROUP_TIME, 1, &other}, NO_BINDING, 1, &value, replacement);
  return *(bool *)found = true;
}

/* A jump in the one-form kicks the particle. The kick's work is counted, so that a method which
 * misses the kick shows an energy error. */
void add_work_of_switching(Model *m) {
  const Space *space = &m->space;
  const System *s = m->system;
  bool switches = false;
  Expr after = m->energy, *theta = vector_new(space);
  if (s->may_jump) rewrite(space->g, switch_at_other_time, &switches, 1, &m->energy, &after);
  if (s->may_jump && s->one_form) {
    rewrite(space->g, switch_at_other_time, &switches, space->n, s->one_form, theta);
    const Expr *kick = matrix_apply(space, m->geometry->inverse_omega,
                                    vector_add(space, s->one_form, number(-1), theta));
    const Expr *kicked = vector_add(space, vector_of_variables(space, GROUP_A, 0), number(1), kick);
    substitute(space->g, (Binding){GROUP_A, space->n, kicked}, NO_BINDING, 1, &after, &after);
  }
  model_add_constant(m, "SWITCHES_IN_TIME", switches);
  model_add_function(m, "work_of_switching", 2, 1,
                     (Expr[]){switches ? subtract(space->g, after, m->energy) : number(0)});
}

Expr fastest_phase(const Model *m, unsigned groups, Binding flow, int count, const Expr *formulas) {
  Graph *g = m->space.g;
  Expr *phases = NULL, fastest = number(0);
  int phase_count = 0;
  const bool *used = graph_reachable(m->space.arena, g, count, formulas);
  for (int i = 1; i < g->count; i++)
    if (used[i] && is_trigonometric(g->nodes[i].op) && g->nodes[i].groups & groups)
      APPEND(m->space.arena, phases, phase_count, g->nodes[i].a);
  model_change_in_step(m, flow, phase_count, phases, phases);
  for (int i = 0; i < phase_count; i++)
    fastest = apply(g, OP_MAX, fastest, call(g, OP_ABS, phases[i]));
  return fastest;
}

Expr phase_angle(const Model *m, unsigned groups) {
  const System *s = m->system;
  Expr *written = NULL;
  int count = 0;
  for (const Formula *f = s->formulas; f < s->formulas + s->formula_count; f++)
    for (int i = 0; i < f->count; i++) APPEND(m->space.arena, written, count, f->values[i]);
  return fastest_phase(m, groups, (Binding){GROUP_A, m->flowing, m->resolved_flow}, count, written);
}
