#include "table/digits.h"

#include <math.h>
#include <stdbool.h>

enum { MOST_DIGITS = 14 };

static double leading_unit(double x) { return pow(10, floor(log10(fabs(x)))); }

/* The place of the last digit that is not 0. Any number is within `slack` of a multiple of a unit
 * that is hardly more, so such a unit counts as 0. */
static double last_unit(double x, double slack) {
  if (fabs(x) <= slack) return INFINITY;
  slack = fmax(slack, 0x1p-50 * fabs(x));
  double unit = leading_unit(fabs(x) + slack);
  for (int digits = 0; digits < MOST_DIGITS && unit > 100 * slack; digits++, unit /= 10)
    if (fabs(remainder(x, unit)) <= slack) return unit;
  return 0;
}

double rounding_of(int count, const double *numbers) {
  double largest = 0, precision = 1;
  bool single = true;
  for (const double *x = numbers; x < numbers + count; x++) {
    if (*x == 0) continue;
    const double unit = last_unit(*x, 0);
    largest = fmax(largest, fabs(*x));
    precision = fmin(precision, unit / leading_unit(*x));
    single &= fabs(*x - (float)*x) <= unit;
  }
  return precision * leading_unit(largest) + (single ? 0x1p-21 * largest : 0);
}

double roundness(int count, const double *numbers, double slack) {
  double plain = INFINITY, over_pi = INFINITY;
  for (const double *x = numbers; x < numbers + count; x++)
    plain = fmin(plain, last_unit(*x, slack)), over_pi = fmin(over_pi, last_unit(*x / M_PI, slack));
  return fmax(plain, over_pi);
}
