/* Straight-line C from a graph. Only numbers and names made up here reach the text, never a user's.
 *
 * Each function is  void NAME(const real *u, const real *a, const real *b, const real *c, real
 * *out) with only the arguments it was declared to take. `u` holds the uniform factors, which
 * prepare(in, a, u) computes from the inputs and the particle's position. */
#pragma once
#include "base/text.h"
#include "formula/graph.h"

typedef struct {
  const char *name;
  int arguments; /* how many of a, b, c */
  int count;
  const Expr *outputs;
} Function;

/* Appends UNIFORMS, prepare() and the functions. The first `leading` functions read only the first
 * LEADING_UNIFORMS of `u`. Returns the number of operations written. */
int emit_functions(const Graph *g, int count, int leading, const Function *functions, Text *source);
/* Roughly how many operations `outputs` take in each step. */
int operation_count(const Graph *g, int count, const Expr *outputs);
