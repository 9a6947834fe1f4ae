/* The parts of a formula that stay in double precision where the rest is in single:
 *
 *   - the phase of a function of the time or of the turns, which grows without bound
 *   - exponentials that may be huge or tiny on the way to an ordinary result
 *   - elliptic integrals, varying exponents, and tables that have no strips of floats */
#pragma once
#include "formula/graph.h"

/* A flag for each of the `used` nodes whose value must be computed in double precision. `clocks`
 * has a bit for each group of variables that grows so. */
bool *find_delicate(Arena *arena, const Graph *g, const bool *used, unsigned clocks);
/* Where a periodic table takes such a phase, brings that within one period, so that the table
 * itself is not delicate. */
void wrap_table_phases(Graph *g, Expr table_address, unsigned clocks, int count, Expr *formulas);
