/* What single precision needs of a diagnostic. It gives new sizes to a particle that has outgrown
 * its own. And at steps 1, 4, 16, ... it compares the flow and the observables with their values in
 * double precision, which shows cancellation, and any value that has left a float's range. */
#ifndef GYROMAP_ROUNDING_H
#define GYROMAP_ROUNDING_H
#include "diagnostics/diagnostic.h"
#include "particle/sizes.h"
#include "particle/survey.h"

FUNCTION double rounding_first_event(const Job *job, double particle, double steps) {
  return next_audit(steps);
}

FUNCTION mask rounding_alarm(const Particles *p) { return has_outgrown(p); }

/* 1 where only single precision has no value, and 0 where double has none. */
FUNCTION real share_missed(real in_single, real in_double, real size) {
  const real miss = real_abs(in_single - in_double);
  return choose(except(is_finite(in_double), equal(miss, splat(0))),
                real_min(miss / size, splat(1)), splat(0));
}

/* A component of the flow may pass through 0, so it is measured by its swing too. One that is far
 * below its variable's unit, as at the far end of a chain at rest, may underflow. */
#define NEGLIGIBLE_FLOW 0x1p-60
SEPARATE_FUNCTION real rounding_of_flow(const Walk *w, const coarse *state) {
  coarse found[FLOWING];
  real change[FLOWING + 2], largest = splat(0);
  single_resolved_flow(w->u, w->time, state, found);
  flow_change(w->u, w->time, w->state, w->flow, change);
  EACH_ROLLED (i, FLOWING) {
    const real swing = real_abs(change[i]) / w->found.rate,
               size = real_abs(w->flow[i]) + choose(is_finite(swing), swing, splat(0)) +
                      NEGLIGIBLE_FLOW * unit_of(w->u, i);
    largest = real_max(share_missed(from_unit(w->u, i, found[i]), w->flow[i], size), largest);
  }
  return largest;
}

FUNCTION real rounding_event(Particles *p, const Job *job, mask where) {
  const real steps = QUANTITY(p, STEPS), due = DUE_STEP(p, rounding);
  const mask outgrown = both(where, has_outgrown(p));
  coarse state[STATE];
  EACH_OF_MANY (i, STATE) state[i] = p->rounded[i];
  Walk w;
  walk_begin(&w, p);
  /* A fault of the formulas lasts, where a component is near 0 by chance only once. */
  const real share = rounding_of_flow(&w, state);
  raise_to(where, &QUANTITY(p, FLOW_ROUNDING), real_min(share, QUANTITY(p, LAST_FLOW_ROUNDING)));
  assign(where, &QUANTITY(p, LAST_FLOW_ROUNDING), share);
#ifdef AT_OBSERVABLE_ROUNDING
  real seen[SEEN_COUNT];
  coarse found[SEEN_COUNT];
  observe(p->u, time_now(p), p->state, p->turns, seen);
  observe_formulas(p->u, time_now(p), state, p->turns, found);
  EACH (i, OBSERVABLES) {
    const int k = SEEN_OBSERVABLES + i;
    raise_to(where, &QUANTITY_AT(p, OBSERVABLE_ROUNDING, i),
             real_abs(from_unit(p->u, FIRST_SEEN_KIND + k, found[k]) - seen[k]));
  }
#endif
  if (any(outgrown)) fit_sizes(p, outgrown);
  return choose(equal(steps, due), AUDIT_SPACING * steps, due);
}

#endif
