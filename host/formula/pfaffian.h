/* The inverse of a skew matrix of formulas. It divides by the Pfaffian alone, so it has a value
 * wherever the matrix is regular, which no order of pivots could promise. */
#pragma once
#include "formula/matrix.h"

enum { MOST_SKEW_ROWS = 64 };

/* Sets *pfaffian. Returns NULL where that is 0, or where the expansion would be too long. */
Expr *matrix_invert_skew(const Space *s, const Expr *a, Expr *pfaffian);
