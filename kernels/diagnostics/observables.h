/* Each observable's last value, and its largest change from the first. That leaves out the jumps
 * by which an operator has moved it. */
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

FUNCTION void observables_jump(Particles *p, const Job *job, mask where, const Jump *jump){
#ifdef AT_LARGEST_VALUE
    EACH (i, OBSERVABLES){const real before = jump->before[SEEN_OBSERVABLES + i],
                          after = jump->after[SEEN_OBSERVABLES + i];
assign(where, &QUANTITY_AT(p, FIRST_VALUE, i), QUANTITY_AT(p, FIRST_VALUE, i) + (after - before));
raise_to(where, &QUANTITY_AT(p, LARGEST_VALUE, i), real_abs(before));
}
#endif
}

FUNCTION void observables_end(Particles *p, const Job *job, mask where) {
  real seen[SEEN_COUNT];
  observe(p->u, time_now(p), p->state, p->turns, seen);
  EACH (i, OBSERVABLES) assign(where, &QUANTITY_AT(p, LAST_VALUE, i), seen[SEEN_OBSERVABLES + i]);
}

#endif
