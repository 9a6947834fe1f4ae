/* Solving an UNKNOWNS by UNKNOWNS linear system in every lane. */
#ifndef GYROMAP_LINEAR_H
#define GYROMAP_LINEAR_H
#include "particle/particles.h"

typedef struct {
  coarse entry[UNKNOWNS * UNKNOWNS]; /* by rows; linear_factor() overwrites it */
  coarse inverse_pivot[UNKNOWNS];
  mask swapped[UNKNOWNS * UNKNOWNS];
  bool pivoted;
} Matrix;
#define AT(row, column) ((row)*UNKNOWNS + (column))

#if UNKNOWNS == 2

FUNCTION void linear_factor(Matrix *m) {
  m->inverse_pivot[0] =
      coarse_reciprocal(coarse_fms(m->entry[0], m->entry[3], m->entry[1] * m->entry[2]));
}

FUNCTION void linear_solve(const Matrix *m, coarse *x) {
  const coarse first = coarse_fms(m->entry[3], x[0], m->entry[1] * x[1]);
  x[1] = coarse_fms(m->entry[0], x[1], m->entry[2] * x[0]) * m->inverse_pivot[0];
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

FUNCTION void exchange(mask where, coarse *a, coarse *b) {
  const coarse old = *a;
  coarse_assign(where, a, *b);
  coarse_assign(where, b, old);
}

/* Rows are exchanged only for a pivot this much larger, which makes it rare. */
#define BETTER_PIVOT 16.0

/* Gaussian elimination. Pivots are compared through products of a 2 by 2 minor, which the units of
 * rows and columns do not affect. */
FUNCTION void linear_factor(Matrix *m) {
  coarse *a = m->entry;
  m->pivoted = false;
  FROM(k, 0) {
    FROM(i, k + 1) {
      const mask swap =
          either(coarse_equal(a[AT(k, k)], coarse_splat(0)),
                 coarse_less(coarse_times(BETTER_PIVOT, coarse_abs(a[AT(k, k)] * a[AT(i, i)])),
                             coarse_abs(a[AT(i, k)] * a[AT(k, i)])));
      m->swapped[AT(i, k)] = swap;
      if (!RARELY(any(swap))) continue;
      m->pivoted = true;
      FROM(j, k) exchange(swap, &a[AT(k, j)], &a[AT(i, j)]);
    }
    m->inverse_pivot[k] = coarse_reciprocal(a[AT(k, k)]);
    FROM(i, k + 1) {
      a[AT(i, k)] = a[AT(i, k)] * m->inverse_pivot[k];
      FROM(j, k + 1) a[AT(i, j)] = coarse_fnma(a[AT(i, k)], a[AT(k, j)], a[AT(i, j)]);
    }
  }
}

FUNCTION void linear_solve(const Matrix *m, coarse *x) {
  FROM(k, 0) {
    if (m->pivoted) {
      FROM(i, k + 1) exchange(m->swapped[AT(i, k)], &x[k], &x[i]);
    }
    FROM(i, k + 1) x[i] = coarse_fnma(m->entry[AT(i, k)], x[k], x[i]);
  }
  FROM(back, 0) {
    const int k = UNKNOWNS - 1 - back;
    FROM(j, k + 1) x[k] = coarse_fnma(m->entry[AT(k, j)], x[j], x[k]);
    x[k] = x[k] * m->inverse_pivot[k];
  }
}

#endif
#endif
