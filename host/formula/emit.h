/* Straight-line C from a graph. Only numbers and names made up here reach the text, never a user's.
 *
 * Each function is
 *     void NAME(const real *u, real time, const real *a, const real *b, const real *c, real *out)
 * with only the arrays it was declared to take, and no time if it takes none; `out` overlaps
 * nothing that it reads. `u` holds the uniform factors, which prepare(in, time, a, u) computes from
 * the inputs and the particle's position. The macros NAME_ARRAYS and NAME_OUTPUTS follow it, for
 * kernels/particle/contract.h to check.
 */
#pragma once
#include "base/text.h"
#include "formula/graph.h"

typedef struct {
  const char *name;
  int arguments; /* how many of a, b, c */
  int count;
  const Expr *outputs;
  bool as_written; /* it holds no derivative, so no zero is lifted (see awkward.h) */
} Function;

typedef struct {
  const char *text; /* or NULL */
  const Expr *uniforms;
  int uniform_count;
} SingleCode;

typedef struct {
  const Function *functions;
  int count;
  /* How many of them read only the first LEADING_UNIFORMS, and STEPPING_UNIFORMS, of `u`. */
  int leading, stepping;
  Expr lifted_zero, table_address; /* inputs; the second is the last */
  int most_operations;
  Function flow;      /* much of it recurs in the others: see core.h */
  SingleCode singles; /* their uniforms come from prepare_singles(), which is like prepare() */
} Library;

/* Appends the functions, prepare(), the three counts of uniforms and LIFTS_ZEROS. Returns false,
 * early, if they take too many operations. */
bool emit_library(const Graph *g, const Library *library, Text *whole);
/* Algebraic functions, over the type `single` and with uniforms of their own. */
SingleCode emit_in_single(Arena *arena, const Graph *g, int count, const Function *functions);

/* Roughly how many operations `outputs` take in each step. */
int operation_count(const Graph *g, int count, const Expr *outputs);
