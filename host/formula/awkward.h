/* Where a formula has a value, but plain arithmetic would not find it or its derivatives. */
#pragma once
#include "formula/graph.h"

/* The derivative of a root divides by the root's argument, and so is 0/0 at r = 0 even for r^3 or
 * cos(r). This marks the roots, powers and angles in `written` to take a tiny number for an
 * argument of zero, which gives the limit. It leaves out arguments that `written` itself divides
 * by, and roots that it compares with zero. */
void lift_zeros(Graph *g, int count, const Expr *written);

/* How a node stands to the exponentials, which are exp, expm1, sinh, cosh and pow. */
typedef struct {
  bool wide;     /* it is made of them, and may leave the range of a double */
  bool may_grow; /* it is one, and the result may be ordinary though it is huge */
  bool may_fade; /* the same, though it is tiny */
} Range;

/* Whether it gives an ordinary number for a wide one. */
static inline bool narrows(Op op) {
  return op == OP_LOG || op == OP_LOG1P || op == OP_LOG10 || op == OP_ATAN2;
}

/* Fills in a Range for each node. Returns whether any of the nodes in `used` may grow. */
bool find_ranges(const Graph *g, const bool *used, Range *ranges);
/* Whether a function with these outputs needs a version in wide numbers. */
bool may_widen(const Graph *g, int count, const Expr *outputs);
