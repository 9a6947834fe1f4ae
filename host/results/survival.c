#include "results/survival.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

static int by_moment(const void *a, const void *b) {
  const double left = ((const Observation *)a)->moment, right = ((const Observation *)b)->moment;
  return (left > right) - (left < right);
}

/* Those at risk are added up from the end. Taking the others off a total would lose light ones. */
static void sort_observations(Observation *observations, int64_t count) {
  qsort(observations, (size_t)count, sizeof *observations, by_moment);
  Share later = {0};
  for (int64_t i = count - 1; i >= 0; i--) {
    observations[i].later = later;
    share_add(&later, observations[i].particles);
  }
}

/* All that happens at one moment. */
typedef struct {
  double moment;
  Share at_risk, events, survivors;
  Share own, other;      /* the events, by their cause */
  Share censored, later; /* the survivors */
} RiskSet;

/* Moves *next past the observations that it takes. */
static RiskSet next_risk_set(const Observation **next, const Observation *end, int cause) {
  RiskSet set = {.moment = (*next)->moment};
  for (const Observation *o; (o = *next) < end && o->moment == set.moment; ++*next) {
    share_add(!o->had_event       ? &set.censored
              : o->cause == cause ? &set.own
                                  : &set.other,
              o->particles);
    set.later = o->later;
  }
  set.events = set.own, share_add(&set.events, set.other);
  set.survivors = set.later, share_add(&set.survivors, set.censored);
  set.at_risk = set.survivors, share_add(&set.at_risk, set.events);
  return set;
}

/* By how much log(S) of this moment rises with a survivor's weight. */
static double survivor_slope(const RiskSet *set) {
  const double survivors = set->survivors.weight;
  return survivors > 0 ? set->events.weight / (set->at_risk.weight * survivors) : 0;
}

static double square(double x) { return x * x; }

/* On the scale of log(-log S). That fails at S = 0, where the limit is the binomial one for no
 * survivor among those who had the event. */
static void set_limits(CurvePoint *point, double hazard, double variance, Share events) {
  if (point->estimate == 0) {
    point->low = 0;
    point->high = 1 - pow(0.025, 1 / effective_size(events));
    return;
  }
  const double spread = exp(NORMAL_975 * sqrt(variance) / hazard);
  point->low = exp(-hazard * spread);
  point->high = exp(-hazard / spread);
}

int64_t kaplan_meier(Observation *observations, int64_t count, CurvePoint *curve) {
  sort_observations(observations, count);
  double survival = 1, hazard = 0; /* the second is -log(S) */
  double slope = 0, settled = 0;   /* of log(S), for one at risk; the variance from the others */
  Share events = {0};
  int64_t points = 0;
  for (const Observation *next = observations; next < observations + count;) {
    const RiskSet set = next_risk_set(&next, observations + count, 0);
    settled += set.events.squares * square(slope - 1 / set.at_risk.weight);
    slope += survivor_slope(&set);
    settled += set.censored.squares * square(slope);
    if (set.events.count == 0) continue;
    survival *= set.survivors.weight / set.at_risk.weight;
    hazard += log1p(set.events.weight / set.survivors.weight);
    share_add(&events, set.events);
    curve[points] =
        (CurvePoint){set.moment, set.at_risk.count, set.events.count, .estimate = survival};
    set_limits(&curve[points++], hazard, settled + set.later.squares * square(slope), events);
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

/* Wilson's interval, for as many equal particles as would give this variance with none censored.
 * Those are never more than the effective size of all, since a heavy one may yet have been missed.
 * At 0 and 1 there is no variance, and those count whose outcome is known. */
static void set_wilson_limits(CurvePoint *point, double variance, Share known, Share all) {
  const double p = point->estimate, n = fmin(p > 0 && p < 1 && variance > 0 ? p * (1 - p) / variance
                                                                            : effective_size(known),
                                             effective_size(all));
  const double z2 = NORMAL_975 * NORMAL_975 / n, spread = sqrt(z2 * (p * (1 - p) + z2 / 4));
  point->low = p * p / (p + z2 / 2 + spread);
  point->high = 1 - (1 - p) * (1 - p) / (1 - p + z2 / 2 + spread);
}

/* The derivatives by one particle's weight: of the share, and of log(S). */
typedef struct {
  double share, log_survival;
} Influence;

/* The variance from those that are no longer at risk, as a quadratic in the share's next rise. */
typedef struct {
  double now, linear, quadratic;
} SettledVariance;

static void settle(SettledVariance *v, Share particles, Influence influence) {
  v->now += particles.squares * square(influence.share);
  v->linear += particles.squares * influence.share * influence.log_survival;
  v->quadratic += particles.squares * square(influence.log_survival);
}

/* For a moment at which the share rises by `each` times the weight of its own events. */
static void pass_moment(SettledVariance *v, Influence *at_risk, const RiskSet *set, double each) {
  const double rise = each * set->own.weight, n = set->at_risk.weight;
  v->now += rise * (2 * v->linear + rise * v->quadratic);
  v->linear += rise * v->quadratic;
  at_risk->share += rise * (at_risk->log_survival - 1 / n);
  settle(v, set->own, (Influence){at_risk->share + each, at_risk->log_survival - 1 / n});
  settle(v, set->other, (Influence){at_risk->share, at_risk->log_survival - 1 / n});
  at_risk->log_survival += survivor_slope(set);
  settle(v, set->censored, *at_risk);
}

/* A censored particle's weight is shared among those still at risk, which inflates theirs. With
 * none censored, the share is a ratio of sums of weights. */
int64_t cumulative_incidence(const Observation *observations, int64_t count, int cause,
                             CurvePoint *curve) {
  const Observation *end = observations + count;
  double inflation = 1, lost = 0, ended_otherwise = 0;
  Share all = {0}, ended = {0};
  SettledVariance settled = {0};
  Influence at_risk = {0};
  int64_t points = 0;
  for (const Observation *next = observations; next < end;) {
    const RiskSet set = next_risk_set(&next, end, cause);
    if (all.count == 0) all = set.at_risk;
    lost += inflation * set.own.weight;
    ended_otherwise += set.other.count;
    pass_moment(&settled, &at_risk, &set, inflation / all.weight);
    if (set.own.count > 0 || next == end) {
      const bool is_whole = set.survivors.count == 0 && ended_otherwise == 0;
      Share known = ended;
      share_add(&known, set.at_risk);
      curve[points] = (CurvePoint){set.moment, set.at_risk.count, set.own.count,
                                   .estimate = is_whole ? 1 : fmin(lost / all.weight, 1)};
      set_wilson_limits(&curve[points++], settled.now + set.later.squares * square(at_risk.share),
                        known, all);
    }
    share_add(&ended, set.events);
    if (set.later.count > 0) inflation *= set.survivors.weight / set.later.weight;
  }
  return points;
}
