/* Letting the operators change the particles between two steps: see operators/operator.h. */
#ifndef GYROMAP_OPERATE_H
#define GYROMAP_OPERATE_H
#include "loop/hooks.h"
#include "methods/method.h"

#ifdef jumping_OUTPUTS
GENERATED(jumping, 2, SEEN_OBSERVABLES + OBSERVABLES); /* (state, turns) */
FUNCTION void observe_jump(const Particles *p, real *seen) {
  jumping(p->u, time_now(p), p->state, p->turns, seen);
}
#else
FUNCTION void observe_jump(const Particles *p, real *seen) {}
#endif

/* As at step 0, the fast variables are at rest and the memory follows from the state. */
FUNCTION void restart_method(Stepper *s, mask where) {
  Particles *p = &s->particles;
  real rest[FAST_VARIABLES + 1];
  fast_at_rest(p->u, time_now(p), p->state, rest);
  EACH (i, FAST_VARIABLES) assign(where, &p->state[FIRST_FAST + i], rest[i]);
#if MEMORY
  real kept[MEMORY];
  EACH_OF_MANY (i, MEMORY) kept[i] = p->memory[i], p->memory[i] = splat(0);
  memory_begin(s);
  EACH_OF_MANY (i, MEMORY) p->memory[i] = choose(where, p->memory[i], kept[i]);
#endif
}

/* After pause_lanes() and any other rare work. Returns whether any was kicked; the inputs are then
 * applied, and ready_steps() is to follow. */
COLD_FUNCTION bool run_operators(Stepper *s, const Job *job, mask where) {
  Particles *p = &s->particles;
  where = both(both(where, equal(QUANTITY(p, STATUS), splat(STATUS_RUNNING))), kick_is_due(p));
  if (!any(where)) return false;
  Jump jump;
  observe_jump(p, jump.before);
  run_kick_hooks(p, job, where);
  apply_inputs(p);
  restart_method(s, where);
  observe_jump(p, jump.after);
  run_jump_hooks(p, job, where, &jump);
  return true;
}

#endif
