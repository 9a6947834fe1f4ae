#include "results/survival.h"

#include <math.h>
#include <stdlib.h>

static const double NORMAL_975 = 1.959963984540054;

static int by_moment(const void *a, const void *b) {
  const double left = ((const Observation *)a)->moment, right = ((const Observation *)b)->moment;
  return (left > right) - (left < right);
}

/* Greenwood's variance on the scale of log(-log S). That fails at S = 0, where the limit is the
 * binomial one for no survivor among those who had the event. */
static void set_limits(CurvePoint *point, double greenwood, double events) {
  if (point->estimate == 0) {
    point->low = 0;
    point->high = 1 - pow(0.025, 1 / events);
    return;
  }
  const double spread = exp(NORMAL_975 * sqrt(greenwood) / -log(point->estimate));
  point->low = pow(point->estimate, spread);
  point->high = pow(point->estimate, 1 / spread);
}

int64_t kaplan_meier(Observation *observations, int64_t count, CurvePoint *curve) {
  qsort(observations, (size_t)count, sizeof *observations, by_moment);
  double at_risk = 0, survival = 1, greenwood = 0, all_events = 0;
  for (int64_t i = 0; i < count; i++) at_risk += observations[i].count;
  int64_t points = 0;
  for (int64_t i = 0; i < count;) {
    const double moment = observations[i].moment;
    double events = 0, leaving = 0;
    for (; i < count && observations[i].moment == moment; i++) {
      leaving += observations[i].count;
      events += observations[i].had_event ? observations[i].count : 0;
    }
    if (events > 0) {
      survival *= (at_risk - events) / at_risk;
      greenwood += events / (at_risk * (at_risk - events));
      all_events += events;
      curve[points] = (CurvePoint){
          .moment = moment, .at_risk = at_risk, .events = events, .estimate = survival};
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
    if (curve[i].estimate <= level) quantile.estimate = curve[i].moment;
    if (curve[i].low <= level) quantile.low = curve[i].moment;
    if (curve[i].high <= level) quantile.high = curve[i].moment;
  }
  return quantile;
}

/* Wilson's interval, for as many particles as would give this variance with none censored. At 0 and
 * 1 there is no variance, and those count whose outcome is known. */
static void set_wilson_limits(CurvePoint *point, double variance, double known) {
  const double p = point->estimate,
               n = p > 0 && p < 1 && variance > 0 ? p * (1 - p) / variance : known;
  const double z2 = NORMAL_975 * NORMAL_975 / n, spread = sqrt(z2 * (p * (1 - p) + z2 / 4));
  point->low = p * p / (p + z2 / 2 + spread);
  point->high = 1 - (1 - p) * (1 - p) / (1 - p + z2 / 2 + spread);
}

/* A censored particle's weight is shared among those still at risk. With none censored the weights
 * stay 1, and the share is a ratio of counts. The variance is the delta method's, as a quadratic in
 * the share, whose coefficients are running sums. */
int64_t cumulative_incidence(const Observation *observations, int64_t count, int cause,
                             CurvePoint *curve) {
  double all = 0, weight = 1, lost = 0, ended = 0, ended_otherwise = 0, variance[3] = {0};
  for (int64_t i = 0; i < count; i++) all += observations[i].count;
  double at_risk = all;
  int64_t points = 0;
  for (int64_t i = 0; i < count;) {
    const double moment = observations[i].moment, n = at_risk;
    double events = 0, own = 0;
    for (; i < count && observations[i].moment == moment; i++) {
      at_risk -= observations[i].count;
      events += observations[i].had_event ? observations[i].count : 0;
      own +=
          observations[i].had_event && observations[i].cause == cause ? observations[i].count : 0;
    }
    lost += weight * own;
    ended_otherwise += events - own;
    const double share = events == n && ended_otherwise == 0 ? 1 : lost / all, each = weight / all;
    const double greenwood = events < n ? events / (n * (n - events)) : 0, mixed = each * own / n;
    variance[0] += share * (share * greenwood + 2 * mixed) + each * mixed * (n - own);
    variance[1] -= 2 * (share * greenwood + mixed);
    variance[2] += greenwood;
    if (own > 0 || i == count) {
      curve[points] =
          (CurvePoint){.moment = moment, .at_risk = n, .events = own, .estimate = share};
      set_wilson_limits(&curve[points++], variance[0] + share * (variance[1] + share * variance[2]),
                        ended + n);
    }
    ended += events;
    if (at_risk > 0) weight *= (n - events) / at_risk;
  }
  return points;
}
