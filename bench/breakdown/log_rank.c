#include "breakdown/log_rank.h"

#include <math.h>
#include <stdlib.h>

static int by_time(const void *a, const void *b) {
  const double left = ((const Exit *)a)->time, right = ((const Exit *)b)->time;
  return (left > right) - (left < right);
}

double log_rank_score(const Exit *a, int a_count, double stretch, const Exit *b, int b_count) {
  const int count = a_count + b_count;
  Exit *exits = calloc((size_t)count + 1, sizeof *exits);
  for (int i = 0; i < count; i++) {
    exits[i] = i < a_count ? a[i] : b[i - a_count];
    exits[i].in_a = i < a_count;
    if (i < a_count) exits[i].time *= stretch;
  }
  qsort(exits, (size_t)count, sizeof *exits, by_time);
  double surplus = 0, variance = 0, at_risk_in_a = a_count;
  for (int i = 0; i < count;) {
    const double at_risk = count - i, share = at_risk_in_a / at_risk, time = exits[i].time;
    double events = 0;
    for (; i < count && exits[i].time == time; i++) {
      events += exits[i].broke;
      surplus += exits[i].broke * (exits[i].in_a - share);
      at_risk_in_a -= exits[i].in_a;
    }
    if (at_risk > 1) variance += events * share * (1 - share) * (at_risk - events) / (at_risk - 1);
  }
  free(exits);
  return variance > 0 ? surplus / sqrt(variance) : 0;
}
