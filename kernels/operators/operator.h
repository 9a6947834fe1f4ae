/* What the loop asks of an operator. It is like a diagnostic, and may have any of those hooks, but
 * between steps it may change the particle. The method then starts afresh.
 *
 *   ON_KICK   void NAME_begin(Particles *p, const Job *job)
 *             At step 0, when the position is known. It may set the particle's dt.
 *             mask NAME_is_due(const Particles *p)
 *             After each step.
 *             void NAME_kick(Particles *p, const Job *job, mask where)
 *             It may change the variables that are no position, the kicked parameter, the dt and
 *             the status.
 *
 * Lanes that are kicked at different steps would each make the others wait. So where the steps are
 * paced, an operator is due only at multiples of a power of two, and the loop keeps the lanes in
 * phase with the largest. */
#ifndef GYROMAP_OPERATOR_H
#define GYROMAP_OPERATOR_H
#include "diagnostics/diagnostic.h"

enum { LONGEST_PERIOD = 128 };

#ifdef AT_MU_NOW
CONSTANT(KICKED_INPUT, KICKED_INPUT < INPUTS); /* the parameter that MU_NOW stands for */

FUNCTION void set_kicked_parameter(Particles *p, mask where, real value) {
  assign(where, &p->in[KICKED_INPUT], value);
  assign(where, &QUANTITY(p, MU_NOW), value);
}
#endif

#if PACED
/* It holds from the next apply_inputs() on. A map keeps its hbar. */
FUNCTION void set_own_dt(Particles *p, mask where, real dt) {
  assign(where, &QUANTITY(p, TIME_UNIT), dt);
  assign(where, &p->in[INPUT_DT], dt);
  assign(where, &p->in[INPUT_TAU], dt / p->in[INPUT_HBAR]);
}
#endif

#endif
