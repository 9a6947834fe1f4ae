#include "formula/operations.h"

#include <math.h>
#include <stddef.h>

/* The kernels' own functions, on one lane and over the C library. */
#define LANES 1
#define SLEEF(name) name
#include "math/special.h"

#define SPECIAL_1(id, name, ...) [OP_##id] = {#name, true, 1, false, special_##name, NULL},
#define SPECIAL_2(id, name, ...) [OP_##id] = {#name, true, 2, false, NULL, special_##name},
#define LIBRARY_1(id, name, ...) [OP_##id] = {#name, false, 1, true, name, NULL},
#define LIBRARY_2(id, name, ...) [OP_##id] = {#name, false, 2, true, NULL, name},
// clang-format off
const Operation OPERATIONS[OP_COUNT] = {
    [OP_SUM] = {"sum", false, 2, false, NULL, real_sum},
    [OP_PRODUCT] = {"product", false, 2, false, NULL, real_product},
    [OP_RECIPROCAL] = {"reciprocal", false, 1, false, real_reciprocal, NULL},
    [OP_POINT] = {"point", false, 1, false, real_link, NULL},
    [OP_TABLE] = {"table", false, 1, false, real_link, NULL},
    [OP_LINK] = {"link", false, 1, false, real_link, NULL},
    [OP_SQRT] = {"sqrt", false, 1, false, real_sqrt, NULL},
    HIDDEN_FUNCTIONS(SPECIAL_1, SPECIAL_2)
    SPECIAL_FUNCTIONS(SPECIAL_1, SPECIAL_2)
    LIBRARY_FUNCTIONS(LIBRARY_1, LIBRARY_2)};
// clang-format on

double operation_value(Op op, double a, double b) {
  return OPERATIONS[op].unary ? OPERATIONS[op].unary(a) : OPERATIONS[op].binary(a, b);
}
