/* What a node of a graph can compute. */
#pragma once
#include "abi/functions.h"

#include <stdbool.h>

/* Of the hidden functions:
 *   ORIENTATION(a)           the sign of a where the particle is, taken to be uniform
 *   POWER_OF_FOUR(a)         the highest that is not above a, which is positive
 *   FRACTION(a)              a - floor(a)
 *   EXPONENT(a)              the whole part of log2|a|
 *   SHIFTED(a, b)            a 2^b
 *   TABLE_ENTRY(a, b)        number b in the array of tables, which is at the address a
 *   POLAR_ANGLE(a, b)        atan2(a, b), where it is a polar pair's angle, which has turns
 *   GREATER(a, b)            1 or 0
 *   GATE(a, b)               b where a is 1, and 0 where it is 0, even if b has no value
 *   ELLIPK_DERIVATIVE(a, b)  of the order b, which is a number */
#define AS_OP(id, ...) OP_##id,
// clang-format off
typedef enum {
  OP_ONE,
  OP_VARIABLE,
  OP_SUM,
  OP_PRODUCT,
  OP_RECIPROCAL,
  OP_POINT, /* these three make a call of a table: see lookup.h */
  OP_TABLE,
  OP_LINK,
  HIDDEN_FUNCTIONS(AS_OP, AS_OP)
  OP_SQRT,
  SPECIAL_FUNCTIONS(AS_OP, AS_OP)
  LIBRARY_FUNCTIONS(AS_OP, AS_OP)
  OP_COUNT
} Op;
// clang-format on

/* Whether it is constant but for jumps. */
static inline bool is_switch(Op op) { return op == OP_GREATER || op == OP_SIGN || op == OP_FLOOR; }

static inline bool is_arctangent(Op op) { return op == OP_ATAN2 || op == OP_POLAR_ANGLE; }
static inline bool is_trigonometric(Op op) { return op == OP_SIN || op == OP_COS || op == OP_TAN; }

typedef struct {
  const char *name;
  int operands;
  bool is_special; /* in kernels it is special_NAME(), and not real_NAME() */
  bool in_library;
  double (*unary)(double);
  double (*binary)(double, double);
} Operation;
extern const Operation OPERATIONS[OP_COUNT];
double operation_value(Op op, double a, double b);
