/* The derivatives with which a method carries a tangent vector through its step. */
#pragma once
#include "method/kinds.h"

/* Formulas of one array, GROUP_A. */
typedef struct {
  Kinds takes, gives;
  const Expr *outputs;
} Mapping;

/* A function of the model, with its arrays joined into one. It reads so many numbers of each, and
 * takes the others as 0. The kinds are those of its signature. */
Mapping mapping_of(const Model *model, const char *name, const int lengths[3]);
/* The same, for a function that has no signature. */
Mapping mapping_in_kinds(const Model *model, const char *name, const int lengths[3],
                         Signature signature);
/* Only its first outputs. */
Mapping mapping_cut(Mapping mapping, int outputs);

/* NAME(point, direction): the derivative along the direction. */
void add_change(Model *model, const char *name, Mapping mapping);
/* NAME(point): the Jacobian, in rows. */
void add_jacobian(Model *model, const char *name, Mapping mapping);
/* For a derivative that is taken along about `uses` directions at one point. NAME_linearised(point)
 * gives what NAME_change(that, direction) needs. */
void add_linearised(Model *model, const char *name, Mapping mapping, int uses);

/* For kernels/solvers/varied_slope.h. */
void add_varied_slope(Model *model);
