/* Laws for the breakdown time, fitted to censored data, and a test of whether two samples differ.
 *
 * log T = intercept + slope * x + spread * (a standard normal), with x = log(hbar) for a power law
 * and x = 1/hbar for exp(c/hbar). Orbits of one sweep point share its resonances and are not
 * independent, so every interval comes from leaving out one group of them at a time. */
#pragma once
#include <stdbool.h>

/* The breakdown came after `after` and by `by`. `by` is infinite for a censored orbit. */
typedef struct {
  double hbar, after, by;
  int group;
} Lifetime;

typedef enum { LAW_POWER, LAW_EXPONENTIAL, LAW_COUNT } Law;

typedef struct {
  double intercept, slope, slope_low, slope_high, spread, log_likelihood; /* limits are 95% */
  double p_sufficient; /* that adding the other law's x would help as much as it does, by chance */
} LawFit;

typedef enum { FAVOURS_POWER, FAVOURS_EXPONENTIAL, NEITHER_FITS, CANNOT_TELL, TOO_FEW } Verdict;
enum { LEAST_STEPS_WITH_BREAKDOWN = 4 };

/* Groups are numbered from 0. It needs breakdowns at several values of hbar, or gives TOO_FEW. */
Verdict fit_laws(const Lifetime *lifetimes, int count, LawFit fits[LAW_COUNT]);

/* The log-rank test of one distribution behind both samples, once the times of `a` are multiplied
 * by `stretch`. Returns a standard normal score, positive if `a` breaks down sooner; 0 without
 * breakdowns.
 */
double log_rank_score(const Lifetime *a, int a_count, double stretch, const Lifetime *b,
                      int b_count);
