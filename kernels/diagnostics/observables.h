/* Each observable's last value, and its largest change from the first. */
#ifndef GYROMAP_OBSERVABLES_H
#define GYROMAP_OBSERVABLES_H
#include "diagnostics/diagnostic.h"

FUNCTION void observables_start(Particles *p, const Job *job, mask where, const real *seen) {
  EACH (i, OBSERVABLES)
    QUANTITY_AT(p, LAST_VALUE, i) = QUANTITY_AT(p, FIRST_VALUE, i) = seen[SEEN_OBSERVABLES + i];
}

/* Once an observable has no value, neither has its largest change. */
FUNCTION void observables_step(Particles *p, const Job *job, const Step *step) {
  EACH (i, OBSERVABLES) {
    const real change = real_abs(step->seen[SEEN_OBSERVABLES + i] - QUANTITY_AT(p, FIRST_VALUE, i));
    real *largest = &QUANTITY_AT(p, LARGEST_CHANGE, i);
    assign(p->live, largest,
           choose(is_number(change), real_max(change, *largest), splat(NOT_A_NUMBER)));
  }
}

FUNCTION void observables_end(Particles *p, const Job *job, mask where) {
  real seen[SEEN_COUNT];
  observe(p->u, time_now(p), p->state, p->turns, seen);
  EACH (i, OBSERVABLES) assign(where, &QUANTITY_AT(p, LAST_VALUE, i), seen[SEEN_OBSERVABLES + i]);
}

#endif
