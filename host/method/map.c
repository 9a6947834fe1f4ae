/* The formulas of kernels/methods/map.h. */
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

static void derive(Model *m) {
  model_add_function(m, "slope", 1, m->flowing, m->flow);
  m->functions[m->function_count - 1].as_written = true;
  sign_slope(m);
  model_end_solve(m, operation_count(m->space.g, m->flowing, m->flow));
}

const Method MAP_METHOD = {.name = "map",
                           .kernel_file = "methods/map.h",
                           .summary = "the system's own map, for discrete systems",
                           .only_for = &DISCRETE_SYSTEM,
                           .order = 1,
                           .derive = derive,
                           .derive_tangent = add_varied_slope};
