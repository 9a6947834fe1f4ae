/* The adiabatic invariant to all orders: at the start, at each window's end, at the last state and
 * in each row. It is a function of the point alone, and leaves the orbit as it is. */
#ifndef GYROMAP_ACTION_H
#define GYROMAP_ACTION_H
#include "diagnostics/diagnostic.h"
#include "particle/rows.h"

#if ACTION_OF_MAP
#include "invariants/map_action.h"
#else
#include "invariants/flow_action.h"
#endif

FUNCTION Action action_at(const real *in, const real *state, real step, real time, mask where) {
  Probe probe;
  copy_reals(ALL_INPUTS, in, probe.in);
  copy_reals(STATE, state, probe.state);
  probe.step = step, probe.time = time;
  return find_action(&probe, where);
}

FUNCTION void take_action(Particles *p, mask where) {
  const real steps = QUANTITY(p, STEPS);
  const Action action = action_at(p->in, p->state, steps, time_now(p), where);
  assign(where, &QUANTITY(p, ACTION), action.value);
  assign(where, &QUANTITY(p, ACTION_UNCERTAINTY), action.uncertainty);
}

/* Once a value is missing, so is the largest. */
FUNCTION void keep_largest(mask where, real *largest, real value) {
  assign(where, largest, choose(is_number(value), real_max(value, *largest), value));
}

FUNCTION void action_start(Particles *p, const Job *job, mask where, const real *seen) {
  take_action(p, p->live);
  QUANTITY(p, ACTION_START) = QUANTITY(p, ACTION);
  QUANTITY(p, START_UNCERTAINTY) = QUANTITY(p, ACTION_UNCERTAINTY);
  QUANTITY(p, ACTION_DRIFT_UNCERTAINTY) = QUANTITY(p, ACTION_UNCERTAINTY);
}

FUNCTION double action_first_event(const Job *job, double particle, double steps) {
  return next_multiple(steps, job->rules.window);
}

FUNCTION real action_event(Particles *p, const Job *job, mask where) {
  const real steps = QUANTITY(p, STEPS), first = QUANTITY(p, ACTION_START);
  take_action(p, where);
  const real now = QUANTITY(p, ACTION);
  assign(both(where, equal(steps, splat((double)job->rules.window))), &QUANTITY(p, ACTION_DRIFT),
         splat(0));
  keep_largest(where, &QUANTITY(p, ACTION_DRIFT),
               choose(equal(now, first), splat(0), real_abs(now - first) / first));
  keep_largest(where, &QUANTITY(p, ACTION_DRIFT_UNCERTAINTY), QUANTITY(p, ACTION_UNCERTAINTY));
  return steps + (double)job->rules.window;
}

/* Unless a window has just ended here. */
FUNCTION void action_end(Particles *p, const Job *job, mask where) {
  where = except(where, equal(DUE_STEP(p, action), QUANTITY(p, STEPS) + (double)job->rules.window));
  if (any(where)) take_action(p, where);
}

/* A map has no state between its steps. */
FUNCTION void action_row(const Row *row, mask where, real *head, real *extras) {
  const Action action =
      action_at(row->in, ACTION_OF_MAP ? row->orbit_state : row->state, row->orbit_step,
                ACTION_OF_MAP ? row->orbit_time : row->time, where);
  extras[AT_ROW_ACTION] = action.value;
  extras[AT_ROW_ACTION_UNCERTAINTY] = action.uncertainty;
  if (WATCHES_THE_ACTION) head[ROW_INVARIANT] = action.value;
}

#endif
