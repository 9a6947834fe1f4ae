#include "results/laws.h"

#include "base/memory.h"

#include <lapacke.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

/* The unknowns are 1/spread, and the mean's coefficients over the spread. In those the
 * log-likelihood is concave, so Newton's method finds its maximum. */
enum { SHARPNESS, LEVEL, OWN_SLOPE, OTHER_SLOPE, MOST_UNKNOWNS };
enum { MOST_GROUPS = 32, LEAST_SETTINGS = 4, MOST_ITERATIONS = 200, MOST_HALVINGS = 50 };
static const double SIGNIFICANCE = 0.05, SETTLED_GAIN = 1e-10;

/* The ends of a lifetime's interval are these vectors times the unknowns, in standard deviations.
 */
typedef struct {
  double low[MOST_UNKNOWNS], high[MOST_UNKNOWNS], weight;
  int group;
} Term;

typedef struct {
  Term *terms;
  int64_t count;
  int groups, left_out, unknowns;
} Sample;

typedef struct {
  double value, gradient[MOST_UNKNOWNS], curvature[MOST_UNKNOWNS * MOST_UNKNOWNS];
} Likelihood;

/* Abramowitz and Stegun, 26.7.3 and 26.7.4. */
double student_tails(double t, int degrees) {
  const double angle = atan(fabs(t) / sqrt(degrees)), cosine = cos(angle);
  double term = degrees % 2 ? cosine : 1, sum = 0;
  for (int power = degrees % 2; power <= degrees - 2; power += 2) {
    sum += term;
    term *= cosine * cosine * (power + 1) / (power + 2);
  }
  const double within = degrees % 2 ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
  return within > 1 ? 0 : 1 - within;
}

static double student_limit(int degrees) {
  double low = 0, high = 100;
  for (int i = 0; i < 60; i++)
    *(student_tails((low + high) / 2, degrees) > SIGNIFICANCE ? &low : &high) = (low + high) / 2;
  return high;
}

static double log_density(double z) { return -z * z / 2 - log(2 * M_PI) / 2; }

static double log_upper_tail(double z) {
  return z < 30 ? log(erfc(z * M_SQRT1_2) / 2)
                : log_density(z) - log(z) + log1p((3 / (z * z) - 1) / (z * z));
}

static double log_probability(double low, double high) {
  if (high == INFINITY) return log_upper_tail(low);
  if (low + high < 0) return log_probability(-high, -low);
  const double beyond_low = log_upper_tail(low);
  return beyond_low + log(-expm1(log_upper_tail(high) - beyond_low));
}

static void add_term(const Term *t, int n, const double *u, Likelihood *sum) {
  const double *ends[] = {t->low, t->high};
  double z[2] = {0}, slope[MOST_UNKNOWNS] = {0};
  for (int i = 0; i < n; i++) z[0] += t->low[i] * u[i], z[1] += t->high[i] * u[i];
  const double value = log_probability(z[0], z[1]);
  sum->value += t->weight * value;
  for (int end = 0; end < 2; end++) {
    if (isinf(z[end])) continue;
    const double ratio = (end ? 1 : -1) * exp(log_density(z[end]) - value);
    for (int i = 0; i < n; i++) slope[i] += ratio * ends[end][i];
    for (int i = 0; i < n * n; i++)
      sum->curvature[i] += t->weight * ratio * z[end] * ends[end][i / n] * ends[end][i % n];
  }
  for (int i = 0; i < n; i++) sum->gradient[i] += t->weight * slope[i];
  for (int i = 0; i < n * n; i++) sum->curvature[i] += t->weight * slope[i / n] * slope[i % n];
}

static Likelihood likelihood_at(const Sample *s, const double *u) {
  Likelihood sum = {.value = u[SHARPNESS] > 0 ? 0 : NAN};
  for (const Term *t = s->terms; t < s->terms + s->count; t++)
    if (t->group != s->left_out) add_term(t, s->unknowns, u, &sum);
  return sum;
}

/* Improves `u` in place, and returns the log-likelihood. */
static double maximize(const Sample *s, double *u) {
  const int n = s->unknowns;
  Likelihood best = likelihood_at(s, u);
  double gain = INFINITY;
  for (int iteration = 0; iteration < MOST_ITERATIONS && gain > SETTLED_GAIN; iteration++) {
    Likelihood step = best;
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', n, 1, step.curvature, n, step.gradient, n)) break;
    gain = 0;
    for (int halving = 0; halving < MOST_HALVINGS; halving++) {
      double trial[MOST_UNKNOWNS] = {0};
      for (int i = 0; i < n; i++) trial[i] = u[i] + ldexp(step.gradient[i], -halving);
      const Likelihood found = likelihood_at(s, trial);
      if (!(found.value > best.value - SETTLED_GAIN)) continue;
      gain = found.value - best.value;
      best = found;
      memcpy(u, trial, sizeof trial);
      break;
    }
  }
  return best.value;
}

/* The jackknife's standard error of the last coefficient. */
static double standard_error(Sample s, const double *best) {
  double estimates[MOST_GROUPS], mean = 0, squares = 0;
  for (s.left_out = 0; s.left_out < s.groups; s.left_out++) {
    double u[MOST_UNKNOWNS];
    memcpy(u, best, sizeof u);
    maximize(&s, u);
    mean += (estimates[s.left_out] = u[s.unknowns - 1] / u[SHARPNESS]) / s.groups;
  }
  for (int i = 0; i < s.groups; i++) squares += (estimates[i] - mean) * (estimates[i] - mean);
  return sqrt(squares * (s.groups - 1) / s.groups);
}

static double mean_product(const Sample *s, int first, int second) {
  double sum = 0;
  for (int64_t i = 0; i < s->count; i++) sum += s->terms[i].low[first] * s->terms[i].low[second];
  return sum / (double)s->count;
}

/* Takes a column's part along an earlier one out of it, and returns that part. */
static double take_out(Sample *s, int column, int earlier) {
  const double part = mean_product(s, column, earlier);
  for (Term *t = s->terms; t < s->terms + s->count; t++)
    t->high[column] = t->low[column] -= part * t->low[earlier];
  return part;
}

static double normalize(Sample *s, int column) {
  const double size = sqrt(mean_product(s, column, column));
  for (Term *t = s->terms; t < s->terms + s->count; t++) t->high[column] = t->low[column] /= size;
  return size;
}

static gyro_law fit_law(Sample s, const Lifetime *lifetimes, bool is_power) {
  double u[MOST_UNKNOWNS] = {[SHARPNESS] = 1};
  for (int64_t i = 0; i < s.count; i++) {
    const Lifetime *life = &lifetimes[i];
    const double x[] = {1 / life->setting, log(life->setting)};
    s.terms[i] = (Term){{log(life->after), -1, -x[is_power], -x[!is_power]},
                        {log(life->by), -1},
                        life->weight,
                        (int)(life->group % MOST_GROUPS)};
    u[LEVEL] += log(isinf(life->by) ? life->after : life->by) / (double)s.count;
  }
  const double mean = take_out(&s, OWN_SLOPE, LEVEL), deviation = normalize(&s, OWN_SLOPE);
  take_out(&s, OTHER_SLOPE, LEVEL), take_out(&s, OTHER_SLOPE, OWN_SLOPE),
      normalize(&s, OTHER_SLOPE);

  s.unknowns = OTHER_SLOPE;
  gyro_law law = {.log_likelihood = maximize(&s, u)};
  const double margin = student_limit(s.groups - 2) * standard_error(s, u) / deviation;
  law.spread = 1 / u[SHARPNESS];
  law.slope = u[OWN_SLOPE] * law.spread / deviation;
  law.slope_low = law.slope - margin;
  law.slope_high = law.slope + margin;
  law.intercept = u[LEVEL] * law.spread - law.slope * mean;

  s.unknowns = MOST_UNKNOWNS;
  maximize(&s, u);
  law.p_sufficient =
      student_tails(u[OTHER_SLOPE] / u[SHARPNESS] / standard_error(s, u), s.groups - 3);
  return law;
}

/* Where all have broken down by the first window that is judged, a setting bounds no time. */
static bool has_enough_breakdowns(const Lifetime *lifetimes, int64_t count) {
  double seen[LEAST_SETTINGS];
  int distinct = 0;
  bool is_bounded = false;
  for (const Lifetime *life = lifetimes; life < lifetimes + count; life++) {
    bool is_new = isfinite(life->by) && distinct < LEAST_SETTINGS;
    for (int k = 0; k < distinct; k++) is_new &= seen[k] != life->setting;
    if (is_new) seen[distinct++] = life->setting;
    is_bounded |= isfinite(life->by) && life->after > 0;
  }
  return distinct == LEAST_SETTINGS && is_bounded;
}

gyro_fit fit_laws(const Lifetime *lifetimes, int64_t count) {
  const gyro_law none = {NAN, NAN, NAN, NAN, NAN, NAN, NAN};
  gyro_fit fit = {none, none, .verdict = GYRO_TOO_FEW};
  Sample sample = {.count = count, .left_out = -1};
  for (const Lifetime *life = lifetimes; life < lifetimes + count; life++) {
    fit.orbits += (int64_t)life->count;
    fit.broke_down += isfinite(life->by) ? (int64_t)life->count : 0;
    sample.groups = GREATER(sample.groups, (int)(life->group % MOST_GROUPS) + 1);
  }
  if (!has_enough_breakdowns(lifetimes, count)) return fit;
  SCOPED_ARENA arena = {0};
  sample.terms = NEW(&arena, Term, count);
  fit.power = fit_law(sample, lifetimes, true);
  fit.exponential = fit_law(sample, lifetimes, false);
  const bool power_fails = fit.power.p_sufficient < SIGNIFICANCE,
             exponential_fails = fit.exponential.p_sufficient < SIGNIFICANCE;
  if (power_fails == exponential_fails)
    fit.verdict = power_fails ? GYRO_NEITHER_FITS : GYRO_CANNOT_TELL;
  else
    fit.verdict = power_fails ? GYRO_FAVOURS_EXPONENTIAL : GYRO_FAVOURS_POWER;
  return fit;
}
