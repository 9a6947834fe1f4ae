/* The functions of formulas:
 *
 *   X1(name in code, name, derivative)    X2(name in code, name, derivative by a, derivative by b)
 *
 * A derivative is read by host/formula/calculus.c, in terms of the operands a and b and the value
 * f. `alike` is apply(), but lifts a zero where this node does: see host/formula/awkward.h. */
#ifndef GYROMAP_FUNCTIONS_H
#define GYROMAP_FUNCTIONS_H

#define ANGLE_SLOPE(across)                                                                        \
  multiply(g, across, alike(g, OP_RECIPROCAL, sum_of_squares(g, a, b), zero))

// clang-format off
/* The name is also that of the C library on the host, and of SLEEF and CUDA in kernels. XC is for
 * those that math/circular.h mostly computes itself. */
#define LIBRARY_FUNCTIONS(X1, X2) SORTED_LIBRARY_FUNCTIONS(X1, X2, X1)
#define SORTED_LIBRARY_FUNCTIONS(X1, X2, XC) \
  X1(EXP, exp, f) \
  X1(LOG, log, alike(g, OP_RECIPROCAL, a, zero)) \
  XC(SIN, sin, call(g, OP_COS, a)) \
  XC(COS, cos, scale(-1, call(g, OP_SIN, a))) \
  X1(TAN, tan, add(g, one, multiply(g, f, f))) \
  X1(ATAN, atan, divide(g, one, add(g, one, multiply(g, a, a)))) \
  X1(SINH, sinh, call(g, OP_COSH, a)) \
  X1(COSH, cosh, call(g, OP_SINH, a)) \
  X1(TANH, tanh, subtract(g, one, multiply(g, f, f))) \
  X2(ATAN2, atan2, ANGLE_SLOPE(b), ANGLE_SLOPE(scale(-1, a))) \
  X2(POW, pow, multiply(g, b, alike(g, OP_POW, a, subtract(g, b, one))), \
     multiply(g, f, alike(g, OP_LOG, a, zero))) \
  X1(ASIN, asin, inverse_root(g, one_less_square(g, a))) \
  X1(ACOS, acos, scale(-1, inverse_root(g, one_less_square(g, a)))) \
  X1(ASINH, asinh, divide(g, one, apply(g, OP_HYPOT, one, a))) \
  X1(ACOSH, acosh, inverse_root(g, scale(-1, one_less_square(g, a)))) \
  X1(ATANH, atanh, divide(g, one, one_less_square(g, a))) \
  X1(LOG1P, log1p, divide(g, one, add(g, one, a))) \
  X1(EXPM1, expm1, call(g, OP_EXP, a)) \
  X1(LOG10, log10, divide(g, number(M_LOG10E), a)) \
  X1(CBRT, cbrt, scale(1.0 / 3, power(g, f, number(-2)))) \
  X1(ERF, erf, scale(M_2_SQRTPI, call(g, OP_EXP, scale(-1, multiply(g, a, a)))))

/* special.h computes these, as special_NAME(), for the host and the kernels alike. */
#define SPECIAL_FUNCTIONS(X1, X2) \
  X1(ABS, abs, call(g, OP_SIGN, a)) \
  X1(SIGN, sign, zero) \
  X1(FLOOR, floor, zero) \
  X2(MIN, min, apply(g, OP_GREATER, b, a), subtract(g, one, apply(g, OP_GREATER, b, a))) \
  X2(MAX, max, apply(g, OP_GREATER, a, b), subtract(g, one, apply(g, OP_GREATER, a, b))) \
  X2(HYPOT, hypot, divide(g, a, f), divide(g, b, f)) \
  X1(ELLIPK, ellipk, apply(g, OP_ELLIPK_DERIVATIVE, a, one)) \
  X1(ELLIPE, ellipe, dot(g, 2, (Expr[]){subtract(g, one, a), number(-0.5)}, \
                         (Expr[]){apply(g, OP_ELLIPK_DERIVATIVE, a, one), call(g, OP_ELLIPK, a)}))

/* The same, but no formula can name them. host/formula/operations.h says what they are. */
#define HIDDEN_FUNCTIONS(X1, X2) \
  X1(ORIENTATION, orientation, zero) \
  X1(POWER_OF_FOUR, power_of_four, zero) \
  X1(FRACTION, fraction, one) \
  X1(EXPONENT, exponent, zero) \
  X2(SHIFTED, shifted, zero, zero) \
  X2(TABLE_ENTRY, table_entry, zero, zero) \
  X2(POLAR_ANGLE, polar_angle, ANGLE_SLOPE(b), ANGLE_SLOPE(scale(-1, a))) \
  X2(GREATER, greater, zero, zero) \
  X2(GATE, gate, zero, a) \
  X2(ELLIPK_DERIVATIVE, ellipk_derivative, apply(g, OP_ELLIPK_DERIVATIVE, a, add(g, b, one)), zero)
// clang-format on

enum { HIGHEST_ELLIPK_DERIVATIVE = 15 };

#endif
