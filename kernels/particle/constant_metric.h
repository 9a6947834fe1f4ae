/* The metric of a block of over four coordinates in which omega is constant. With the polar
 * decomposition omega = U g, it is U^T omega, and its inverse is omega^-1 U. */
#ifndef GYROMAP_CONSTANT_METRIC_H
#define GYROMAP_CONSTANT_METRIC_H
#include "particle/contract.h"

/* Each iteration raises the small singular values by half, which covers a ratio of 1e16 in 100. */
enum { MOST_POLAR_ITERATIONS = 128 };
#define NEARLY_ORTHOGONAL 0x1p-28 /* the last iteration squares this, to below round-off */

/* a^T b */
FUNCTION void transposed_product(int size, const real *a, const real *b, real *product) {
  EACH_ROLLED (at, size * size) {
    real sum = splat(0);
    EACH_ROLLED (k, size) sum = real_fma(a[k * size + at / size], b[k * size + at % size], sum);
    product[at] = sum;
  }
}

/* `forms` is omega and its inverse, and `metrics` gets g and its inverse. The iteration is Newton
 * and Schulz's, U <- U (3 - U^T U)/2. Since U is skew, U^T stands for -U. */
SEPARATE_FUNCTION void constant_metric(int size, const real *forms, real *metrics) {
  real U[LARGEST_CONSTANT_BLOCK * LARGEST_CONSTANT_BLOCK], norm = splat(0);
  real *square = metrics, *cube = metrics + size * size;
  EACH_ROLLED (i, size * size) norm = real_fma(forms[i], forms[i], norm);
  EACH_ROLLED (i, size * size) U[i] = forms[i] / real_sqrt(0.5 * norm);
  mask open = less(splat(0), norm);
  NO_UNROLL for (int iteration = 0; iteration < MOST_POLAR_ITERATIONS && any(open); iteration++) {
    real shortfall = splat(size);
    transposed_product(size, U, U, square);
    transposed_product(size, U, square, cube);
    EACH_ROLLED (i, size) shortfall -= square[i * size + i];
    EACH_ROLLED (i, size * size)
      assign(open, &U[i],
             real_fma(splat(0.25), cube[i] - cube[i % size * size + i / size], 1.5 * U[i]));
    open = both(open, less(splat(NEARLY_ORTHOGONAL), shortfall));
  }
  transposed_product(size, U, forms, metrics);
  transposed_product(size, forms + size * size, U, cube);
  EACH_ROLLED (i, size * size) cube[i] = -cube[i];
}

#endif
