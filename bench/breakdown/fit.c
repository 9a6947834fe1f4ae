#include "breakdown/fit.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_multimin.h>
#include <gsl/gsl_sf_erf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LOG_SPREAD, LEVEL, OWN_SLOPE, OTHER_SLOPE, MOST_UNKNOWNS, MOST_GROUPS = 32 };

typedef struct {
  const Lifetime *lifetimes;
  int count, groups, left_out;
  double *x[2]; /* the law's own x and the other's, standardised and uncorrelated */
} Sample;

static double log_upper_tail(double z) {
  return z < 30 ? log(erfc(z * M_SQRT1_2) / 2) : gsl_sf_log_erfc(z * M_SQRT1_2) - M_LN2;
}

static double log_probability(double low, double high) {
  if (high == INFINITY) return log_upper_tail(low);
  if (low + high < 0) return log_probability(-high, -low);
  const double beyond_low = log_upper_tail(low);
  return beyond_low + log(-expm1(log_upper_tail(high) - beyond_low));
}

static double misfit(const gsl_vector *unknowns, void *context) {
  const Sample *s = context;
  const double *u = unknowns->data, spread = exp(fmin(fmax(u[LOG_SPREAD], -8), 8));
  double sum = 0;
  for (int i = 0; i < s->count; i++) {
    const Lifetime *life = &s->lifetimes[i];
    if (life->group % MOST_GROUPS == s->left_out) continue;
    const double mean = u[LEVEL] + u[OWN_SLOPE] * s->x[0][i] +
                        (unknowns->size > OTHER_SLOPE ? u[OTHER_SLOPE] * s->x[1][i] : 0);
    sum -= log_probability((log(life->after) - mean) / spread, (log(life->by) - mean) / spread);
  }
  return isfinite(sum) ? sum : 1e300;
}

/* Improves `u` in place, and returns the log-likelihood. */
static double maximize(Sample *s, size_t unknowns, double *u) {
  gsl_multimin_function function = {misfit, unknowns, s};
  gsl_multimin_fminimizer *search =
      gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, unknowns);
  double reach[MOST_UNKNOWNS] = {0.3, 0.3, 0.3, 0.3};
  gsl_vector_view start = gsl_vector_view_array(u, unknowns),
                  first_steps = gsl_vector_view_array(reach, unknowns);
  gsl_multimin_fminimizer_set(search, &function, &start.vector, &first_steps.vector);
  for (int i = 0; i < 5000 && gsl_multimin_fminimizer_size(search) > 1e-4; i++)
    if (gsl_multimin_fminimizer_iterate(search)) break;
  memcpy(u, search->x->data, unknowns * sizeof *u);
  const double log_likelihood = -search->fval;
  gsl_multimin_fminimizer_free(search);
  return log_likelihood;
}

/* The jackknife's standard error of the last unknown. */
static double standard_error(Sample *s, size_t unknowns, const double *best) {
  double estimates[MOST_GROUPS];
  for (s->left_out = 0; s->left_out < s->groups; s->left_out++) {
    double u[MOST_UNKNOWNS];
    memcpy(u, best, sizeof u);
    maximize(s, unknowns, u);
    estimates[s->left_out] = u[unknowns - 1];
  }
  s->left_out = -1;
  return gsl_stats_sd(estimates, 1, (size_t)s->groups) * (s->groups - 1) / sqrt(s->groups);
}

static void standardize(double *x, int count, double *mean, double *deviation) {
  *mean = gsl_stats_mean(x, 1, (size_t)count);
  *deviation = gsl_stats_sd(x, 1, (size_t)count);
  for (int i = 0; i < count; i++) x[i] = (x[i] - *mean) / *deviation;
}

static LawFit fit_law(Sample s, Law law) {
  double *own = s.x[0] = calloc((size_t)s.count, 2 * sizeof(double)),
         *other = s.x[1] = own + s.count;
  double u[MOST_UNKNOWNS] = {0}, mean, deviation;
  for (int i = 0; i < s.count; i++) {
    const Lifetime *life = &s.lifetimes[i];
    const double x[LAW_COUNT] = {log(life->hbar), 1 / life->hbar};
    own[i] = x[law], other[i] = x[!law];
    u[LEVEL] += log(isinf(life->by) ? life->after : life->by) / s.count;
  }
  standardize(own, s.count, &mean, &deviation);
  const double shared = gsl_stats_covariance(own, 1, other, 1, (size_t)s.count);
  for (int i = 0; i < s.count; i++) other[i] -= shared * own[i];
  standardize(other, s.count, &(double){0}, &(double){0});

  maximize(&s, OTHER_SLOPE, u); /* a simplex is surer when started again */
  LawFit fit = {.log_likelihood = maximize(&s, OTHER_SLOPE, u)};
  const double margin =
      gsl_cdf_tdist_Pinv(0.975, s.groups - 2) * standard_error(&s, OTHER_SLOPE, u) / deviation;
  fit.slope = u[OWN_SLOPE] / deviation;
  fit.slope_low = fit.slope - margin;
  fit.slope_high = fit.slope + margin;
  fit.intercept = u[LEVEL] - fit.slope * mean;
  fit.spread = exp(u[LOG_SPREAD]);

  maximize(&s, MOST_UNKNOWNS, u);
  fit.p_sufficient =
      2 *
      gsl_cdf_tdist_Q(fabs(u[OTHER_SLOPE]) / standard_error(&s, MOST_UNKNOWNS, u), s.groups - 3);
  free(own);
  return fit;
}

static bool has_enough_breakdowns(const Lifetime *lifetimes, int count) {
  double seen[LEAST_STEPS_WITH_BREAKDOWN];
  int distinct = 0;
  for (int i = 0; i < count && distinct < LEAST_STEPS_WITH_BREAKDOWN; i++) {
    bool is_new = isfinite(lifetimes[i].by);
    for (int k = 0; k < distinct; k++) is_new &= seen[k] != lifetimes[i].hbar;
    if (is_new) seen[distinct++] = lifetimes[i].hbar;
  }
  return distinct == LEAST_STEPS_WITH_BREAKDOWN;
}

Verdict fit_laws(const Lifetime *lifetimes, int count, LawFit fits[LAW_COUNT]) {
  if (!has_enough_breakdowns(lifetimes, count)) return TOO_FEW;
  Sample sample = {.lifetimes = lifetimes, .count = count, .left_out = -1};
  for (int i = 0; i < count; i++)
    if (lifetimes[i].group % MOST_GROUPS >= sample.groups)
      sample.groups = lifetimes[i].group % MOST_GROUPS + 1;
  for (Law law = 0; law < LAW_COUNT; law++) fits[law] = fit_law(sample, law);
  const bool power_fails = fits[LAW_POWER].p_sufficient < 0.05,
             exponential_fails = fits[LAW_EXPONENTIAL].p_sufficient < 0.05;
  if (power_fails == exponential_fails) return power_fails ? NEITHER_FITS : CANNOT_TELL;
  return power_fails ? FAVOURS_EXPONENTIAL : FAVOURS_POWER;
}

typedef struct {
  double time;
  bool broke, in_a;
} Exit;

static int by_time(const void *a, const void *b) {
  const double left = ((const Exit *)a)->time, right = ((const Exit *)b)->time;
  return (left > right) - (left < right);
}

double log_rank_score(const Lifetime *a, int a_count, double stretch, const Lifetime *b,
                      int b_count) {
  const int count = a_count + b_count;
  Exit *exits = calloc((size_t)count + 1, sizeof *exits);
  for (int i = 0; i < count; i++) {
    const Lifetime *life = i < a_count ? &a[i] : &b[i - a_count];
    exits[i] = (Exit){isinf(life->by) ? life->after : life->by, !isinf(life->by), i < a_count};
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
