/* Adds each particle to the sums at the times of --sample-at on which a step ends. */
#ifndef GYROMAP_SAMPLES_H
#define GYROMAP_SAMPLES_H
#include "diagnostics/sums.h"

SWITCH(SAMPLES_WITHIN_STEPS);

/* With even steps, a time within a step is due half a step before its end. */
FUNCTION double sample_reading(const Job *job, double start, double dt, double passed) {
  const Listing times = job->rules.sums.times;
  const double reading = reading_at(job, times, start, dt, passed);
  if (OWN_CLOCK || !SAMPLES_WITHIN_STEPS || reading == UNBOUNDED) return reading;
  return reading - 0.5 * falls_within_step(start, listed_time(job, times, dt, passed), dt);
}

#define SAMPLES_PASSED(record) REMINDER(record, samples, 0)
#define NEXT_SAMPLE(record) REMINDER(record, samples, 1) /* as a reading */

FUNCTION void samples_load(Record *record, int lane, const Job *job, const Course *c) {
  const Listing times = job->rules.sums.times;
  const double reached = !OWN_CLOCK ? c->steps : c->dt < 0 ? -c->time : c->time;
  long long low = (long long)times_before(job, times, c->start, c->dt), high = times.count;
  while (low < high) {
    const long long middle = (low + high) / 2;
    if (sample_reading(job, c->start, c->dt, (double)middle) <= reached)
      low = middle + 1;
    else
      high = middle;
  }
  LANE(SAMPLES_PASSED(record), lane) = (double)low;
  LANE(NEXT_SAMPLE(record), lane) = sample_reading(job, c->start, c->dt, (double)low);
}

/* Lanes are mostly alike, and then share the divisions of a reading. */
FUNCTION void pass_samples(Record *record, const Job *job, mask where, real start, real dt,
                           real passed) {
  assign(where, &SAMPLES_PASSED(record), passed);
  int last = -1;
  EACH_LANE (lane) {
    if (!HOLDS(where, lane)) continue;
    const bool is_alike = last >= 0 && LANE(passed, lane) == LANE(passed, last) &&
                          LANE(dt, lane) == LANE(dt, last) &&
                          LANE(start, lane) == LANE(start, last);
    LANE(NEXT_SAMPLE(record), lane) =
        is_alike ? LANE(NEXT_SAMPLE(record), last)
                 : sample_reading(job, LANE(start, lane), LANE(dt, lane), LANE(passed, lane));
    last = lane;
  }
}

/* Adds the sample that is due, and moves on to the next. */
SEPARATE_FUNCTION void take_sample_due(Record *record, const Job *job, mask where, real step,
                                       real start, real dt, Addend *addend) {
  const real passed = SAMPLES_PASSED(record),
             row = choose(less(dt, splat(0)), (double)(job->rules.sums.times.count - 1) - passed,
                          passed);
  add_to_sums(record, job, where, step, row, splat(1), addend);
  pass_samples(record, job, where, start, dt, passed + 1.0);
}

FUNCTION void take_samples_at(Particles *p, const Job *job, mask where, real step, real time,
                              const real *state, const real *turns) {
  const real dt = p->setting[SETTING_DT], reached = reading_of(step, time, dt);
  Addend addend;
  summed_values(p->u, time, state, turns, addend.values);
  while (any(where = both(where, at_most(NEXT_SAMPLE(p->record), reached))))
    take_sample_due(RECORD_POINTER(p), job, where, step, start_time(p->in), dt, &addend);
}

FUNCTION void samples_start(Particles *p, const Job *job, mask where, const real *seen) {
  const real start = start_time(p->in), dt = p->setting[SETTING_DT];
  real passed = splat(0);
  EACH_LANE (lane) {
    if (HOLDS(p->live, lane))
      LANE(passed, lane) =
          times_before(job, job->rules.sums.times, LANE(start, lane), LANE(dt, lane));
  }
  pass_samples(RECORD_POINTER(p), job, p->live, start, dt, passed);
  take_samples_at(p, job, p->live, splat(0), start, p->state, p->turns);
}

FUNCTION void samples_step(Particles *p, const Job *job, const Step *step) {
  if (RARELY(any(both(p->live, at_most(NEXT_SAMPLE(p->record), next_reading(p))))))
    take_samples_at(p, job, runs_through_step(p), QUANTITY(p, STEPS) + 1.0, next_time(p), p->next,
                    p->next_turns);
}

#endif
