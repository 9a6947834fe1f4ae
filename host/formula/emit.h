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

/* In single precision, the values of one kind count in one unit: see in_units.h. This is the unit
 * of the kind `of`, times a power of another's. */
typedef struct {
  int of, by, power;
} Kind;

typedef struct {
  int count;
  const Kind *items;
} Kinds;

/* Of a function that a step calls, whose arrays are then of the type `coarse`. */
typedef struct {
  Kinds takes[3], gives;
  bool takes_turns;    /* as its second array, which stays `real` */
  bool also_in_double; /* the other version is then single_NAME() */
} Signature;

typedef struct {
  const char *name;
  int arguments; /* how many of a, b, c */
  int count;
  const Expr *outputs;
  bool as_written;            /* it holds no derivative, so no zero is lifted (see awkward.h) */
  bool is_apart;              /* it must not change how any other is rounded */
  const Signature *signature; /* or NULL */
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
  int inputs;
  Expr lifted_zero, table_address; /* two of them */
  int most_operations;
  int reserved;  /* this many uniforms after the first, which is then the address, are left at 0 */
  Function flow; /* much of it recurs in the others: see core.h */
  SingleCode singles; /* their uniforms come from prepare_singles(), which is like prepare() */
} Library;

/* Appends the functions, prepare(), the three counts of uniforms and LIFTS_ZEROS. Returns false,
 * early, if they take too many operations. */
bool emit_library(const Graph *g, const Library *library, Text *whole);
/* Functions over the type `single`, with uniforms of their own. If those are `packed`, `u` is still
 * `real`, and SINGLE_UNIFORM() reads them. */
SingleCode emit_in_single(Arena *arena, const Graph *g, bool packed, int count,
                          const Function *functions);

/* Roughly how many operations `outputs` take in each step. */
int operation_count(const Graph *g, int count, const Expr *outputs);
