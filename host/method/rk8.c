/* The formulas of kernels/methods/rk8.h. */
#include "method/drive.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

static bool is_table(Op op) { return op == OP_TABLE; }

static void derive(Model *m) {
  m->memory = m->flowing;
  m->observes_in_stage = uses_operation(m->space.g, is_table, m->flowing, m->flow);
  model_add_constant(m, "OBSERVES_IN_STAGE", m->observes_in_stage);
  add_dense(m);
  sign_slope(m);
  add_work_rate(m);
  add_stages(m, operation_count(m->space.g, m->flowing, m->flow));
}

const Method RK8_METHOD = {.name = "rk8",
                           .kernel_file = "methods/rk8.h",
                           .summary = "Verner's explicit Runge-Kutta method of order 8",
                           .lean_flow = true,
                           .estimates_error = true,
                           .order = 8,
                           .largest_error = 0.01,
                           .derive = derive,
                           .derive_tangent = add_varied_slope};
