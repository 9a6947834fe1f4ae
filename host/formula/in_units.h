/* Functions rewritten for single precision, whose range the user's units may exceed. Each value
 * then counts in a power of two near its own size, which changes no rounding. Only the uniform
 * factors change, but where two terms of a sum are in different units, they gain one. */
#pragma once
#include "formula/unit_choice.h"

/* A function, as the two parts that emit_step_in_single() joins. */
typedef struct {
  const Function *given;
  Function single;   /* its first array goes on with the outputs of the other */
  Function delicate; /* see delicate.h; it is in the user's units */
  int first_kind;    /* of those outputs */
} FunctionInUnits;

typedef struct {
  FunctionInUnits *functions;
  int count;
  int kind_count; /* with those of the delicate parts */
  Expr *kind_exponents;
} StepInUnits;

/* Of those functions that have a signature. */
StepInUnits put_in_units(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes,
                         int count, const Function *functions);
