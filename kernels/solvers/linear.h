/* Solving an UNKNOWNS by UNKNOWNS linear system in every lane. */
#ifndef GYROMAP_LINEAR_H
#define GYROMAP_LINEAR_H
#include "particle/particles.h"

typedef struct {
  real entry[UNKNOWNS * UNKNOWNS]; /* by rows; linear_factor() overwrites it */
  real inverse_pivot[UNKNOWNS];
  mask swapped[UNKNOWNS * UNKNOWNS];
  bool pivoted;
} Matrix;
#define AT(row, column) ((row)*UNKNOWNS + (column))

#if UNKNOWNS == 2

FUNCTION void linear_factor(Matrix *m) {
  m->inverse_pivot[0] = 1.0 / real_fms(m->entry[0], m->entry[3], m->entry[1] * m->entry[2]);
}

FUNCTION void linear_solve(const Matrix *m, real *x) {
  const real first = real_fms(m->entry[3], x[0], m->entry[1] * x[1]);
  x[1] = real_fms(m->entry[0], x[1], m->entry[2] * x[0]) * m->inverse_pivot[0];
  x[0] = first * m->inverse_pivot[0];
}

#else

/* A larger matrix fits in no registers, and its code would grow as the cube of its size. */
#define MOST_UNROLLED_ROWS 6
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared here
#if UNKNOWNS <= MOST_UNROLLED_ROWS
#define FROM(i, first) UNROLL for (int i = (first); i < UNKNOWNS; i++)
#else
#define FROM(i, first) NO_UNROLL for (int i = (first); i < UNKNOWNS; i++)
#endif
// NOLINTEND(bugprone-macro-parentheses)

FUNCTION void exchange(mask where, real *a, real *b) {
  const real old = *a;
  assign(where, a, *b);
  assign(where, b, old);
}

/* Rows are exchanged only for a pivot this much larger, which makes it rare. */
#define BETTER_PIVOT 16.0

/* Gaussian elimination. Pivots are compared through products of a 2 by 2 minor, which the units of
 * rows and columns do not affect. */
FUNCTION void linear_factor(Matrix *m) {
  real *a = m->entry;
  m->pivoted = false;
  FROM(k, 0) {
    FROM(i, k + 1) {
      const mask swap = either(equal(a[AT(k, k)], splat(0)),
                               less(BETTER_PIVOT * real_abs(a[AT(k, k)] * a[AT(i, i)]),
                                    real_abs(a[AT(i, k)] * a[AT(k, i)])));
      m->swapped[AT(i, k)] = swap;
      if (!RARELY(any(swap))) continue;
      m->pivoted = true;
      FROM(j, k) exchange(swap, &a[AT(k, j)], &a[AT(i, j)]);
    }
    m->inverse_pivot[k] = 1.0 / a[AT(k, k)];
    FROM(i, k + 1) {
      a[AT(i, k)] = a[AT(i, k)] * m->inverse_pivot[k];
      FROM(j, k + 1) a[AT(i, j)] = real_fnma(a[AT(i, k)], a[AT(k, j)], a[AT(i, j)]);
    }
  }
}

FUNCTION void linear_solve(const Matrix *m, real *x) {
  FROM(k, 0) {
    if (m->pivoted) {
      FROM(i, k + 1) exchange(m->swapped[AT(i, k)], &x[k], &x[i]);
    }
    FROM(i, k + 1) x[i] = real_fnma(m->entry[AT(i, k)], x[k], x[i]);
  }
  FROM(back, 0) {
    const int k = UNKNOWNS - 1 - back;
    FROM(j, k + 1) x[k] = real_fnma(m->entry[AT(k, j)], x[j], x[k]);
    x[k] = x[k] * m->inverse_pivot[k];
  }
}

#endif
#endif
