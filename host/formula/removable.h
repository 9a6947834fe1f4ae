/* Removable singularities, as that of erf(r)/r or of sin(x)/x. Plain arithmetic gives 0/0 at the
 * point itself, and near it derivatives that are mostly rounding. */
#pragma once
#include "formula/graph.h"

/* Gives each such part of the formulas its Taylor series near that point. One within a branch of a
 * conditional is left as it is. */
void remove_singularities(Graph *g, int count, Expr *formulas);
