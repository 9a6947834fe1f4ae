#include "formula/series.h"

#include <math.h>
#include <stdlib.h>

/* The rate is taken from this many terms after the first. Terms of a sum that lie farther apart
 * than that would escape it. */
enum { RATED_TERMS = 4 };
static const Series NO_SERIES = {0};

Series series_monomial(Expr coefficient, int power) {
  return (Series){power, SERIES_TERMS, {coefficient}, number(0)};
}

static Expr term_at(const Series *s, int power) {
  const int k = power - s->lowest;
  return k >= 0 && k < s->count ? s->terms[k] : number(0);
}

static Expr faster(Graph *g, Expr a, Expr b) {
  return is_zero(a) || same_expr(a, b) ? b : is_zero(b) ? a : apply(g, OP_MAX, a, b);
}

/* Of the terms after the power `from`, against a size. */
static Expr rate_against(Graph *g, const Series *s, int from, Expr size) {
  Expr rate = s->rate;
  size = call(g, OP_ABS, size);
  if (!is_number(size)) size = apply(g, OP_MAX, size, number(0x1p-1000));
  for (int k = 1; k <= RATED_TERMS; k++) {
    const Expr ratio = divide(g, call(g, OP_ABS, term_at(s, from + k)), size);
    if (!is_zero(ratio)) rate = faster(g, rate, power(g, ratio, number(1.0 / k)));
  }
  return rate;
}

static Series without_leading_zeros(Series s) {
  int zeros = 0;
  while (zeros < s.count && is_zero(s.terms[zeros])) zeros++;
  for (int k = 0; k < SERIES_TERMS; k++) s.terms[k] = term_at(&s, s.lowest + zeros + k);
  s.lowest += zeros, s.count -= zeros;
  return s;
}

static Series sum_of(Graph *g, const Series *a, const Series *b) {
  if (!a->count || !b->count || abs(a->lowest - b->lowest) > RATED_TERMS) return NO_SERIES;
  Series s = {.lowest = LESSER(a->lowest, b->lowest), .rate = faster(g, a->rate, b->rate)};
  s.count = LESSER(a->lowest + a->count, b->lowest + b->count) - s.lowest;
  for (int k = 0; k < s.count; k++)
    s.terms[k] = add(g, term_at(a, s.lowest + k), term_at(b, s.lowest + k));
  s = without_leading_zeros(s);
  if (s.count) s.rate = rate_against(g, &s, s.lowest, s.terms[0]);
  return s;
}

static Series product_of(Graph *g, const Series *a, const Series *b) {
  Series s = {.lowest = a->lowest + b->lowest,
              .count = LESSER(a->count, b->count),
              .rate = faster(g, a->rate, b->rate)};
  for (int k = 0; k < s.count; k++)
    for (int j = 0; j <= k; j++)
      s.terms[k] = add(g, s.terms[k], multiply(g, a->terms[j], b->terms[k - j]));
  return s;
}

static Series times(Graph *g, double factor, Series a) {
  const Series constant = series_monomial(number(factor), 0);
  return product_of(g, &constant, &a);
}

static Series one_plus(Graph *g, Series a) {
  const Series one = series_monomial(number(1), 0);
  return sum_of(g, &one, &a);
}

/* From a f' = exponent a' f. Only a reciprocal may begin at another power than 0. */
static Series power_of(Graph *g, Series a, Expr exponent) {
  const bool inverts = same_expr(exponent, number(-1));
  if (!a.count || (a.lowest && !inverts)) return NO_SERIES;
  Series s = {-a.lowest,
              a.count,
              {power(g, a.terms[0], exponent)},
              rate_against(g, &a, a.lowest, a.terms[0])};
  for (int k = 1; k < s.count; k++) {
    for (int j = 1; j <= k; j++)
      s.terms[k] = add(g, s.terms[k],
                       multiply(g, add(g, scale(j, exponent), number(j - k)),
                                multiply(g, a.terms[j], s.terms[k - j])));
    s.terms[k] = divide(g, s.terms[k], scale(k, a.terms[0]));
  }
  return s;
}

/* A function's series, with only its first term set. */
static Series begin_function(Graph *g, Op op, const Series *a) {
  if (!a->count || a->lowest < 0 || a->lowest > RATED_TERMS) return NO_SERIES;
  return (Series){0,
                  LESSER(a->lowest + a->count, SERIES_TERMS),
                  {call(g, op, term_at(a, 0))},
                  rate_against(g, a, 0, number(1))};
}

/* A term of f, where f' = slope a'. */
static Expr chain_term(Graph *g, const Series *a, const Series *slope, int k) {
  Expr sum = number(0);
  for (int j = 1; j <= k; j++)
    sum = add(g, sum, scale(j, multiply(g, term_at(a, j), term_at(slope, k - j))));
  return divide(g, sum, number(k));
}

static Series integral(Graph *g, Op op, const Series *a, Series slope) {
  Series s = begin_function(g, op, a);
  if (!s.count || !slope.count || slope.lowest < 0) return NO_SERIES;
  s.count = LESSER(s.count, slope.lowest + slope.count + 1);
  s.rate = slope.rate;
  for (int k = 1; k < s.count; k++) s.terms[k] = chain_term(g, a, &slope, k);
  return without_leading_zeros(s);
}

/* For f' = sign h a' and h' = other_sign f a'. */
static Series of_pair(Graph *g, const Series *a, Op f, double sign, Op h, double other_sign) {
  Series s = begin_function(g, f, a), other = begin_function(g, h, a);
  for (int k = 1; k < s.count; k++) {
    s.terms[k] = scale(sign, chain_term(g, a, &other, k));
    other.terms[k] = scale(other_sign, chain_term(g, a, &s, k));
  }
  return without_leading_zeros(s);
}

static Series unary(Graph *g, Op op, Series a) { return series_apply(g, op, &a, &NO_SERIES); }

static Series ratio(Graph *g, Op above, Op below, const Series *a) {
  const Series top = unary(g, above, *a), bottom = unary(g, OP_RECIPROCAL, unary(g, below, *a));
  return product_of(g, &top, &bottom);
}

static Series square_times(Graph *g, double factor, const Series *a) {
  return times(g, factor, product_of(g, a, a));
}

/* (1 + sign a^2)^exponent */
static Series quadratic_power(Graph *g, double sign, const Series *a, double exponent) {
  return power_of(g, one_plus(g, square_times(g, sign, a)), number(exponent));
}

Series series_apply(Graph *g, Op op, const Series *a, const Series *b) {
  switch (op) {
  case OP_SUM: return sum_of(g, a, b);
  case OP_PRODUCT: return product_of(g, a, b);
  case OP_RECIPROCAL: return power_of(g, *a, number(-1));
  case OP_SQRT: return power_of(g, *a, number(0.5));
  case OP_CBRT:
    return integral(g, op, a,
                    times(g, 1.0 / 3, power_of(g, product_of(g, a, a), number(-1.0 / 3))));
  case OP_POW: return power_of(g, *a, b->terms[0]);
  case OP_EXP: return of_pair(g, a, op, 1, op, 1);
  case OP_SIN: return of_pair(g, a, op, 1, OP_COS, -1);
  case OP_COS: return of_pair(g, a, op, -1, OP_SIN, 1);
  case OP_SINH: return of_pair(g, a, op, 1, OP_COSH, 1);
  case OP_COSH: return of_pair(g, a, op, 1, OP_SINH, 1);
  case OP_TAN: return ratio(g, OP_SIN, OP_COS, a);
  case OP_TANH: return ratio(g, OP_SINH, OP_COSH, a);
  case OP_EXPM1: return integral(g, op, a, unary(g, OP_EXP, *a));
  case OP_LOG: return integral(g, op, a, unary(g, OP_RECIPROCAL, *a));
  case OP_LOG10: return integral(g, op, a, times(g, M_LOG10E, unary(g, OP_RECIPROCAL, *a)));
  case OP_LOG1P: return integral(g, op, a, unary(g, OP_RECIPROCAL, one_plus(g, *a)));
  case OP_ATAN: return integral(g, op, a, quadratic_power(g, 1, a, -1));
  case OP_ATANH: return integral(g, op, a, quadratic_power(g, -1, a, -1));
  case OP_ASIN: return integral(g, op, a, quadratic_power(g, -1, a, -0.5));
  case OP_ASINH: return integral(g, op, a, quadratic_power(g, 1, a, -0.5));
  case OP_ERF:
    return integral(g, op, a, times(g, M_2_SQRTPI, unary(g, OP_EXP, square_times(g, -1, a))));
  default: return NO_SERIES;
  }
}

/* By Horner's rule in t^2, so that an even series of a root is smooth at 0. */
Expr series_value(Graph *g, const Series *s, Expr t) {
  Expr parts[2] = {number(0), number(0)};
  for (int power = s->lowest + s->count - 1; power >= 0; power--)
    parts[power % 2] = add(g, term_at(s, power), multiply(g, multiply(g, t, t), parts[power % 2]));
  return add(g, parts[0], multiply(g, t, parts[1]));
}
