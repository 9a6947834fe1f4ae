/* The formulas of the parts that a method's kernel file may use. */
#pragma once
#include "method/kinds.h"

/* For kernels/solvers/newton.h, which explains the members. The prediction is in terms of the state
 * (A) and the carry (B); the others in terms of the midpoint (A), xi (B) and the carry (C). */
typedef struct {
  const Expr *prediction, *residual;
  const Expr *jacobian;         /* NULL to have it derived */
  const Expr *contracted_omega; /* for kernels/solvers/quadrature.h, or NULL */
  const Expr *drive_size;       /* for that too, or NULL */
  int first_unknown;
  Kinds carry;
  Kinds equations; /* of the residual, unless they are the unknowns' */
  bool approximate_jacobian, predicts_free_motion, one_scale, unrelated_units;
  bool begins_in_single; /* see single.h */
} SolveFormulas;
void add_solve(Model *model, const SolveFormulas *formulas);

/* For kernels/solvers/hermite.h. `following` state variables resolve the differential equation. */
void add_hermite(Model *model, int following);

/* A step calls slope(), which was added last. */
void sign_slope(Model *model);

/* To the nearest number of the step's precision. */
double model_rounded(const Model *model, long double value);
/* The fractions of a step at which Gauss's rule has its nodes. */
void add_node_table(Model *model, const char *name, int count);
/* For kernels/solvers/dense.h, and slope() for the method's own use. */
void add_dense(Model *model);
/* For kernels/solvers/iteration.h. */
void add_iteration(Model *model);
/* For kernels/solvers/stages.h. It ends the solve, whose stages each take about this many
 * operations. */
void add_stages(Model *model, int operations);
/* The nodes and the weights of a Gauss rule on [0, 1], as tables of these names. */
void add_gauss_tables(Model *model, const char *nodes, const char *weights, int count);
