#include "diagnostic/catalogue.h"

#define AS_ADDRESS(id) &id##_DIAGNOSTIC,
const Diagnostic *const DIAGNOSTICS[] = {EACH_DIAGNOSTIC(AS_ADDRESS) NULL};

_Static_assert(COUNT_OF(DIAGNOSTICS) - 1 <= MOST_ROW_TABLES &&
                   (COUNT_OF(DIAGNOSTICS) + 1) * MOST_OWN_QUANTITIES <= MOST_QUANTITIES,
               "a layout has no room for them all");

void diagnostics_lay_out(Shape *shape, HoldsQuantity *holds, const void *context) {
  layout_begin(shape);
  layout_add(shape, &UNDEFINED, holds(context, &UNDEFINED));
  layout_add(shape, &WEIGHT, holds(context, &WEIGHT));
  layout_add(shape, &RELATIVE_WEIGHT, holds(context, &RELATIVE_WEIGHT));
  for (const ClockQuantity *c = CLOCK_QUANTITIES; c->quantity; c++)
    layout_add(shape, c->quantity, holds(context, c->quantity));
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++) {
    for (const Quantity *const *q = (*d)->quantities; *q; q++)
      layout_add(shape, *q, holds(context, *q));
    if ((*d)->rows) layout_add_rows(shape, (*d)->rows);
  }
  layout_end(shape);
}

bool plan_uses_quantity(const void *context, const Quantity *quantity) {
  const Plan *plan = context;
  if (quantity == &UNDEFINED)
    return plan->options.stop_count || plan->options.section_count || plan_computes_starts(plan);
  if (quantity == &WEIGHT) return plan->starts.is_weighted;
  if (quantity == &RELATIVE_WEIGHT) return plan->starts.is_weighted && plan->sum_words;
  for (const ClockQuantity *c = CLOCK_QUANTITIES; c->quantity; c++)
    if (c->quantity == quantity) return c->kind <= plan_clock(plan);
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    for (const Quantity *const *q = (*d)->quantities; *q; q++)
      if (*q == quantity)
        return (*d)->is_wanted(plan) && shape_extent(&plan->shape, quantity->extent) &&
               !((*d)->omits && (*d)->omits(plan, quantity));
  return true;
}

gyro_status diagnostics_derive(Plan *plan) {
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->derive && (*d)->is_wanted(plan)) TRY((*d)->derive(plan));
  return GYRO_OK;
}

int diagnostics_rows_a_step(const Plan *plan) {
  int rows = 0;
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->rows && (*d)->is_wanted(plan))
      rows += (*d)->rows_a_step ? (*d)->rows_a_step(plan) : 1;
  return rows;
}

void diagnostics_review(const Plan *plan, const Notes *notes) {
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->review && (*d)->is_wanted(plan)) (*d)->review(plan, notes);
}

void diagnostics_reopen(const Plan *plan, gyro_results *results) {
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->reopen && (*d)->is_wanted(plan)) (*d)->reopen(results);
}

void diagnostics_report(const Plan *plan, const gyro_results *results, const Notes *notes) {
  for (const Diagnostic *const *d = DIAGNOSTICS; *d; d++)
    if ((*d)->report && (*d)->is_wanted(plan)) (*d)->report(plan, results, notes);
}
