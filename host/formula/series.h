/* Laurent series in one quantity t, whose coefficients are formulas that do not hold it. */
#pragma once
#include "formula/graph.h"

enum { SERIES_TERMS = 14 };

typedef struct {
  int lowest; /* the power of the first term, which is not 0 unless all are */
  int count;  /* of the terms that are known; 0 where there is no series */
  Expr terms[SERIES_TERMS];
  Expr rate; /* about the inverse of the size of t up to which the terms fall */
} Series;

Series series_monomial(Expr coefficient, int power);
/* Of a node's operation, where it is smooth. `b` is ignored by those with one operand. */
Series series_apply(Graph *g, Op op, const Series *a, const Series *b);
/* The sum of the terms, which must have no negative power. */
Expr series_value(Graph *g, const Series *s, Expr t);
