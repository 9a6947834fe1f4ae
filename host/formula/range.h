/* Whether the range of a double is enough for a formula. */
#pragma once
#include "formula/graph.h"

/* Evaluates formulas with a far wider range, into `out`. Returns false if a double's range would
 * spoil any of them. Exponentials are left out, since kernels/math/wide.h gives them the range. */
bool evaluate_within_range(const Graph *g, const double *const values[GROUP_COUNT], int count,
                           const Expr *in, double *out);
