#include "method/single.h"

#include "formula/rescale.h"

enum { N = 2, ENTRIES = N * N };
/* Beyond this ratio of its singular values, single precision may miss the Jacobian's smaller. */
static const double WORST_CONDITION = 0x1p12;

bool suits_single(const Model *m, const SolveFormulas *f) {
  const Graph *g = m->space.g;
  return !m->in_single && m->unknowns == N && !m->system->driven && !f->contracted_omega &&
         operation_count(g, N, f->residual) <= SMALL_RESIDUAL && is_algebraic(g, N, f->residual) &&
         is_algebraic(g, ENTRIES, f->jacobian);
}

/* The inverse by rows, and then a number that is positive where that can be trusted. */
static void invert(const Model *m, const Expr *J, Expr *out) {
  Graph *g = m->space.g;
  const Expr *scales = m->geometry->scales;
  const Expr determinant = subtract(g, multiply(g, J[0], J[3]), multiply(g, J[1], J[2]));
  const Expr cofactors[] = {J[3], scale(-1, J[1]), scale(-1, J[2]), J[0]},
             area = multiply(g, scales[0], scales[1]);
  Expr scaled[ENTRIES];
  for (int i = 0; i < ENTRIES; i++) {
    out[i] = divide(g, cofactors[i], determinant);
    scaled[i] = multiply(g, J[i], divide(g, multiply(g, scales[i / N], scales[i % N]), area));
  }
  out[ENTRIES] = subtract(g, scale(WORST_CONDITION, determinant), dot(g, ENTRIES, scaled, scaled));
}

void add_single_solve(Model *m, const SolveFormulas *f) {
  const Space *s = &m->space;
  Graph *g = s->g;
  Expr length[N], covector[N], prediction[N], correction[N], inverse[ENTRIES + 1];
  Expr units[3 * N + ENTRIES];
  for (int i = 0; i < N; i++) {
    length[i] = multiply(g, m->geometry->scales[i],
                         call(g, OP_POWER_OF_FOUR, model_input(m, geometry_reach(m->geometry))));
  }
  for (int i = 0; i < N; i++) {
    rescale(g, (const Expr *[GROUP_COUNT]){NULL, length}, 1, &m->geometry->metric[i * N + i],
            &covector[i]);
    covector[i] = multiply(g, uniform_size(g, covector[i]), length[i]);
  }
  invert(m, f->jacobian, inverse);
  const Expr *J = f->jacobian, *r = f->residual;
  const Expr determinant = subtract(g, multiply(g, J[0], J[3]), multiply(g, J[1], J[2]));
  correction[0] =
      divide(g, subtract(g, multiply(g, J[3], r[0]), multiply(g, J[1], r[1])), determinant);
  correction[1] =
      divide(g, subtract(g, multiply(g, J[0], r[1]), multiply(g, J[2], r[0])), determinant);
  const Expr *const sizes[GROUP_COUNT] = {NULL, length, length, covector};
  rescale(g, (const Expr *[GROUP_COUNT]){NULL, length, covector}, N, f->prediction, prediction);
  rescale(g, sizes, N, correction, correction);
  rescale(g, sizes, ENTRIES + 1, inverse, inverse);
  for (int i = 0; i < N; i++) {
    prediction[i] = divide(g, prediction[i], length[i]);
    correction[i] = divide(g, correction[i], length[i]);
    units[i] = divide(g, number(1), length[i]);
    units[N + i] = divide(g, number(1), covector[i]);
    units[2 * N + i] = length[i];
  }
  for (int i = 0; i < ENTRIES; i++) {
    units[3 * N + i] = (Expr){inverse[i].number, inverse[i].uniform, 0};
    inverse[i] = (Expr){1, 0, inverse[i].varying};
  }
  inverse[ENTRIES] = divide(g, inverse[ENTRIES], uniform_size(g, inverse[ENTRIES]));
  model_add_function(m, "single_units", 0, COUNT_OF(units), units);
  const Function functions[] = {{"single_predict", 2, N, prediction, .as_written = true},
                                {"single_correction", 3, N, correction, .as_written = true},
                                {"single_inverse", 3, ENTRIES + 1, inverse, .as_written = true}};
  m->singles = emit_in_single(s->arena, g, false, COUNT_OF(functions), functions);
}
