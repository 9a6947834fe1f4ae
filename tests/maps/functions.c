/* The functions of formulas in kernels, against long doubles, GSL and known orbits. */
#include "support/harness.h"

#include <gsl/gsl_sf_ellint.h>
#include <stdlib.h>

SUITE(functions);

/* The formulas as the observables f0, f1, ..., at a few values of x. */
static const gyro_results *observe(int count, const char *const *formulas, const char *xs) {
  SCOPED_TEXT file = {0};
  text_add(&file, "[system]\ncoordinates = x, p\none_form = p, 0\nhamiltonian = p\n"
                  "[start]\np = 0\n[parameters]\nk = 3\n[observables]\n");
  for (int i = 0; i < count; i++) text_add(&file, "f%d = %s\n", i, formulas[i]);
  write_file("observed.ini", file.data);
  write_file("x.csv", TEXT("x\n%s\n", xs));
  return RUN("system=observed.ini method=rk4 dt=1 steps=0 record-every=1 initial=x.csv");
}

static void expect_values(const gyro_results *r, int row, int count, const long double *wanted,
                          double relative) {
  for (int i = 0; i < count; i++) {
    const double found = cell(r, "trajectory", TEXT("f%d", i), row);
    cr_expect(isnan(wanted[i])
                  ? isnan(found)
                  : found == wanted[i] || fabsl(found - wanted[i]) <= relative * fabsl(wanted[i]),
              "f%d at x = %g is %.17g, not %.17Lg", i, PARTICLE(r, "x", row), found, wanted[i]);
  }
}

Test(functions, values_and_slopes) {
  const char *names[] = {"abs",   "sign",  "floor", "asin",  "acos", "asinh", "acosh",
                         "atanh", "log1p", "expm1", "log10", "cbrt", "erf"};
  const char *formulas[2 * COUNT_OF(names)];
  for (int i = 0; i < COUNT_OF(names); i++) {
    formulas[2 * i] = TEXT("%s(x)", names[i]);
    formulas[2 * i + 1] = TEXT("if(%s(x) > -1e9, diff(%s(x), x), 0)", names[i], names[i]);
  }
  const gyro_results *r =
      observe(COUNT_OF(formulas), formulas, "-2.5\n-0.3\n1e-12\n0.999999999\n1.000000001\n7");
  for (int row = 0; row < 6; row++) {
    const long double x = PARTICLE(r, "x", row), rest = (1 - x) * (1 + x), unit = x > 0 ? 1 : -1;
    long double wanted[][2] = {{fabsl(x), unit},
                               {unit, 0},
                               {floorl(x), 0},
                               {asinl(x), 1 / sqrtl(rest)},
                               {acosl(x), -1 / sqrtl(rest)},
                               {asinhl(x), 1 / sqrtl(1 + x * x)},
                               {acoshl(x), 1 / sqrtl(-rest)},
                               {atanhl(x), 1 / rest},
                               {log1pl(x), 1 / (1 + x)},
                               {expm1l(x), expl(x)},
                               {log10l(x), 1 / (x * logl(10))},
                               {cbrtl(x), cbrtl(x) / (3 * x)},
                               {erfl(x), 2 * expl(-x * x) / sqrtl(acosl(-1))}};
    long double flat[COUNT_OF(formulas)];
    for (int i = 0; i < COUNT_OF(flat); i++)
      flat[i] = isnan(wanted[i / 2][0]) ? NAN : wanted[i / 2][i % 2];
    expect_values(r, row, COUNT_OF(flat), flat, 1e-15);
  }
}

/* At angles of every size, and beside multiples of a quarter turn, where most digits cancel. Beyond
 * 2^26 they are a library's, and CUDA's may miss by two. */
Test(functions, the_sine_and_cosine_are_within_a_last_bit) {
  const int count = (int)affordable(40000, 400);
  unsigned short seed[3] = {2021, 12, 15};
  SCOPED_TEXT angles = {0};
  text_add(&angles, "-0\n1e300");
  for (int i = 2; i < count; i++) {
    const double size = (2 * erand48(seed) - 1) * exp2(i % 4 < 2 ? 3 : 40 * erand48(seed) - 8);
    text_add(&angles, "\n%.17g", i % 2 ? size : (double)(roundl(size) * acosl(0)));
  }
  const gyro_results *r = observe(2, (const char *[]){"sin(x)", "cos(x)"}, angles.data);
  const double *x = column_of(r, "trajectory", "x");
  for (int k = 0; k < 2; k++) {
    const double *found = column_of(r, "trajectory", TEXT("f%d", k));
    double worst = 0;
    for (int i = 0; i < count; i++) {
      const long double wanted = k ? cosl(x[i]) : sinl(x[i]);
      if (found[i] == wanted) continue;
      const double miss = (double)ldexpl(fabsl(found[i] - wanted), 52 - ilogbl(wanted));
      cr_assert(!isnan(miss));
      worst = fmax(worst, fabs(x[i]) > 0x1p26 ? miss / 2 : miss);
    }
    cr_expect_lt(worst, 1, "%g", worst);
  }
  cr_expect(signbit(cell(r, "trajectory", "f0", 0)) == signbit(x[0]));
}

Test(functions, what_has_no_value_is_not_hidden) {
  const char *formulas[] = {"min(sqrt(x), 1)",  "min(1, sqrt(x))",       "max(sqrt(x), 1)",
                            "max(1, sqrt(x))",  "if(sqrt(x) > 1, 1, 2)", "if(sqrt(x) <= 1, 1, 2)",
                            "sign(sqrt(x))",    "ellipk(-2*x)",          "ellipe(-2*x)",
                            "ellippi(0, -2*x)", "ellippi(-2*x, 0)",      "ellippi(0, 1e30*x)"};
  long double wanted[COUNT_OF(formulas)];
  for (int i = 0; i < COUNT_OF(wanted); i++) wanted[i] = NAN;
  expect_values(observe(COUNT_OF(formulas), formulas, "-1"), 0, COUNT_OF(wanted), wanted, 0);
}

Test(functions, ties_and_extremes) {
  const char *formulas[] = {"sign(x - 1)",
                            "if(x >= 1, 2, 3)",
                            "if(x > 1, 2, 3)",
                            "ellipe(x)",
                            "ellipk(x)",
                            "hypot(3e200*x, 4e200)",
                            "hypot(3e-200*x, 4e-200)",
                            "log1p(exp(1000*x))",
                            "log10(expm1(1000*x))",
                            "diff(k^2*x^4, x, 3, k)",
                            "diff(if(k > 5, sqrt(k - 5), k^2)*x, k)"};
  const long double wanted[] = {0, 2, 3, 1, INFINITY, 5e200, 5e-200, 1000, 1000 / logl(10), 144, 6};
  expect_values(observe(COUNT_OF(formulas), formulas, "1"), 0, COUNT_OF(wanted), wanted, 1e-15);
}

Test(functions, elliptic_integrals) {
  const char *formulas[] = {"ellipk(x)",       "ellipe(x)",          "ellippi(0.4, x)",
                            "ellippi(x, 0.3)", "diff(ellipk(x), x)", "diff(ellipe(x), x)"};
  const gyro_results *r =
      observe(COUNT_OF(formulas), formulas, "-1e6\n-3\n0.1\n0.5\n0.9\n0.999999\n0.99999999999999");
  for (int row = 0; row < 7; row++) {
    /* Carlson's forms, which take m itself. */
    const double m = PARTICLE(r, "x", row), K = gsl_sf_ellint_RF(0, 1 - m, 1, GSL_PREC_DOUBLE),
                 D = gsl_sf_ellint_RD(0, 1 - m, 1, GSL_PREC_DOUBLE) / 3,
                 B = (1 - m) * gsl_sf_ellint_RD(0, 1, 1 - m, GSL_PREC_DOUBLE) / 3;
    const long double wanted[] = {K,
                                  B + (1 - m) * D,
                                  K + 0.4 / 3 * gsl_sf_ellint_RJ(0, 1 - m, 1, 0.6, GSL_PREC_DOUBLE),
                                  gsl_sf_ellint_RF(0, 0.7, 1, GSL_PREC_DOUBLE) +
                                      m / 3 * gsl_sf_ellint_RJ(0, 0.7, 1, 1 - m, GSL_PREC_DOUBLE),
                                  B / (2 * (1 - m)),
                                  -D / 2};
    expect_values(r, row, COUNT_OF(wanted), wanted,
                  m < -1e3 ? 1e-12 : 1e-14); /* GSL's sum cancels */
  }
}

/* Against the power series, where the closed forms are 0/0. */
Test(functions, elliptic_derivatives_near_zero) {
  enum { ORDERS = 7, TERMS = 30 };
  const char *formulas[2 * ORDERS + 1] = {[2 * ORDERS] = "diff(ellippi(x, x)*(1 - x), x, 2)"};
  for (int i = 0; i < 2 * ORDERS; i++)
    formulas[i] = TEXT("diff(ellip%c(x), x, %d)", "ke"[i % 2], 1 + i / 2);
  const gyro_results *r = observe(COUNT_OF(formulas), formulas, "0\n1e-9\n-1e-3\n0.05");
  for (int row = 0; row < 4; row++) {
    long double wanted[2 * ORDERS + 1] = {0}, coefficient = acosl(0);
    for (int n = 1; n < TERMS; n++) {
      long double falling = coefficient *= powl((n - 0.5L) / n, 2);
      for (int k = 1; k <= LESSER(n, ORDERS); k++) {
        const long double term = (falling *= n - k + 1) * powl(PARTICLE(r, "x", row), n - k);
        wanted[2 * k - 2] += term;
        wanted[2 * k - 1] += term / (1 - 2 * n);
      }
    }
    wanted[2 * ORDERS] = wanted[3]; /* (1 - m) Pi(m, m) = E(m) */
    expect_values(r, row, COUNT_OF(wanted), wanted, 2e-14);
  }
}

static const char *const METHODS[] = {"lorentz", "galerkin", "gauss", "rk8", "midpoint", "rk4"};

/* Through a ball of uniform density, from its very centre: harmonic inside, and Kepler's outside.
 * It turns at r = 2, a time pi/4 + (1 + pi/2) later. */
Test(functions, a_branch_that_is_not_taken_spoils_no_method) {
  write_file("ball.ini", "[system]\ncoordinates = x, y, u, w\none_form = u, w, 0, 0\n"
                         "hamiltonian = (u^2 + w^2)/2 + if(r\n  <= 1, (r^2 - 3)/2, -1/r)\n"
                         "[definitions]\nr = hypot(x, y)\n"
                         "[start]\nx = 0\ny = 0\nu = 1\nw = 1\n");
  for (int m = 0; m < COUNT_OF(METHODS); m++) {
    const gyro_results *r =
        RUN("system=ball.ini method=%s dt=(1+3*pi/4)/200 steps=200", METHODS[m]);
    EXPECT_NEAR(hypot(PARTICLE(r, "x", 0), PARTICLE(r, "y", 0)), 2, 2e-4);
    EXPECT_NEAR(PARTICLE(r, "u", 0), 0, 2e-4);
  }
  EXPECT_SILENCE();
}

/* The derivative of the first branch holds x^4/x, which must not stand in for the second's x^3. */
Test(functions, branches_share_no_singular_form) {
  write_file("branches.ini", "[system]\ncoordinates = x, p\none_form = p, 0\n"
                             "hamiltonian = p^2/2 + if(x > 1, x^4*log(x), x^4 - 1)\n"
                             "  + if(x < -1, (x^4 - 1)/x, 0) + if(k > 0, sqrt(k)*x, 0)\n"
                             "[parameters]\nk = -1\n[start]\nx = 0\np = 0\n");
  for (int m = 0; m < COUNT_OF(METHODS); m++)
    cr_expect_eq(PARTICLE(RUN("system=branches.ini method=%s dt=0.1 steps=3", METHODS[m]), "x", 0),
                 0);
  EXPECT_SILENCE();
}

Test(functions, a_released_file_may_use_their_names) {
  write_file("names.ini", "[system]\ncoordinates = abs, diff\none_form = diff, 0\n"
                          "hamiltonian = min*diff + if*abs(sign)\n"
                          "[parameters]\nmin = 2\nif = 1\nsign = -1\n[start]\nabs = 0\ndiff = 0\n");
  EXPECT_NEAR(PARTICLE(RUN("system=names.ini method=rk4 dt=1 steps=3"), "abs", 0), 6, 1e-15);
}
