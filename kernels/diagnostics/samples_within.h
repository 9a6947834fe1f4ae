/* Adds each particle to the sums at the times of --sample-at that fall within a step. The state is
 * taken from the step's interpolant, so the orbit is the same without them. */
#ifndef GYROMAP_SAMPLES_WITHIN_H
#define GYROMAP_SAMPLES_WITHIN_H
#include "diagnostics/samples.h"
#include "triggers/crossings.h"

FUNCTION mask samples_within_watch(const Particles *p) {
  return less(NEXT_SAMPLE(p->record), next_reading(p));
}

FUNCTION void samples_within_crossing(Path *path, mask where) {
  const Segment *s = &path->segment;
  const Job *job = path->job;
  const real reached = reading_of(s->step + 1.0, segment_end_time(s), s->dt);
  while (any(where = both(where, less(NEXT_SAMPLE(s->record), reached)))) {
    const real time =
                   due_times(job, job->rules.sums.times, where, s->dt, SAMPLES_PASSED(s->record)),
               fraction = fraction_at_time(path, time);
    where = both(where, less(fraction, path->until));
    real point[STATE], turns[TURNS + 1];
    Addend addend;
    point_at_fraction(path, fraction, point, turns);
    summed_values(s->u, time, point, turns, addend.values);
    take_sample_due(s->record, job, where, s->step + 1.0, start_time(s->in), s->dt, &addend);
  }
}

#endif
