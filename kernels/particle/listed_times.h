/* Times that the user has listed, which each particle passes one by one.
 *
 * A time is due at a reading of the clock, which only rises: the steps, or where those differ in
 * length, the time in the run's direction. */
#ifndef GYROMAP_LISTED_TIMES_H
#define GYROMAP_LISTED_TIMES_H
#include "particle/particles.h"

FUNCTION const double *listed_numbers(const Job *job, Listing list) {
  return job->points + job->rules.first_listed + list.first;
}

/* The time that a run meets after `passed` others. */
FUNCTION double listed_time(const Job *job, Listing times, double dt, double passed) {
  const long long index = (long long)passed;
  return listed_numbers(job, times)[dt < 0 ? times.count - 1 - index : index];
}

FUNCTION real due_times(const Job *job, Listing times, mask where, real dt, real passed) {
  real time = splat(0);
  EACH_LANE (lane) {
    if (HOLDS(where, lane))
      LANE(time, lane) = listed_time(job, times, LANE(dt, lane), LANE(passed, lane));
  }
  return time;
}

FUNCTION double reading_at(const Job *job, Listing times, double start, double dt, double passed) {
  if (passed == (double)times.count) return UNBOUNDED;
  const double time = listed_time(job, times, dt, passed);
  if (OWN_CLOCK) return dt < 0 ? -time : time;
  return (time - start) / dt < 0x1p53 ? steps_to_reach(start, time, dt) : UNBOUNDED;
}

FUNCTION real reading_of(real steps, real time, real dt) {
  return OWN_CLOCK ? special_orientation(dt) * time : steps;
}

FUNCTION real next_reading(const Particles *p) {
  return reading_of(QUANTITY(p, STEPS) + 1.0, next_time(p), p->setting[SETTING_DT]);
}

FUNCTION double times_before(const Job *job, Listing times, double start, double dt) {
  long long low = 0, high = times.count;
  while (low < high) {
    const long long middle = (low + high) / 2;
    if ((listed_time(job, times, dt, (double)middle) - start) / dt < 0)
      low = middle + 1;
    else
      high = middle;
  }
  return (double)low;
}

#endif
