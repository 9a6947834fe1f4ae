/* All the diagnostics together. A function that takes a plan serves those that it wants. */
#pragma once
#include "diagnostic/diagnostic.h"

extern const Diagnostic *const DIAGNOSTICS[]; /* up to a NULL */

typedef bool HoldsQuantity(const void *context, const Quantity *quantity);
/* Makes the layout, with those of the optional quantities that `holds` picks. */
void diagnostics_lay_out(Shape *shape, HoldsQuantity *holds, const void *context);
/* The context is a plan, whose model is derived. */
HoldsQuantity plan_uses_quantity;

gyro_status diagnostics_derive(Plan *plan);
/* The most that one particle writes. */
int diagnostics_rows_a_step(const Plan *plan);
void diagnostics_review(const Plan *plan, const Notes *notes);
void diagnostics_reopen(const Plan *plan, gyro_results *results);
void diagnostics_report(const Plan *plan, const gyro_results *results, const Notes *notes);

/* header.c: writes plan->source, with the layout's offsets and the hooks. */
gyro_status diagnostics_write_header(Plan *plan);
