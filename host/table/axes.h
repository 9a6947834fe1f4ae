/* The one rule for a user's axes, from a file or from arrays. docs/tables.md states it. */
#pragma once
#include "base/names.h"
#include "table/tables.h"

/* What a system knows that bears on its tables' axes. */
typedef struct {
  const double *periods; /* of [periodic]; 0 stands for none */
  int period_count;
  const Notes *notes;
} AxisHints;

/* `columns` names the axes. Each of the given grids lists its places. */
gyro_status table_fit_given(Tables *tables, int table, TableForm form, Names columns,
                            const GivenTable *given, const AxisHints *hints);
