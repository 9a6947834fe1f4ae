#include "results/survival.h"

#include <math.h>
#include <stdlib.h>

static const double NORMAL_975 = 1.959963984540054;

static int by_step(const void *a, const void *b) {
  const double left = ((const Observation *)a)->step, right = ((const Observation *)b)->step;
  return (left > right) - (left < right);
}

/* Greenwood's variance on the scale of log(-log S). That fails at S = 0, where the limit is the
 * binomial one for no survivor among those who had the event. */
static void set_limits(CurvePoint *point, double greenwood, double events) {
  if (point->survival == 0) {
    point->low = 0;
    point->high = 1 - pow(0.025, 1 / events);
    return;
  }
  const double spread = exp(NORMAL_975 * sqrt(greenwood) / -log(point->survival));
  point->low = pow(point->survival, spread);
  point->high = pow(point->survival, 1 / spread);
}

int64_t kaplan_meier(Observation *observations, int64_t count, CurvePoint *curve) {
  qsort(observations, (size_t)count, sizeof *observations, by_step);
  double at_risk = 0, survival = 1, greenwood = 0, all_events = 0;
  for (int64_t i = 0; i < count; i++) at_risk += observations[i].count;
  int64_t points = 0;
  for (int64_t i = 0; i < count;) {
    const double step = observations[i].step;
    double events = 0, leaving = 0;
    for (; i < count && observations[i].step == step; i++) {
      leaving += observations[i].count;
      events += observations[i].had_event ? observations[i].count : 0;
    }
    if (events > 0) {
      survival *= (at_risk - events) / at_risk;
      greenwood += events / (at_risk * (at_risk - events));
      all_events += events;
      curve[points] =
          (CurvePoint){.step = step, .at_risk = at_risk, .events = events, .survival = survival};
      set_limits(&curve[points++], greenwood, all_events);
    }
    at_risk -= leaving;
  }
  return points;
}

Quantile survival_quantile(const CurvePoint *curve, int64_t count, double fraction) {
  const double level = 1 - fraction + 1e-12; /* a product of ratios may land just above it */
  Quantile quantile = {NAN, NAN, NAN};
  for (int64_t i = count - 1; i >= 0; i--) {
    if (curve[i].survival <= level) quantile.estimate = curve[i].step;
    if (curve[i].low <= level) quantile.low = curve[i].step;
    if (curve[i].high <= level) quantile.high = curve[i].step;
  }
  return quantile;
}
