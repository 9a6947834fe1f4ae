/* Step 0: completes a drawn start, checks it, and opens its statistics. */
#ifndef GYROMAP_START_H
#define GYROMAP_START_H
#include "loop/advance.h"
#include "metric/scales.h"

FUNCTION void check_start(Particles *p, real *seen) {
  observe(p->u, splat(0), state_of(p), turns_of(p), seen);
  end_lanes(p, at_most(seen[SEEN_MARGIN], splat(0)), STATUS_DEGENERATE);
  end_lanes(p, except(p->live, is_sound(state_of(p), seen)), STATUS_NON_FINITE);
}

/* Where a zero under a root was lifted, a flow that has no limit grows as the lift shrinks. Between
 * two lifts this far apart, even its inverse 40th root doubles. */
#define FARTHER_LIFT 0x1p40
FUNCTION void check_limit(Particles *p) {
  real flow[2][FLOWING];
  EACH_ROLLED (nearer, 2) {
    p->in[INPUT_LIFTED_ZERO] = splat(nearer ? LIFTED_ZERO : FARTHER_LIFT * LIFTED_ZERO);
    find_uniforms(p);
    resolved_flow(p->u, splat(0), state_of(p), flow[nearer]);
  }
  EACH (i, FLOWING)
    end_lanes(p, less(2.0 * real_abs(flow[0][i]), real_abs(flow[1][i])), STATUS_NON_FINITE);
}

FUNCTION void start(Stepper *s, const Job *job) {
  Particles *p = &s->particles;
  const mask loaded = p->live;
  real rest[FAST_VARIABLES + 1], seen[SEEN_COUNT], *fast = state_of(p) + FIRST_FAST;
  end_lanes(p, equal(p->field[FIELD_UNDEFINED], splat(UNDEFINED_START)), STATUS_NON_FINITE);
  if (SCALES || ANGLES) find_uniforms(p);
  wrap_angles(p->u, state_of(p), turns_of(p), state_of(p), p->next_turns);
  copy_reals(ANGLES, p->next_turns, turns_of(p));
  if (SCALES) {
    settings(p->u, p->setting);
    set_scales(p);
  }
  apply_inputs(p);
  /* A fast variable that was not given is NaN. The last output is a unit step in the first one. */
  fast_at_rest(p->u, splat(0), state_of(p), rest);
  EACH (i, FAST_VARIABLES) assign(except(p->live, is_number(fast[i])), &fast[i], rest[i]);
  check_start(p, seen);
  if (LIFTS_ZEROS) check_limit(p);
  step_start(s);
  const real offset = p->setting[SETTING_OFFSET];
  if (FAST_VARIABLES)
    assign(except(p->live, equal(offset, splat(0))), fast,
           real_fma(offset, rest[FAST_VARIABLES], *fast));
  check_start(p, seen);
#if MEMORY
  memory_begin(s);
#endif
  statistics_begin(p, seen, (double)job->rules.window);

  if (RECORDING) record_step(p, both(loaded, is_finite(p->next_record)), job);
  if (!STOPS) return;
  const real stop = stop_at(p, p->live, state_of(p), turns_of(p), splat(0));
  const mask stopped = both(p->live, is_number(stop));
  if (any(stopped)) record_state(p, stopped, job, hit_label(stop));
  stop_lanes(p, stop);
}

FUNCTION void store_start(Particles *p, int lane, const Job *job, long long index) {
  store_lane(p, lane, job, index);
  real given[STATE], none[ANGLES + 1] = {splat(0)}; /* the angles are stored as they were given */
  copy_reals(STATE, state_of(p), given);
  recount_turns(p->u, turns_of(p), none, given);
  EACH (i, STATE) job->fields[(FIELD_START + i) * job->stride + index] = LANE(given[i], lane);
  EACH (i, SCALES)
    job->fields[(FIELD_SCALES + i) * job->stride + index] = LANE(p->in[FIRST_SCALE + i], lane);
}

#endif
