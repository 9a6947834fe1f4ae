/* Estimates from censored times, with 95% limits: a survival curve, and the share lost to one
 * cause. A moment is any number that rises with time.
 *
 * A variance is the sum, over the particles, of the square of the weight times the estimate's
 * derivative by that weight. With equal weights it is Greenwood's. */
#pragma once
#include "results/share.h"

#include <stdint.h>

#define NORMAL_975 1.959963984540054

/* Particles that had the event at `moment`, or that were last seen there without it. */
typedef struct {
  double moment;
  Share particles; /* of some weight */
  int had_event;
  int cause;   /* of the event, where several compete */
  Share later; /* set by sorting: the particles of all that follow */
} Observation;

typedef struct {
  double moment, at_risk, events; /* the last two count particles */
  double estimate, low, high;
} CurvePoint;

/* Sorts the observations. Writes a point for each moment with an event, and returns how many. */
int64_t kaplan_meier(Observation *observations, int64_t count, CurvePoint *curve);

typedef struct {
  double estimate, low, high; /* NaN where the curve or its limit does not fall that far */
} Quantile;

/* The moment by which a fraction have had the event, with Brookmeyer and Crowley's interval. */
Quantile survival_quantile(const CurvePoint *curve, int64_t count, double fraction);

/* Aalen and Johansen's estimate, from observations that are sorted. Writes a point for each moment
 * with an event of this cause and for the last moment, and returns how many. */
int64_t cumulative_incidence(const Observation *observations, int64_t count, int cause,
                             CurvePoint *curve);
