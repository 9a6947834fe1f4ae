/* Laws for the breakdown time T against a setting s, fitted to censored times by maximum
 * likelihood.
 *
 * log T = intercept + slope * x + spread * (a standard normal), with x = log(s) for a power law and
 * x = 1/s for exp(c/s). Orbits of one sweep point share its resonances and are not independent, so
 * every interval comes from leaving out one group of them at a time. */
#pragma once
#include <gyromap/gyromap.h>

/* `count` orbits broke down after `after` and by `by`, which is infinite where they are censored.
 */
typedef struct {
  double setting, after, by, count;
  int64_t group; /* numbered from 0 */
  double weight; /* of them all in the likelihood, in orbits */
} Lifetime;

gyro_fit fit_laws(const Lifetime *lifetimes, int64_t count);

/* The chance that Student's t is over `t` in size. */
double student_tails(double t, int degrees);
