/* The formulas of kernels/methods/midpoint.h. */
#include "method/drive.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

static void derive(Model *m) {
  const Space all = {m->space.g, m->space.arena, m->state_count};
  const Expr *residual =
      vector_add(&all, vector_of_variables(&all, GROUP_B, 0), number(-1), m->flow);
  /* An explicit step is a poor guess for an oscillation that the step does not resolve. */
  Expr *prediction = vector_scale(&all, number(1), m->flow);
  for (int i = 0; i < m->fast_count; i++) prediction[i] = number(0);
  add_solve(
      m, &(SolveFormulas){.prediction = prediction, .residual = residual, .unrelated_units = true});
  add_work_rate(m);
  add_hermite(m, m->fast_count ? 0 : m->flowing);
}

static void derive_tangent(Model *m) {
  add_change(m, "residual_change",
             mapping_of(m, "residual", (int[3]){m->state_count, m->unknowns}));
}

const Method MIDPOINT_METHOD = {.name = "midpoint",
                                .kernel_file = "methods/midpoint.h",
                                .summary = "the implicit midpoint rule, a baseline",
                                .implicit = true,
                                .order = 2,
                                .largest_error = 0.01,
                                .derive = derive,
                                .derive_tangent = derive_tangent};
