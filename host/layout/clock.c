#include "layout/clock.h"

#include <stddef.h>

/* Its column is the second of `steps`. */
const Quantity TIME = {"time", "", .use = USED_EVERY_STEP, .tallied = TALLIED_TIME, OF_THE_CLOCK};
const Quantity START_TIME = {"start_time", .use = USED_AT_HOME, .is_result = true,
                             .tallied = TALLIED_START_TIME, OF_THE_CLOCK};
/* Infinite for a run that ends after a number of steps. */
const Quantity END_TIME = {"end_time", .use = USED_AT_HOME, .tallied = TALLIED_END_TIME,
                           OF_THE_CLOCK};

/* The particle's own dt. */
static const Quantity TIME_UNIT = {"time_unit", OF_THE_CLOCK};
static const Quantity REJECTED_STEPS = {"rejected_steps", .use = USED_EVERY_STEP,
                                        .type = CELL_INTEGER, .is_result = true, OF_THE_CLOCK};
const Quantity REWIND = {"rewind", OF_THE_CLOCK};
const Quantity REWIND_COPY = {"rewind_copy", .extent = PER_CHANGING, .use = USED_AT_HOME,
                              OF_THE_CLOCK};
/* What the time has lost to rounding. */
static const Quantity TIME_LOW = {"time_low", .use = USED_EVERY_STEP, OF_THE_CLOCK};
/* In the time unit: the next step that is tried, and the one that the last step's error asked for.
 */
static const Quantity PLANNED_SPAN = {"planned_span", .use = USED_EVERY_STEP, OF_THE_CLOCK};
static const Quantity IDEAL_SPAN = {"ideal_span", .use = USED_EVERY_STEP, OF_THE_CLOCK};
/* For how many more steps the flow's rounding is allowed for; if negative, since when it has not
 * been. */
const Quantity ROUNDING_STEPS = {"rounding_steps", .use = USED_EVERY_STEP, OF_THE_CLOCK};

const ClockQuantity CLOCK_QUANTITIES[] = {{&TIME, TIMED_CLOCK},
                                          {&START_TIME, TIMED_CLOCK},
                                          {&END_TIME, TIMED_CLOCK},
                                          {&TIME_LOW, SCALED_CLOCK},
                                          {&REWIND, SCALED_CLOCK},
                                          {&REWIND_COPY, SCALED_CLOCK},
                                          {&TIME_UNIT, PACED_CLOCK},
                                          {&REJECTED_STEPS, CONTROLLED_CLOCK},
                                          {&PLANNED_SPAN, CONTROLLED_CLOCK},
                                          {&IDEAL_SPAN, CONTROLLED_CLOCK},
                                          {&ROUNDING_STEPS, CONTROLLED_CLOCK},
                                          {NULL, COUNTED_CLOCK}};
