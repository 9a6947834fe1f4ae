/* The formulas of kernels/methods/rk4.h. */
#include "method/drive.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

static void derive(Model *m) {
  add_hermite(m, m->flowing);
  sign_slope(m);
  add_work_rate(m);
  model_end_solve(m, operation_count(m->space.g, m->flowing, m->flow));
}

const Method RK4_METHOD = {.name = "rk4",
                           .kernel_file = "methods/rk4.h",
                           .summary = "the classical Runge-Kutta method, a baseline",
                           .order = 4,
                           .largest_error = 0.01,
                           .derive = derive,
                           .derive_tangent = add_varied_slope};
