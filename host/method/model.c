#include "method/model.h"

#include "abi/job.h"

#include <math.h>
#include <string.h>

Expr model_input(const Model *m, int input) { return variable(m->space.g, GROUP_INPUT, input); }

void model_add_function(Model *m, const char *name, int arguments, int count, const Expr *outputs) {
  Expr *copy = NEW(m->space.arena, Expr, count);
  for (int i = 0; i < count; i++) copy[i] = outputs[i];
  APPEND(m->space.arena, m->functions, m->function_count,
         (Function){name, arguments, count, .outputs = copy});
}

void model_add_apart(Model *m, const char *name, int arguments, int count, const Expr *outputs) {
  model_add_function(m, name, arguments, count, outputs);
  m->functions[m->function_count - 1].is_apart = true;
}

void model_add_written(Model *m, const char *name, int arguments, int count, const Expr *outputs) {
  model_add_apart(m, name, arguments, count, outputs);
  m->functions[m->function_count - 1].as_written = true;
}

const Function *model_function(const Model *m, const char *name) {
  for (const Function *f = m->functions; f < m->functions + m->function_count; f++)
    if (text_equal(f->name, name)) return f;
  return NULL;
}

void model_add_call(Model *m, StepPart takes, StepPart gives) {
  const StepCall call = {m->functions[m->function_count - 1], takes, gives};
  APPEND(m->space.arena, m->calls, m->call_count, call);
  if (gives != PART_CARRY) return;
  memmove(m->calls + 1, m->calls, (size_t)(m->call_count - 1) * sizeof call);
  m->calls[0] = call;
}

void model_add_constant(Model *m, const char *name, int value) {
  APPEND(m->space.arena, m->constants, m->constant_count, (Constant){name, value});
}

double *model_add_table(Model *m, const char *name, int count) {
  double *values = NEW(m->space.arena, double, count);
  APPEND(m->space.arena, m->tables, m->table_count, (NumberList){name, count, values});
  return values;
}

void model_end_solve(Model *m, int operations) {
  m->solve_functions = m->function_count;
  m->step_operations = operations;
}

/* Forward, H's derivatives cost little where omega already holds those of its parts, as when both
 * are made of one field. */
static bool omega_holds_hamiltonian(const Model *m) {
  enum { MOST_DIRECTIONS = 4, LEAST_RATIO = 4 };
  const int entries = m->space.n * m->space.n;
  if (m->space.n > MOST_DIRECTIONS) return false;
  Expr both[MOST_DIRECTIONS * MOST_DIRECTIONS + 1] = {m->generator};
  for (int i = 0; i < entries; i++) both[1 + i] = m->system->omega[i];
  const int own = operation_count(m->space.g, entries + 1, both) -
                  operation_count(m->space.g, entries, both + 1);
  return LEAST_RATIO * own <= operation_count(m->space.g, 1, both);
}

/* omega_ij X^i = d_j H + d_t theta_j */
Expr *hamiltonian_flow(const Model *m, Expr dt) {
  Expr *dH = vector_new(&m->space);
  if (m->lean_flow && omega_holds_hamiltonian(m))
    jacobian(m->space.g, m->space.n, 1, &m->generator, dH);
  else
    gradient(m->space.g, m->generator, GROUP_A, m->space.n, dH);
  const Expr *force = vector_add(&m->space, dH, number(1), m->system->induction);
  return vector_scale(&m->space, scale(-1, dt),
                      matrix_apply(&m->space, m->geometry->inverse_omega, force));
}

Expr scaled_hamiltonian(const Model *m, Expr energy) {
  Graph *g = m->space.g;
  const System *s = m->system;
  return s->scales_time
             ? multiply(g, s->time_scale, subtract(g, energy, variable(g, GROUP_A, s->level_index)))
             : energy;
}

Expr model_epsilon(const Model *m) {
  const System *s = m->system;
  return model_input(m, INPUT_PARAMETERS + names_find(s->parameters, s->kind->small_parameter));
}

Expr slow_energy(const Model *m, const Expr *momenta, Expr square) {
  Graph *g = m->space.g;
  const System *s = m->system;
  const Expr potential = add(g, s->potential, multiply(g, square, s->coupling));
  return multiply(g, model_epsilon(m),
                  add(g, scale(0.5, dot(g, s->own_dimension, momenta, momenta)), potential));
}

/* The time's momentum is minus the energy that the state holds. */
Expr *canonical_flow(const Model *m, Expr hamiltonian) {
  Graph *g = m->space.g;
  const int n = m->space.n;
  Expr dH[MAX_STATE], *flow = NEW(m->space.arena, Expr, m->state_count);
  gradient(g, hamiltonian, GROUP_A, m->state_count, dH);
  for (int pair = 0; pair <= n; pair++) {
    const int position = pair ? 1 + pair : 0, momentum = pair ? position + n : 1;
    const Expr dt = scale(pair > m->system->own_dimension ? -1 : 1, m->dt);
    flow[position] = multiply(g, dt, dH[momentum]);
    flow[momentum] = multiply(g, scale(-1, dt), dH[position]);
  }
  return flow;
}

/* H = (q^2 + p^2)/2 + epsilon (|P|^2/2 + V + q^2 W), with (q, p) and (Q, P) canonical. */
static void begin_fast_slow(Model *m) {
  Graph *g = m->space.g;
  const Expr epsilon = model_epsilon(m);
  Expr z[MAX_STATE];
  variables(g, GROUP_A, 0, m->state_count, z);
  const Expr square = multiply(g, z[0], z[0]);
  /* Built here first, since the order of the nodes is that of the sums. */
  add(g, m->system->potential, multiply(g, square, m->system->coupling));
  m->hbar = multiply(g, epsilon, m->dt);
  m->has_invariant = true;
  m->invariant = scale(0.5, dot(g, 2, z, z));
  m->first_level = m->energy = add(g, m->invariant, slow_energy(m, z + 2 + m->space.n, square));
  m->generator = scaled_hamiltonian(m, m->energy);
  m->resolved_flow = m->flow = canonical_flow(m, m->generator);
  /* However long the step, the oscillator only rotates. */
  m->size_guides = NEW(m->space.arena, Expr, m->state_count);
  for (int i = 0; i < m->state_count; i++) m->size_guides[i] = i < 2 ? z[1 - i] : m->flow[i];
  m->fast_count = 2;
  m->fast_at_rest[2] = number(1);
}

void model_begin(Model *m, System *s, const Geometry *geometry, bool lean_flow) {
  *m = (Model){.system = s,
               .lean_flow = lean_flow,
               .geometry = geometry,
               .space = {&s->graph, &s->arena, s->dimension}};
  m->dt = model_input(m, INPUT_DT);
  m->hbar = model_input(m, INPUT_HBAR);
  m->time_step = s->scales_time ? number(0) : m->dt;
  m->time_rate = multiply(&s->graph, m->dt, s->time_scale);
  m->fast_at_rest = NEW(&s->arena, Expr, MAX_STATE);
  m->flowing = m->unknowns = m->state_count = s->kind->has_omega ? s->dimension : s->state.count;
  if (s->kind->is_discrete) {
    m->energy = number(NAN);
    m->resolved_flow = m->flow = vector_scale(&m->space, number(1), s->image);
    return;
  }
  if (!s->kind->has_omega) {
    begin_fast_slow(m);
    return;
  }
  m->first_level = m->energy = s->hamiltonian;
  m->generator = scaled_hamiltonian(m, m->energy);
  m->resolved_flow = m->flow = hamiltonian_flow(m, m->dt);
}

void model_change_in_step(const Model *m, Binding flow, int count, const Expr *formulas,
                          Expr *changes) {
  const int integrals = m->turn_rates ? m->system->integrals.count : 0;
  Expr *gained = NEW(m->space.arena, Expr, count);
  if (integrals)
    derivative_along(m->space.g, (Binding){GROUP_B, m->first_integral + integrals, m->turn_rates},
                     NO_BINDING, count, formulas, gained);
  derivative_along(m->space.g, flow, model_time_step(m), count, formulas, changes);
  for (int i = 0; i < count && integrals; i++) changes[i] = add(m->space.g, changes[i], gained[i]);
}
