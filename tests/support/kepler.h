/* Kepler's ellipse with a = 1, from its far end, as in tests/systems/ellipse.ini. */
#pragma once
#include "support/harness.h"

static inline double eccentric_anomaly(double e, double time) {
  double low = time - 1, high = time + 1;
  for (int i = 0; i < 60; i++) {
    const double middle = (low + high) / 2;
    *(middle + e * sin(middle) < time ? &low : &high) = middle;
  }
  return low;
}

/* Of a row's position, at its time. */
static inline double distance_from_kepler(const gyro_results *r, const char *table, int64_t row,
                                          double e) {
  const double anomaly = eccentric_anomaly(e, cell(r, table, "time", row));
  return hypot(cell(r, table, "x", row) - (cos(anomaly) + e),
               cell(r, table, "y", row) - sqrt(1 - e * e) * sin(anomaly));
}
