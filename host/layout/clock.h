/* The quantities of a particle's clock. A run whose times are just its steps times dt has none. */
#pragma once
#include "layout/quantity.h"

/* What a quantity needs to have come with format 8. */
#define OF_THE_CLOCK .since = 8, .is_of_new_setting = true

/* With --start-time, a formula for --time, --time with --steps, or --step-error. */
extern const Quantity TIME, START_TIME, END_TIME;
/* With --step-error alone: see kernels/loop/control.h. */
extern const Quantity TIME_UNIT, REJECTED_STEPS, REWIND, REWIND_COPY;

/* All of them, up to a NULL. */
extern const Quantity *const CLOCK_QUANTITIES[];
static inline bool is_of_any_clock(const Quantity *q) {
  return q == &TIME || q == &START_TIME || q == &END_TIME;
}
