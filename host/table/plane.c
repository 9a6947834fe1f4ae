/* Tracing a tokamak's surfaces takes millions of values of psi, so here its form is a constant. */
#include "table/plane.h"

#include <math.h>

#define LANES 1
#define SLEEF(name) name
#include "tables/spline.h"

#ifdef __x86_64__
__attribute__((target_clones("fma", "default")))
#endif
static void
evaluate(const double *tables, int table, int order, const double *point, double *out) {
  const TableForm plane = {.axes = 2};
  if (order == 2)
    spline_evaluate(tables, table, plane, 2, point, out);
  else if (order)
    spline_evaluate(tables, table, plane, 1, point, out);
  else
    spline_evaluate(tables, table, plane, 0, point, out);
}

void plane_evaluate(const double *tables, int table, int order, const double *point, double *out) {
  evaluate(tables, table, order, point, out);
}
