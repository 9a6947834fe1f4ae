#include "method/parts.h"

#include "method/gauss_rule.h"
#include "method/single.h"

static Expr *jacobian_by_xi(const Model *m, const SolveFormulas *f) {
  const int n = m->unknowns;
  Expr *out = NEW(m->space.arena, Expr, n * n), column[MAX_STATE];
  for (int j = 0; j < n; j++) {
    Expr of_midpoint[MAX_STATE] = {0}, of_xi[MAX_STATE] = {0};
    of_midpoint[f->first_unknown + j] = number(0.5);
    of_xi[j] = number(1);
    derivative_along(m->space.g, (Binding){GROUP_A, MAX_STATE, of_midpoint},
                     (Binding){GROUP_B, n, of_xi}, n, f->residual, column);
    for (int i = 0; i < n; i++) out[i * n + j] = column[i];
  }
  return out;
}

void add_solve(Model *m, const SolveFormulas *f) {
  const int n = m->unknowns;
  model_add_constant(m, "FIRST_UNKNOWN", f->first_unknown);
  model_add_constant(m, "CARRIED", f->carry.count);
  model_add_constant(m, "EXACT_JACOBIAN", !f->approximate_jacobian);
  model_add_constant(m, "PREDICTS_FREE_MOTION", f->predicts_free_motion);
  model_add_constant(m, "ONE_SCALE", f->one_scale);
  model_add_constant(m, "UNRELATED_UNITS", f->unrelated_units);
  model_add_constant(m, "MEASURES_DEFECT", f->contracted_omega != NULL);
  const int operations = operation_count(m->space.g, n, f->residual);
  /* The single uniforms then fill a GPU's registers, and the others are fetched when needed. */
  if (f->begins_in_single) model_end_solve(m, operations), add_single_solve(m, f);
  const Kinds state = whole_state(m), moves = kinds_of_state(m, f->first_unknown, n),
              equations = f->equations.count ? f->equations : moves;
  model_add_function(m, "predict", 2, n, f->prediction);
  model_sign(m, (Signature){{state, f->carry}, .gives = moves});
  model_add_call(m, PART_CARRY, PART_MOVE);
  model_add_function(m, "residual", 3, n, f->residual);
  model_sign(m, (Signature){{state, moves, f->carry}, .gives = equations});
  model_add_call(m, PART_MOVE, NO_PART);
  model_add_function(m, "residual_jacobian", 3, n * n,
                     f->jacobian ? f->jacobian : jacobian_by_xi(m, f));
  model_sign(
      m, (Signature){{state, moves, f->carry}, .gives = kinds_of_jacobian(m, equations, moves)});
  model_add_call(m, PART_MOVE, NO_PART);
  const Signature along_step = {{moves, moves}, .gives = equations};
  if (f->contracted_omega)
    model_add_function(m, "contract_omega", 2, n, f->contracted_omega), model_sign(m, along_step);
  if (f->drive_size)
    model_add_function(m, "drive_size", 2, n, f->drive_size), model_sign(m, along_step);
  if (!f->begins_in_single) model_end_solve(m, operations);
  m->needs_registers = f->contracted_omega != NULL;
}

void add_hermite(Model *m, int following) {
  model_add_constant(m, "FOLLOWS_FLOW", following);
  model_add_function(m, "slope", 1, following, m->flow);
}

void sign_slope(Model *m) {
  model_sign(m, (Signature){{whole_state(m)}, whole_state(m), .also_in_double = true});
}

double model_rounded(const Model *m, long double value) {
  return m->in_single ? (float)value : (double)value;
}

void add_node_table(Model *m, const char *name, int count) {
  double *nodes = model_add_table(m, name, count);
  for (int j = 0; j < count; j++) nodes[j] = (double)(0.5 + gauss_node(count, j).offset);
}

void add_gauss_tables(Model *m, const char *nodes, const char *weights, int count) {
  add_node_table(m, nodes, count);
  double *values = model_add_table(m, weights, count);
  for (int j = 0; j < count; j++) values[j] = (double)gauss_node(count, j).weight;
}

void add_dense(Model *m) {
  model_add_constant(m, "ORDER", m->order);
  model_add_function(m, "slope", 1, m->flowing, m->flow);
  add_gauss_tables(m, "DENSE_NODE", "DENSE_WEIGHT", m->order);
}

void add_iteration(Model *m) {
  /* Beyond these the flow's Jacobian costs more, to apply or to compile, than it saves. */
  enum { MOST_ROWS = 6, MOST_OPERATIONS = 500 };
  const int n = m->flowing;
  const bool pays = n <= MOST_ROWS && operation_count(m->space.g, n, m->flow) <= MOST_OPERATIONS;
  Expr DY[MOST_ROWS * MOST_ROWS] = {0};
  if (pays) jacobian(m->space.g, n, n, m->flow, DY);
  model_add_constant(m, "JACOBIAN_ENTRIES", pays ? n * n : 0);
  model_add_function(m, "flow_jacobian", 1, pays ? n * n : 0, DY);
  const Kinds flowing = kinds_of_state(m, 0, pays ? n : 0);
  model_sign(m, (Signature){{flowing}, .gives = kinds_of_jacobian(m, flowing, flowing)});
}

void add_stages(Model *m, int operations) {
  model_add_constant(m, "STAGE_OPERATIONS", operations);
  model_end_solve(m, operations);
}
