/* About how large a formula is, as an exponent of two, given that of each variable. It takes no
 * account of cancellation, so a formula that happens to be zero at a point still has a size. */
#pragma once
#include "formula/lookup.h"
#include "formula/rough.h"

typedef struct {
  Graph *g;
  Expr table_address;
  const Expr *of_variables[GROUP_COUNT];
  const Roughness *roughness; /* or NULL. A rough sum counts as large as its leading term. */
  Expr *of_nodes;
} Magnitudes;

/* Fills in of_nodes, for the nodes that some formulas are made of. */
void magnitudes_find(Arena *arena, Magnitudes *m, int count, const Expr *formulas);
/* After that, for one of those formulas or a part of one. */
Expr magnitude_of(const Magnitudes *m, Expr e);

/* The exponents of the units in which a table's strips of floats count: see SingleHeader. */
Expr table_axis_exponent(const Magnitudes *m, const Lookup *l, int axis);
Expr table_value_exponent(const Magnitudes *m, const Lookup *l); /* of the derivative */
