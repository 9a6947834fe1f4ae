/* A test of whether two samples of censored times differ. */
#pragma once
#include <stdbool.h>

/* When an orbit broke down, or was last seen not to have. */
typedef struct {
  double time;
  bool broke, in_a; /* the test sets the last */
} Exit;

/* The log-rank test of one distribution behind both samples, once the times of `a` are multiplied
 * by `stretch`. Returns a standard normal score, positive if `a` breaks down sooner; 0 without
 * breakdowns. */
double log_rank_score(const Exit *a, int a_count, double stretch, const Exit *b, int b_count);
