/* The formulas and tables of kernels/methods/galerkin.h.
 *
 * A planar field may have no one-form in closed form. The same equations then hold with theta = 0,
 * with the defect for p and with -omega W for theta's derivative, if omega's integrals are exact.
 */
#include "abi/job.h"
#include "method/drive.h"
#include "method/gauss_rule.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

/* For those integrals. They are exact to round-off while the step resolves the field. */
enum { SPARE_NODES = 8, ROTATION_NODES = 4 };
enum { VECTORS_BESIDE_PATH = 5 }; /* in the memory */

typedef struct {
  Model *model;
  const Space *space;
  const Expr *theta; /* or NULL */
  const Expr *omega, *inverse_omega, *metric;
  const Expr *q, *vector, *p; /* the arguments of a generated function */
  Kinds moves, momenta;
} Terms;

static void add_pair(const Terms *t, const char *name, int arguments, const Expr *first,
                     const Expr *second, Signature signature) {
  const int n = t->space->n;
  Expr *both = NEW(t->space->arena, Expr, 2 * n);
  for (int i = 0; i < n; i++) both[i] = first[i], both[n + i] = second[i];
  model_add_function(t->model, name, arguments, 2 * n, both);
  model_sign(t->model, signature);
}

static const Expr *theta_or_zero(const Terms *t) {
  return t->theta ? t->theta : vector_new(t->space);
}

static Expr *gradient_of(const Terms *t, Expr scalar) {
  Expr *out = vector_new(t->space);
  gradient(t->space->g, scalar, GROUP_A, t->space->n, out);
  return out;
}

/* The energy that a part of the step hands over is minus its action's derivative by time. */
static void add_work(const Terms *t, const char *name, Expr action) {
  model_add_function(t->model, name, 2, 1, (Expr[]){scale(-1, time_derivative(t->model, action))});
  model_sign(t->model, (Signature){{t->moves, t->moves}, .gives = kind_of_work(t->model)});
}

/* F is the gradient of theta.W - dt H. Returns the operations that it takes. */
static int add_lagrangian(const Terms *t) {
  const Space *s = t->space;
  const Expr action = subtract(s->g, dot(s->g, s->n, theta_or_zero(t), t->vector),
                               multiply(s->g, t->model->dt, t->model->generator));
  const Expr *F = gradient_of(t, action);
  if (!t->theta) F = vector_add(s, F, number(-1), matrix_apply(s, t->omega, t->vector));
  add_pair(
      t, "lagrangian", 2, theta_or_zero(t), F,
      (Signature){{t->moves, t->moves}, .gives = kinds_joined(t->model, t->momenta, t->momenta)});
  model_add_call(t->model, PART_MOVE, NO_PART);
  const Expr *outputs = t->model->functions[t->model->function_count - 1].outputs;
  add_work(t, "path_work", action);
  return operation_count(s->g, 2 * s->n, outputs);
}

static void add_preconditioner(const Terms *t) {
  const Space *s = t->space;
  Expr *upper = matrix_diagonal(s, number(0)), *varying = NULL;
  int count = 0;
  for (int i = 0; i < s->n * s->n; i++) {
    if (i % s->n <= i / s->n) continue;
    const Expr entry = t->inverse_omega[i];
    upper[i] = entry.varying ? variable(s->g, GROUP_A, count) : entry;
    if (entry.varying) APPEND(s->arena, varying, count, entry);
  }
  model_add_constant(t->model, "FROZEN", count);
  model_add_function(t->model, "inverse_form", 1, count, varying);
  const Kinds frozen = kinds_add(t->model, count, varying);
  model_sign(t->model, (Signature){{t->moves}, .gives = frozen});
  model_add_function(
      t->model, "precondition", 2, s->n,
      matrix_apply(s, matrix_add(s, upper, number(-1), matrix_transpose(s, upper)), t->vector));
  model_sign(t->model, (Signature){{frozen, t->momenta}, .gives = t->moves});
}

/* The integrals of -omega xi along the rotation, times 1 and times 2 (1 - lambda). */
static void integrate_rotation(const Terms *t, const Expr **whole, const Expr **early) {
  const Space *s = t->space;
  const Expr *force = matrix_apply(s, t->omega, t->vector);
  *whole = *early = vector_new(s);
  for (int j = 0; j < ROTATION_NODES; j++) {
    const GaussNode node = gauss_node(ROTATION_NODES, j);
    const Expr *point = vector_add(s, t->q, number((double)node.offset), t->vector);
    Expr *there = vector_new(s);
    substitute(s->g, (Binding){GROUP_A, s->n, point}, NO_BINDING, s->n, force, there);
    *whole = vector_add(s, *whole, number((double)-node.weight), there);
    *early = vector_add(s, *early, number((double)(node.weight * (2 * node.offset - 1))), there);
  }
}

/* S = theta(eta).xi - (c/4) g(xi, xi) gives p = S_xi - S_eta/2, and p' = p + S_eta. The first's
 * Jacobian is (omega - c g)/2, which a compatible g inverts in closed form. */
static void add_rotation(const Terms *t) {
  const Space *s = t->space;
  Graph *g = s->g;
  const Expr cotangent = model_input(t->model, INPUT_COT_HALF_THETA0);
  /* The step itself rotates by pi where its degree is odd. */
  const Expr c = t->model->order / 2 % 2 ? divide(g, number(-1), cotangent) : cotangent;
  const Tangent xi = {t->vector, matrix_apply(s, t->omega, t->vector)};
  const Expr S = add(g, dot(g, s->n, theta_or_zero(t), t->vector),
                     multiply(g, scale(-0.25, c), geometry_product(s, t->model->geometry, xi, xi)));
  Expr *by_xi = vector_new(s);
  gradient(g, S, GROUP_B, s->n, by_xi);
  const Expr *kick = gradient_of(t, S), *twice_early = kick;
  if (!t->theta) {
    const Expr *whole, *early;
    integrate_rotation(t, &whole, &early);
    twice_early = vector_add(s, kick, number(1), early);
    kick = vector_add(s, kick, number(1), whole);
  }
  const Expr *residual =
      vector_add(s, vector_add(s, by_xi, number(-1), t->p), number(-0.5), twice_early);
  const Expr *inverse =
      matrix_add(s, t->inverse_omega, scale(-1, c), t->model->geometry->inverse_metric);
  const Expr factor = divide(g, number(-2), add(g, number(1), multiply(g, c, c)));
  add_pair(t, "rotation", 3, vector_scale(s, factor, matrix_apply(s, inverse, residual)), kick,
           (Signature){{t->moves, t->moves, t->momenta},
                       .gives = kinds_joined(t->model, t->moves, t->momenta)});
  model_add_call(t->model, PART_MOVE, NO_PART);
  add_work(t, "rotation_work", S);
}

/* The squares of how far one rounding of q, of the step and of theta can move each coordinate. The
 * rotation mixes the coordinates, so the noise is taken to be alike in all directions of the
 * metric. */
static Expr *noise_of(const Terms *t) {
  const Space *s = t->space;
  Graph *g = s->g;
  const Geometry *geometry = t->model->geometry;
  const Expr *theta = theta_or_zero(t), *inverse = geometry->inverse_metric;
  Expr *noise = vector_new(s);
  for (const Block *k = geometry->blocks; k < geometry->blocks + geometry->block_count; k++) {
    Expr sum = number(0);
    for (const int *i = k->index; i < k->index + k->size; i++) {
      const int at = *i * (s->n + 1);
      const Expr sizes[] = {t->q[*i], t->model->flow[*i]};
      sum = add(g, sum, multiply(g, t->metric[at], dot(g, 2, sizes, sizes)));
      sum = add(g, sum, multiply(g, inverse[at], multiply(g, theta[*i], theta[*i])));
    }
    for (const int *i = k->index; i < k->index + k->size; i++)
      noise[*i] = multiply(g, inverse[*i * (s->n + 1)], sum);
  }
  return noise;
}

/* omega(q) rho = theta(q) - p */
static void add_gyration(const Terms *t) {
  const Space *s = t->space;
  Model *m = t->model;
  const Expr *theta = theta_or_zero(t), *noise = noise_of(t),
             *rho = vector_of_variables(s, GROUP_A, s->n);
  add_pair(t, "gyration", 2,
           matrix_apply(s, t->inverse_omega, vector_add(s, theta, number(-1), t->vector)), noise,
           (Signature){{t->moves, t->momenta},
                       .gives = kinds_joined(m, t->moves, kinds_squared(m, t->moves))});
  model_add_function(m, "momentum_of", 2, s->n,
                     vector_add(s, theta, number(-1), matrix_apply(s, t->omega, t->vector)));
  model_add_function(m, "centre_work", 1, 1, (Expr[]){dot(s->g, s->n, m->system->induction, rho)});
  const Tangent tangent = {rho, matrix_apply(s, t->omega, rho)};
  m->invariant = scale(0.5, geometry_product(s, m->geometry, tangent, tangent));
  m->departure = rho;
  m->slow_flow = m->flow;
  m->fast_at_rest[s->n] = divide(s->g, number(1), call(s->g, OP_SQRT, t->metric[0]));
  for (int i = 0; i < s->n; i++)
    m->round_off_sources[0] =
        add(s->g, m->round_off_sources[0], multiply(s->g, t->metric[i * s->n + i], noise[i]));
}

static void add_tables(Model *m, int degree, int nodes) {
  const int pairs = (nodes + 1) / 2;
  model_add_constant(m, "DEGREE", degree);
  model_add_constant(m, "NODES", nodes);
  add_node_table(m, "NODE", nodes);
  double *weight = model_add_table(m, "WEIGHT", pairs),
         *legendre = model_add_table(m, "LEGENDRE", (degree + 1) * pairs),
         *onward = model_add_table(m, "ONWARD", (degree + 1) * (degree + 1));
  for (int j = 0; j < nodes; j++) {
    const GaussNode node = gauss_node(nodes, j);
    if (j < pairs) weight[j] = model_rounded(m, node.weight);
    for (int k = 0; k <= degree && j < pairs; k++)
      legendre[k * pairs + j] = model_rounded(m, legendre_at(k, node.offset));
    for (int k = 0; k < degree; k++)
      for (int from = k + 1; from <= degree; from++)
        onward[k * (degree + 1) + from] +=
            (double)((2 * from + 1) * node.weight * legendre_at(k, node.offset) *
                     legendre_at(from, 1 + node.offset));
  }
}

static void add_excess(Model *m, int degree, int nodes) {
  double *excess = model_add_table(m, "EXCESS", degree);
  for (int k = 0; k < degree; k += 2) {
    long double sum = k ? 0 : -1;
    for (int j = 0; j < nodes; j++) {
      const GaussNode node = gauss_node(nodes, LESSER(j, nodes - 1 - j));
      sum += (long double)model_rounded(m, node.weight) *
             model_rounded(m, legendre_at(k, node.offset));
    }
    excess[k] = (double)sum;
  }
}

static int nodes_for(const Terms *t, int degree) {
  if (t->theta) return degree + 1;
  const int power = polynomial_degree(t->space->g, t->space->n * t->space->n, t->omega);
  const int exact = GREATER(degree + (power * degree + 1) / 2, degree + 1);
  return power < 0 ? degree + SPARE_NODES : LESSER(exact, degree + SPARE_NODES);
}

/* B dx^dy is the differential of (the integral of B by x) dy. */
static const Expr *one_form_of(const Model *m) {
  if (m->system->one_form) return m->system->one_form;
  Expr *theta = vector_new(&m->space);
  if (m->system->scales_time)
    theta[m->system->clock_index] =
        scale(-1, variable(m->space.g, GROUP_A, m->system->level_index));
  return antiderivative(m->space.g, m->system->omega[m->space.n], 0, &theta[1]) ? theta : NULL;
}

/* rho is found from q and p, and so counts as large as q. */
static void guide_sizes(Model *m) {
  const Space *s = &m->space;
  const Expr *moves = vector_add(s, m->flow, number(1), vector_of_variables(s, GROUP_A, s->n));
  m->size_guides = NEW(s->arena, Expr, m->state_count);
  for (int i = 0; i < s->n; i++) {
    m->size_guides[i] = reach_in_metric(m, i, moves);
    m->size_guides[s->n + i] = variable(s->g, GROUP_A, i);
  }
}

static void derive(Model *m) {
  const Space *s = &m->space;
  const int degree = m->order / 2;
  const Expr *theta = one_form_of(m);
  m->state_count = 2 * s->n;
  const Terms t = {.model = m,
                   .space = s,
                   .theta = theta,
                   .moves = kinds_of_state(m, 0, s->n),
                   .momenta = kinds_add_momenta(m, theta),
                   .omega = m->system->omega,
                   .inverse_omega = m->geometry->inverse_omega,
                   .metric = m->geometry->metric,
                   .q = vector_of_variables(s, GROUP_A, 0),
                   .vector = vector_of_variables(s, GROUP_B, 0),
                   .p = vector_of_variables(s, GROUP_C, 0)};
  m->first_fast = m->fast_count = s->n;
  m->has_invariant = true;
  m->memory = (VECTORS_BESIDE_PATH + degree) * s->n;
  const int nodes = nodes_for(&t, degree);
  add_tables(m, degree, nodes);
  add_excess(m, degree, nodes);
  const int operations = add_lagrangian(&t);
  add_preconditioner(&t);
  add_iteration(m);
  add_rotation(&t);
  add_stages(m, operations);
  add_gyration(&t);
  add_dense(m);
  if (m->in_single) guide_sizes(m);
}

static void derive_tangent(Model *m) {
  enum { USUAL_ITERATIONS = 6, USUAL_ROTATIONS = 3 };
  const int n = m->space.n;
  m->tangent_memory = m->order / 2 * n;
  add_linearised(m, "lagrangian", mapping_of(m, "lagrangian", (int[3]){n, n}), USUAL_ITERATIONS);
  const Mapping rotation = mapping_of(m, "rotation", (int[3]){n, n, n});
  add_linearised(m, "rotation", rotation, USUAL_ROTATIONS);
  add_change(m, "gyration_change", mapping_cut(mapping_of(m, "gyration", (int[3]){n, n}), n));
  const Kinds moves = kinds_of_state(m, 0, n), momenta = {n, rotation.gives.items + n};
  add_change(m, "momentum_change",
             mapping_in_kinds(m, "momentum_of", (int[3]){n, n},
                              (Signature){{moves, moves}, .gives = momenta}));
}

/* p dq, with q = centre + rho and p = theta(q) - omega(q) rho. */
static MapForm invariant_form(const Model *m) {
  const Space *s = &m->space;
  const Expr *rho = vector_of_variables(s, GROUP_A, s->n),
             *q = vector_add(s, vector_of_variables(s, GROUP_A, 0), number(1), rho);
  Expr *excess = vector_scale(s, number(-1), matrix_apply(s, m->system->omega, rho));
  substitute(s->g, (Binding){GROUP_A, s->n, q}, NO_BINDING, s->n, excess, excess);
  return (MapForm){q, excess, number(1)};
}

const Method GALERKIN_METHOD = {
    .name = "galerkin",
    .kernel_file = "methods/galerkin.h",
    .summary = "a nearly-periodic map of order 2 to 12, for Hamiltonian systems",
    .only_for = &HAMILTONIAN_SYSTEM,
    .rotates = true,
    .excludes_half_turn = true,
    .implicit = true,
    .has_metric = true,
    .takes_order = true,
    .lacks_slow_start = true,
    .starts_at_rest = true,
    .stops_short = true,
    .may_resonate = true,
    .lean_flow = true,
    .order = 8,
    .partner_format = "rho_%s",
    .largest_error = 0.01,
    .derive = derive,
    .derive_tangent = derive_tangent,
    .invariant_form = invariant_form};
