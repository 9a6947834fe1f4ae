/* Step 0: completes a drawn start, checks it, and opens its diagnostics. */
#ifndef GYROMAP_START_H
#define GYROMAP_START_H
#include "loop/advance.h"
#include "metric/scales.h"
#include "particle/sizes.h"

FUNCTION void check_start(Particles *p, real *seen) {
  observe(p->u, start_time(p->in), p->state, p->turns, seen);
  end_lanes(p, at_most(seen[SEEN_MARGIN], splat(0)), STATUS_DEGENERATE);
  renew_units(p);
  coarse found[SEEN_OBSERVABLES];
  EACH_TERM (i, SEEN_OBSERVABLES) found[i] = in_unit(p->u, FIRST_SEEN_KIND + i, seen[i]);
  end_lanes(p, except(p->live, is_sound(COARSE_STATE(p), found)), STATUS_NON_FINITE);
}

/* Where a zero under a root was lifted, a flow that has no limit grows as the lift shrinks. Between
 * two lifts this far apart, even its inverse 40th root doubles. */
#define FARTHER_LIFT 0x1p40
FUNCTION void check_limit(Particles *p) {
  real flow[2][FLOWING];
  EACH_ROLLED (nearer, 2) {
    p->in[INPUT_LIFTED_ZERO] = splat(nearer ? LIFTED_ZERO : FARTHER_LIFT * LIFTED_ZERO);
    find_uniforms(p);
    resolved_flow(p->u, start_time(p->in), p->state, flow[nearer]);
  }
  EACH (i, FLOWING)
    end_lanes(p, less(2.0 * real_abs(flow[0][i]), real_abs(flow[1][i])), STATUS_NON_FINITE);
}

FUNCTION void start(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const mask loaded = p->live;
  real rest[FAST_VARIABLES + 1], seen[SEEN_COUNT], *fast = p->state + FIRST_FAST;
#ifdef AT_UNDEFINED
  end_lanes(p, equal(QUANTITY(p, UNDEFINED), splat(UNDEFINED_START)), STATUS_NON_FINITE);
#endif
  if (SCALES || ANGLES) find_uniforms(p);
  wrap_angles(p->u, p->state, p->turns, p->state, p->next_turns);
  copy_reals(ANGLES, p->next_turns, p->turns);
  set_level(p);
  if (SCALES) {
    settings(p->u, p->setting);
    set_scales(p);
  }
  apply_inputs(p);
  if (PACED) run_begin_hooks(p, job), apply_inputs(p); /* the fast variables depend on dt */
  /* A fast variable that was not given is NaN. The last output is a unit step in the first one. */
  fast_at_rest(p->u, start_time(p->in), p->state, rest);
  EACH (i, FAST_VARIABLES) assign(except(p->live, is_number(fast[i])), &fast[i], rest[i]);
  start_clock(p, job);
  if (!PACED) run_begin_hooks(p, job);
  check_start(p, seen);
  if (LIFTS_ZEROS && !DISCRETE) check_limit(p), apply_units(p);
  step_start(s);
  const real offset = p->setting[SETTING_OFFSET];
  if (FAST_VARIABLES)
    assign(except(p->live, equal(offset, splat(0))), fast,
           real_fma(offset, rest[FAST_VARIABLES], *fast));
  if (FAST_VARIABLES && FIRST_FAST == 0) set_level(p); /* the oscillator is part of the energy */
  check_start(p, seen);
#if MEMORY
  memory_begin(s);
#endif
  run_start_hooks(p, job, loaded, seen);
}

#endif
