#include "table/monotone.h"

#include <math.h>

static double secant(const double *x, const double *y, int cell) {
  return (y[cell + 1] - y[cell]) / (x[cell + 1] - x[cell]);
}

/* It has the secant's sign, and at most twice its size. */
static double limited(double slope, double secant) {
  return slope * secant <= 0 ? 0 : copysign(fmin(fabs(slope), 2 * fabs(secant)), secant);
}

/* That of the parabola through three points, limited by the cells that touch the node. */
static double slope_at(int count, const double *x, const double *y, int node) {
  if (count == 2) return secant(x, y, 0);
  const int first = node == 0 ? 0 : node == count - 1 ? node - 2 : node - 1;
  const double left = secant(x, y, first), right = secant(x, y, first + 1);
  double slope = left + (right - left) * ((x[node] - x[first]) + (x[node] - x[first + 1])) /
                            (x[first + 2] - x[first]);
  if (node < first + 2) slope = limited(slope, left);
  return node > first ? limited(slope, right) : slope;
}

void refine_monotonically(int count, const double *x, const double *y, int parts, double *fine_x,
                          double *fine_y) {
  for (int cell = 0; cell < count - 1; cell++) {
    const double width = x[cell + 1] - x[cell], mean = secant(x, y, cell),
                 first = slope_at(count, x, y, cell), last = slope_at(count, x, y, cell + 1);
    for (int part = 0; part < parts; part++) {
      const double t = (double)part / parts;
      *fine_x++ = x[cell] + t * width;
      *fine_y++ =
          y[cell] +
          t * width * (first + t * (3 * mean - 2 * first - last + t * (first + last - 2 * mean)));
    }
  }
  *fine_x = x[count - 1], *fine_y = y[count - 1];
}
