/* The formulas of kernels/methods/fast_slow.h: xi = hbar P - hbar^2 (V' + q^2 W')(Q + xi/2) / 2. */
#include "method/drive.h"
#include "method/methods.h"
#include "method/parts.h"

static void derive(Model *m) {
  const Space *space = &m->space;
  Graph *g = space->g;
  const int n = space->n;
  const Expr q = variable(g, GROUP_A, 0), W = m->system->coupling;
  m->unknowns = n;
  m->resolved_flow = NEW(space->arena, Expr, m->flowing);
  for (int i = 2; i < m->flowing; i++) m->resolved_flow[i] = m->flow[i];

  Expr slopes[MAX_STATE], *slope = slopes + 2;
  gradient(g, add(g, m->system->potential, multiply(g, multiply(g, q, q), W)), GROUP_A, 2 + n,
           slopes);

  const Expr *coasting = vector_scale(space, m->hbar, vector_of_variables(space, GROUP_A, 2 + n));
  const Expr *step = vector_add(space, coasting, scale(-0.5, multiply(g, m->hbar, m->hbar)), slope);
  const Expr *residual =
      vector_add(space, vector_of_variables(space, GROUP_B, 0), number(-1), step);
  add_solve(m, &(SolveFormulas){.prediction = coasting,
                                .residual = residual,
                                .first_unknown = 2,
                                .predicts_free_motion = true});
  slope[n] = W;
  model_add_function(m, "forces", 1, n + 1, slope);
  model_sign(m, (Signature){{whole_state(m)}, .gives = kinds_add(m, n + 1, slope)});
  add_work_rate(m);
  add_hermite(m, 0);
}

const Method FAST_SLOW_METHOD = {
    .name = "fast-slow",
    .kernel_file = "methods/fast_slow.h",
    .summary = "the fast-slow map, for fast-slow systems",
    .only_for = &FAST_SLOW_SYSTEM,
    .rotates = true,
    .implicit = true,
    .order = 1,           /* the kick comes before the rotation, and not halfway through it */
    .largest_error = 0.1, /* its fast energy rightly swings by a share of order hbar */
    .derive = derive};
