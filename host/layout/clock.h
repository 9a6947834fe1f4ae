/* The quantities of a particle's clock. A run whose times are just its steps times dt has none. */
#pragma once
#include "layout/quantity.h"

/* What a quantity needs to have come with format 8. */
#define OF_THE_CLOCK .since = 8, .is_of_new_setting = true

extern const Quantity TIME, START_TIME, END_TIME, REWIND, REWIND_COPY, ROUNDING_STEPS;

/* Each kind of clock has the quantities of those before it too. */
typedef enum {
  COUNTED_CLOCK,
  TIMED_CLOCK,     /* with --start-time, a formula for --time, or --time with --steps */
  SCALED_CLOCK,    /* with a time scale */
  PACED_CLOCK,     /* with collisions */
  CONTROLLED_CLOCK /* with --step-error */
} ClockKind;

typedef struct {
  const Quantity *quantity;
  ClockKind kind; /* the first that has it */
} ClockQuantity;
/* Up to one that is NULL. */
extern const ClockQuantity CLOCK_QUANTITIES[];
