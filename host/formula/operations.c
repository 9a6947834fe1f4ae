#include "formula/operations.h"

#include <math.h>
#include <stddef.h>

/* The kernels' own functions, on one lane and over the C library. */
#define LANES 1
#define SLEEF(name) name
#include "math/special.h"

#define SPECIAL_1(id, name, ...) [OP_##id] = {#name, 1, true, false, special_##name, NULL},
#define SPECIAL_2(id, name, ...) [OP_##id] = {#name, 2, true, false, NULL, special_##name},
#define LIBRARY_1(id, name, ...) [OP_##id] = {#name, 1, false, true, name, NULL},
#define LIBRARY_2(id, name, ...) [OP_##id] = {#name, 2, false, true, NULL, name},
// clang-format off
const Operation OPERATIONS[OP_COUNT] = {
    [OP_SUM] = {"sum", 2, false, false, NULL, real_sum},
    [OP_PRODUCT] = {"product", 2, false, false, NULL, real_product},
    [OP_RECIPROCAL] = {"reciprocal", 1, false, false, real_reciprocal, NULL},
    [OP_POINT] = {"point", 1, false, false, real_link, NULL},
    [OP_TABLE] = {"table", 1, false, false, real_link, NULL},
    [OP_LINK] = {"link", 1, false, false, real_link, NULL},
    [OP_SQRT] = {"sqrt", 1, false, false, real_sqrt, NULL},
    HIDDEN_FUNCTIONS(SPECIAL_1, SPECIAL_2)
    SPECIAL_FUNCTIONS(SPECIAL_1, SPECIAL_2)
    LIBRARY_FUNCTIONS(LIBRARY_1, LIBRARY_2)};
// clang-format on

double operation_value(Op op, double a, double b) {
  return OPERATIONS[op].unary ? OPERATIONS[op].unary(a) : OPERATIONS[op].binary(a, b);
}
