/* The formulas of kernels/methods/lorentz_step.h, from the generating function. With Y = dt X_H, d
 * = xi - Y and c = cot(theta0/2), all at eta:
 *
 *   Sigma(eta, xi) = -dt H + hbar g(Y, xi) - (1/12) d_k omega_jl Y^k Y^j xi^l - (c/4) g(d, d)
 *
 * Time counts as one more coordinate of omega, which the metric does not measure, and in which xi
 * and Y are both dt. Its row of omega is held times dt, after the others. */
#include "abi/job.h"
#include "formula/intern.h"
#include "method/drive.h"
#include "method/gauss_rule.h"
#include "method/kinds.h"
#include "method/methods.h"
#include "method/single.h"
#include "method/tangent.h"

/* Beyond these counts the alternative is cheaper: a measured defect, a Gauss rule, and more
 * iterations with an approximate Jacobian. The last counts operations. */
enum { MOST_EXACT_NODES = 8, MOST_TAYLOR_TERMS = 6, AFFORDABLE_JACOBIAN = 1500 };

typedef struct {
  Model *model;
  const Space *space;
  const Space *forms;                      /* of omega's entries, with the row of time */
  const Expr *omega, *metric, *Y, *xi, *q; /* omega is such a form */
  const Expr *omega_along_Y;               /* Y^k d_k omega */
  Expr c;
} Terms;

/* v^j a_ji */
static Expr *contract(const Space *s, const Expr *v, const Expr *a) {
  return matrix_apply(s, matrix_transpose(s, a), v);
}

static const Expr *time_row(const Space *s, const Expr *form) { return form + s->n * s->n; }

/* The same for a form, and a vector that spans a step in time. */
static Expr *contract_step(const Space *s, const Expr *v, const Expr *form) {
  return vector_add(s, contract(s, v, form), number(1), time_row(s, form));
}

/* Returns Sigma. */
static Expr differentiate_sigma(const Terms *t, Expr *by_eta, Expr *by_xi) {
  const Space *s = t->space;
  Graph *g = s->g;
  const int n = s->n;
  const Geometry *geometry = t->model->geometry;
  Expr *dH = vector_new(s);
  gradient(g, t->model->generator, GROUP_A, n, dH);
  const Tangent Y = {t->Y, vector_add(s, time_row(s, t->omega), scale(-1, t->model->dt), dH)},
                xi = {t->xi, matrix_apply(s, t->omega, t->xi)};
  /* g(d, d) is multiplied out, which makes its derivatives cheaper and loses no more digits. */
  const Expr factors[] = {scale(-1, t->model->dt), number(-1.0 / 12),
                          add(g, t->model->hbar, scale(0.5, t->c)), scale(-0.25, t->c),
                          scale(-0.25, t->c)};
  const Expr cubic_term = dot(g, n, contract_step(s, t->Y, t->omega_along_Y), t->xi);
  const Expr terms[] = {t->model->generator,
                        subtract(g, cubic_term, dot(g, n, time_row(s, t->omega_along_Y), t->Y)),
                        geometry_product(s, geometry, Y, xi), geometry_product(s, geometry, xi, xi),
                        geometry_product(s, geometry, Y, Y)};
  const Expr sigma = dot(g, COUNT_OF(terms), factors, terms);
  gradient(g, sigma, GROUP_A, n, by_eta);
  gradient(g, sigma, GROUP_B, n, by_xi);
  return sigma;
}

static Expr *omega_at(const Terms *t, double offset) {
  const Space *s = t->space;
  Expr *omega = vector_new(t->forms);
  const Expr time = t->model->system->driven ? add(s->g, variable(s->g, GROUP_TIME, 0),
                                                   scale(offset, t->model->time_step))
                                             : number(0);
  substitute(s->g, (Binding){GROUP_A, s->n, vector_add(s, t->q, number(offset), t->xi)},
             (Binding){GROUP_TIME, 1, &time}, t->forms->n, t->omega, omega);
  return omega;
}

/* The integrals along the step of omega times 1, lambda - 1/2 and lambda (1 - lambda). */
typedef struct {
  Expr *whole, *odd, *arched;
  bool exact;
} Moments;

static Moments moments_by_gauss(const Terms *t, int nodes) {
  const Space *s = t->forms;
  Expr *zero = vector_new(s);
  Moments m = {zero, zero, zero, true};
  for (int i = nodes / 2; i < nodes; i++) {
    const GaussNode node = gauss_node(nodes, i);
    double offset = (double)node.offset, weight = (double)node.weight;
    const Expr *ahead = omega_at(t, offset), *behind = omega_at(t, -offset);
    const Expr *pair = vector_add(s, ahead, number(1), behind);
    if (2 * i + 1 == nodes) weight /= 2;
    m.whole = vector_add(s, m.whole, number(weight), pair);
    m.arched = vector_add(s, m.arched, number(weight * (0.25 - offset * offset)), pair);
    m.odd = vector_add(s, m.odd, number(weight * offset), vector_add(s, ahead, number(-1), behind));
  }
  return m;
}

/* A polynomial's Taylor series about the midpoint ends, and is integrated term by term. */
static Moments moments_by_taylor(const Terms *t, int degree) {
  const Space *s = t->forms;
  Expr *term = vector_scale(s, number(1), t->omega);
  Moments m = {vector_scale(s, number(1), term), vector_new(s),
               vector_scale(s, number(1.0 / 6), term), true};
  double divisor = 1; /* 2^k k! */
  for (int k = 1; k <= degree; k++) {
    derivative_along(s->g, (Binding){GROUP_A, t->space->n, t->xi}, model_time_step(t->model), s->n,
                     term, term);
    divisor *= 2 * k;
    if (k % 2) {
      m.odd = vector_add(s, m.odd, number(1 / (divisor * (2 * k + 4))), term);
    } else {
      m.whole = vector_add(s, m.whole, number(1 / (divisor * (k + 1))), term);
      m.arched = vector_add(s, m.arched, number(1 / (divisor * (k + 1) * (2 * k + 6))), term);
    }
  }
  return m;
}

/* Exact for a polynomial of modest degree. Otherwise kernels/solvers/quadrature.h adds what three
 * Gauss nodes miss. */
static Moments integrate_omega(const Terms *t) {
  const Space *s = t->forms;
  const int degree = polynomial_degree(s->g, s->n, t->omega);
  if (degree < 0 || (degree + 3) / 2 > MOST_EXACT_NODES) {
    Moments rough = moments_by_gauss(t, 3);
    rough.exact = false;
    return rough;
  }
  return degree <= MOST_TAYLOR_TERMS ? moments_by_taylor(t, degree)
                                     : moments_by_gauss(t, (degree + 3) / 2);
}

static Expr *by_midpoint(const Space *s, const Expr *vector) {
  Expr *out = matrix_diagonal(s, number(0));
  jacobian(s->g, s->n, s->n, vector, out);
  return out;
}

/* a - a^T */
static Expr *antisymmetrised(const Space *s, const Expr *a) {
  return matrix_add(s, a, number(-1), matrix_transpose(s, a));
}

/* Mirrors the lower triangle, so that the upper is not computed. */
static Expr *known_symmetric(const Space *s, Expr *a) {
  for (int i = 0; i < s->n; i++)
    for (int j = 0; j < i; j++) a[j * s->n + i] = a[i * s->n + j];
  return a;
}

/* In terms of Sigma's second derivatives, whose symmetry makes it cheaper than differentiating the
 * residual would. */
static Expr *exact_jacobian(const Terms *t, const Expr *by_eta, const Expr *by_xi, Moments m) {
  const Space *s = t->space;
  const Expr *mixed = by_midpoint(s, by_xi);
  Expr *J = matrix_transpose(s, matrix_add(s, m.odd, number(-0.5), m.whole));
  J = matrix_add(s, J, number(0.5), antisymmetrised(s, mixed));
  J = matrix_add(s, J, scale(-0.5, t->c), t->metric);
  J = matrix_add(s, J, number(-1), by_midpoint(s, contract_step(s, t->xi, m.arched)));
  return matrix_add(s, J, number(-0.25), known_symmetric(s, by_midpoint(s, by_eta)));
}

/* The same without the terms of third order in the step, or those in the metric's derivative. It
 * needs no more derivatives than the residual has, where the exact one costs several residuals.
 *
 * The cubic term brings second derivatives of omega. Since omega is closed, their skew part is the
 * one twice along the step, and that is 24 times what the midpoint misses of omega's mean. */
static Expr *second_order_jacobian(const Terms *t, Moments m) {
  const Space *s = t->space;
  const Model *model = t->model;
  const Expr *DY = by_midpoint(s, t->Y), *gDY = matrix_product(s, t->metric, DY);
  const Expr *across = by_midpoint(s, contract_step(s, t->xi, t->omega));
  const Expr *cubic_term = matrix_product(
      s, matrix_add(s, across, number(1), matrix_transpose(s, t->omega_along_Y)), DY);
  const Expr *mixed = matrix_scale(s, add(s->g, model->hbar, scale(0.5, t->c)), gDY);
  mixed = matrix_add(s, mixed, number(-1.0 / 12), cubic_term);
  Expr *dH = vector_new(s);
  gradient(s->g, model->generator, GROUP_A, s->n, dH);
  Expr *hessian = matrix_scale(s, scale(-1, model->dt), by_midpoint(s, dH));
  hessian =
      matrix_add(s, hessian, scale(-0.5, t->c), matrix_product(s, matrix_transpose(s, DY), gDY));

  Expr *J = matrix_add(s, matrix_scale(s, number(1.5), m.whole), number(-1), t->omega);
  J = matrix_add(s, J, number(-1), m.odd);
  J = matrix_add(s, J, number(0.5), antisymmetrised(s, mixed));
  J = matrix_add(s, J, scale(-0.5, t->c), t->metric);
  J = matrix_add(s, J, number(-1.0 / 6), across);
  return matrix_add(s, J, number(-0.25), known_symmetric(s, hessian));
}

/* xi = Y(q + xi/2) + d, once around. The carry holds p, then Y(q) + d, then d. */
static Expr *prediction(const Terms *t) {
  const Space *s = t->space;
  const Expr *middle = vector_add(s, t->q, number(0.5), vector_of_variables(s, GROUP_B, s->n));
  Expr *Y = vector_new(s);
  substitute(s->g, (Binding){GROUP_A, s->n, middle}, NO_BINDING, s->n, t->Y, Y);
  return vector_add(s, Y, number(1), vector_of_variables(s, GROUP_B, 2 * s->n));
}

/* The same from q and p alone, which are then all that is carried. */
static Expr *prediction_from_momentum(const Terms *t, const Expr *carry) {
  const Space *s = t->space;
  const Model *m = t->model;
  const Expr *v = vector_scale(
      s, power(s->g, m->hbar, number(-2)),
      matrix_apply(s, m->geometry->inverse_metric, vector_of_variables(s, GROUP_B, 0)));
  Expr *state = NEW(s->arena, Expr, 2 * s->n), *carried = NEW(s->arena, Expr, 3 * s->n),
       *xi = vector_new(s);
  for (int i = 0; i < s->n; i++) state[i] = t->q[i], state[s->n + i] = v[i];
  substitute(s->g, (Binding){GROUP_A, 2 * s->n, state}, NO_BINDING, 3 * s->n, carry, carried);
  substitute(s->g, (Binding){GROUP_B, 3 * s->n, carried}, NO_BINDING, s->n, prediction(t), xi);
  return xi;
}

static Expr *drive_size(const Terms *t, const Expr *integrand) {
  Graph *g = t->space->g;
  Expr *size = vector_new(t->space);
  for (int i = 0; i < t->space->n; i++) {
    const Expr noise =
        multiply(g, variable(g, GROUP_TIME, 0), time_derivative(t->model, integrand[i]));
    size[i] = add(g, call(g, OP_ABS, time_row(t->space, t->omega)[i]), call(g, OP_ABS, noise));
  }
  return size;
}

static Expr *mean_momentum(const Terms *t, const Expr *by_xi, const Expr *odd) {
  return vector_add(t->space, by_xi, number(1), contract_step(t->space, t->xi, odd));
}

/* A float rounds each uniform factor in the same way at every step. If the residual and p-bar held
 * the mean momentum with factors of their own, each step would multiply the oscillation by up to
 * 1 + 1e-7. So here it is one node in both, and they only double it. */
static void share_mean_momentum(const Terms *t, const Expr *by_eta, Moments moments,
                                const Expr *mean, const Expr **residual, const Expr **after) {
  const Space *s = t->space;
  const Expr *p = vector_of_variables(s, GROUP_C, 0),
             *kick = vector_add(s, contract_step(s, t->xi, moments.whole), number(1), by_eta);
  Expr *both = NEW(s->arena, Expr, 2 * s->n);
  s->g->as_written = true;
  for (int i = 0; i < s->n; i++) {
    const Expr held = held_as_node(s->g, mean[i]),
               surplus = intern(s->g, OP_SUM, held, scale(-1, p[i]));
    both[i] = intern(s->g, OP_SUM, surplus, scale(-0.5, kick[i]));
    both[s->n + i] = intern(s->g, OP_SUM, surplus, held);
  }
  s->g->as_written = false;
  *residual = both, *after = both + s->n;
}

/* Returns as much of the carry as the step takes. */
static Kinds derive_step(const Terms *t, const Expr *carry) {
  const Space *s = t->space;
  Model *m = t->model;
  Expr *by_eta = vector_new(s), *by_xi = vector_new(s);
  const Expr sigma = differentiate_sigma(t, by_eta, by_xi);
  const Moments moments = integrate_omega(t);
  const Expr *whole = moments.whole, *odd = moments.odd;
  const Expr *p = vector_of_variables(s, GROUP_C, 0);
  const Expr *residual = vector_add(
      s, by_xi, number(1), contract_step(s, t->xi, vector_add(t->forms, odd, number(-0.5), whole)));
  residual = vector_add(s, vector_add(s, residual, number(-0.5), by_eta), number(-1), p);
  const Expr *after = NULL;
  if (m->in_single)
    share_mean_momentum(t, by_eta, moments, mean_momentum(t, by_xi, odd), &residual, &after);
  const Kinds moves = kinds_of_state(m, 0, s->n), momenta = kinds_add_momenta(m, NULL);
  SolveFormulas solve = {.residual = residual,
                         .carry = kinds_joined(m, momenta, kinds_joined(m, moves, moves)),
                         .equations = momenta,
                         .one_scale = m->geometry->block_count == 1};
  solve.approximate_jacobian =
      s->n > 2 && s->n * operation_count(s->g, s->n, residual) > AFFORDABLE_JACOBIAN;
  solve.jacobian = solve.approximate_jacobian ? second_order_jacobian(t, moments)
                                              : exact_jacobian(t, by_eta, by_xi, moments);
  if (!moments.exact) solve.contracted_omega = contract_step(s, t->xi, t->omega);
  if (!moments.exact && m->system->driven) solve.drive_size = drive_size(t, solve.contracted_omega);
  solve.begins_in_single = suits_single(m, &solve);
  if (solve.begins_in_single) solve.carry = momenta;
  solve.prediction = solve.begins_in_single ? prediction_from_momentum(t, carry) : prediction(t);
  add_solve(m, &solve);
  if (!after)
    after = vector_add(s, vector_scale(s, number(-1), p), number(2), mean_momentum(t, by_xi, odd));
  model_add_function(m, "momentum_after", 3, s->n, after);
  model_sign(m, (Signature){{moves, moves, solve.carry}, .gives = momenta});
  /* Minus the derivative by time of Sigma and of the one-form's integral. */
  const Expr induced = divide(s->g, dot(s->g, s->n, time_row(s, whole), t->xi), m->dt);
  model_add_function(m, "step_work", 2, 1,
                     (Expr[]){subtract(s->g, induced, time_derivative(m, sigma))});
  model_sign(m, (Signature){{moves, moves}, .gives = kind_of_work(m)});
  const Expr *raised =
      matrix_apply(s, m->geometry->inverse_metric, vector_of_variables(s, GROUP_B, 0));
  model_add_function(m, "velocity_of", 2, s->n,
                     vector_scale(s, power(s->g, m->hbar, number(-2)), raised));
  model_sign(m, (Signature){{moves, momenta}, .gives = kinds_of_state(m, s->n, s->n)});
  return solve.carry;
}

/* To leading order d = -hbar^2 (sin(theta0) + (1 - cos(theta0)) omega/g) (v - X). Returns the
 * carry. */
static Expr *derive_departure(const Terms *t) {
  const Space *s = t->space;
  Graph *g = s->g;
  Model *m = t->model;
  const int n = s->n;
  const Expr *v = vector_of_variables(s, GROUP_A, n),
             *X = hamiltonian_flow(m, model_input(m, INPUT_TAU));
  const Expr *w = vector_add(s, v, number(-1), X), hbar2 = multiply(g, m->hbar, m->hbar);
  const Expr *rotated =
      matrix_apply(s, matrix_product(s, m->geometry->inverse_metric, t->omega), w);
  const Expr *d = vector_add(s, vector_scale(s, t->c, w), number(1), rotated);
  d = vector_scale(s, multiply(g, hbar2, subtract(g, model_input(m, INPUT_COS_THETA0), number(1))),
                   d);
  const Expr *parts[] = {vector_scale(s, hbar2, matrix_apply(s, t->metric, v)),
                         vector_add(s, t->Y, number(1), d), d};
  Expr *carry = NEW(s->arena, Expr, 3 * n);
  for (int i = 0; i < 3 * n; i++) carry[i] = parts[i / n][i % n];

  m->invariant = scale(0.5, dot(g, n, w, matrix_apply(s, t->metric, w)));
  m->departure = w;
  m->slow_flow = X;
  for (int i = 0; i < n; i++) m->fast_at_rest[i] = X[i];
  m->fast_at_rest[n] = divide(g, number(1), call(g, OP_SQRT, t->metric[0]));
  m->round_off_sources[0] = divide(g, dot(g, n, X, matrix_apply(s, t->metric, X)), hbar2);
  m->round_off_sources[1] =
      divide(g, dot(g, n, t->q, matrix_apply(s, t->metric, t->q)), multiply(g, hbar2, hbar2));
  return carry;
}

/* A step's own error is some of its length, and moves v by that over hbar^2. */
static void guide_sizes(Model *m) {
  static const double USUAL_ERROR = 0x1p-10;
  const Space *s = &m->space;
  const Expr hbar2 = multiply(s->g, m->hbar, m->hbar),
             *moves = vector_add(s, m->flow, hbar2, vector_of_variables(s, GROUP_A, s->n));
  m->size_guides = NEW(s->arena, Expr, m->state_count);
  for (int i = 0; i < s->n; i++) {
    m->size_guides[i] = reach_in_metric(m, i, moves);
    m->size_guides[s->n + i] = divide(s->g, scale(USUAL_ERROR, m->size_guides[i]), hbar2);
  }
}

static void derive(Model *m) {
  const Space *s = &m->space;
  const int n = s->n;
  const Space forms = {s->g, s->arena, n * n + n};
  Expr *omega = vector_new(&forms), *omega_along_Y = vector_new(&forms);
  for (int i = 0; i < forms.n; i++)
    omega[i] = i < n * n ? m->system->omega[i]
                         : multiply(s->g, scale(-1, m->dt), m->system->induction[i - n * n]);
  derivative_along(s->g, (Binding){GROUP_A, n, m->flow}, model_time_step(m), forms.n, omega,
                   omega_along_Y);
  const Terms terms = {.model = m,
                       .space = s,
                       .forms = &forms,
                       .omega = omega,
                       .metric = m->geometry->metric,
                       .Y = m->flow,
                       .xi = vector_of_variables(s, GROUP_B, 0),
                       .q = vector_of_variables(s, GROUP_A, 0),
                       .omega_along_Y = omega_along_Y,
                       .c = model_input(m, INPUT_COT_HALF_THETA0)};
  m->state_count = 2 * n;
  m->first_fast = m->fast_count = n;
  m->memory = m->in_single ? n : 0;
  m->has_invariant = true;
  const Expr *carry = derive_departure(&terms);
  const Kinds carried = derive_step(&terms, carry);
  add_hermite(m, n);
  model_add_function(m, "depart", 1, carried.count, carry);
  model_sign(m, (Signature){{whole_state(m)}, .gives = carried});
  model_add_call(m, NO_PART, PART_CARRY);
  if (m->in_single) guide_sizes(m);
}

static void derive_tangent(Model *m) {
  const int n = m->space.n, lengths[3] = {n, n};
  const Mapping residual = mapping_of(m, "residual", lengths),
                after = mapping_of(m, "momentum_after", lengths);
  Expr *both = NEW(m->space.arena, Expr, 2 * n);
  for (int i = 0; i < n; i++) both[i] = residual.outputs[i], both[n + i] = after.outputs[i];
  add_jacobian(m, "step_jacobian",
               (Mapping){after.takes, kinds_joined(m, after.gives, after.gives), both});
  add_change(m, "momentum_change", mapping_cut(mapping_of(m, "depart", (int[3]){2 * n}), n));
  add_change(m, "velocity_change", mapping_of(m, "velocity_of", lengths));
  if (model_function(m, "contract_omega"))
    add_change(m, "contract_omega_change", mapping_of(m, "contract_omega", lengths));
}

/* Over hbar^4, the action tends to the leading invariant. */
static MapForm invariant_form(const Model *m) {
  const Space *s = &m->space;
  const Expr hbar2 = multiply(s->g, m->hbar, m->hbar),
             *lowered = matrix_apply(s, m->geometry->metric, vector_of_variables(s, GROUP_A, s->n));
  return (MapForm){vector_of_variables(s, GROUP_A, 0), vector_scale(s, hbar2, lowered),
                   multiply(s->g, hbar2, hbar2)};
}

const Method LORENTZ_METHOD = {.name = "lorentz",
                               .kernel_file = "methods/lorentz.h",
                               .summary = "the symplectic Lorentz map, for Hamiltonian systems",
                               .only_for = &HAMILTONIAN_SYSTEM,
                               .rotates = true,
                               .excludes_half_turn = true,
                               .implicit = true,
                               .has_metric = true,
                               .takes_hbar = true,
                               .order = 2,
                               .largest_error = 0.01,
                               .derive = derive,
                               .derive_tangent = derive_tangent,
                               .invariant_form = invariant_form};
