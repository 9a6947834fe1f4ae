/* Differentiation and substitution, which act on the varying variables. */
#pragma once
#include "formula/graph.h"

/* Values for the first `count` variables of a group. */
typedef struct {
  Group group;
  int count;
  const Expr *values;
} Binding;

/* Forward mode: the derivative of each of `in` along a direction given for one or two groups. */
void derivative_along(Graph *g, Binding first, Binding second, int count, const Expr *in,
                      Expr *out);
/* The derivative by any one variable, which may be uniform. */
Expr derivative_by(Graph *g, Expr in, Expr variable);
/* out[i * n + j] is the derivative of in[i] by variable j of GROUP_A. */
void jacobian(Graph *g, int n, int count, const Expr *in, Expr *out);
/* Reverse mode: the derivatives of sum(weights * in) by the first n variables of a group. */
void weighted_gradient(Graph *g, int count, const Expr *in, const Expr *weights, Group group, int n,
                       Expr *out);
void gradient(Graph *g, Expr scalar, Group group, int n, Expr *out);

/* The integral from 0 by one variable of GROUP_A. Returns false unless `in` is written as a sum of
 * its powers, with any factors that do not hold it: multiplied out, others could lose digits. */
bool antiderivative(Graph *g, Expr in, int index, Expr *out);

/* A bound on the rounding error of computing `scalar`, in units of the rounding unit. */
Expr rounding_size(Graph *g, Expr scalar);
/* The same for several formulas, and if `of_variables`, with what rounding those does to them.
 * `single_tables` is the tables' address if they are read as floats, and otherwise 0. */
void rounding_bounds(Graph *g, bool of_variables, Expr single_tables, int count, const Expr *in,
                     Expr *out);

/* Builds `in` again, with other values for the varying nodes for which `replace` returns true. */
typedef bool Replacer(Graph *g, int node, void *context, Expr *replacement);
void rewrite(Graph *g, Replacer *replace, void *context, int count, const Expr *in, Expr *out);
void substitute(Graph *g, Binding first, Binding second, int count, const Expr *in, Expr *out);

/* The highest degree as polynomials in the varying variables, or -1 if one is no polynomial. */
int polynomial_degree(const Graph *g, int count, const Expr *in);
/* Whether any of `in` reads a variable. */
bool depends_on(const Graph *g, Expr variable, int count, const Expr *in);
bool reads_group(const Graph *g, Group group, int count, const Expr *in);
/* Whether any varying node of `in` has such an operation. */
bool uses_operation(const Graph *g, bool (*matches)(Op), int count, const Expr *in);

#define NO_BINDING ((Binding){GROUP_INPUT, 0, NULL})
