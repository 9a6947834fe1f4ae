/* The tables as a back end reads them: see cells_a_strip(), in abi/table_layout.h. */
#pragma once
#include "base/limits.h"
#include "table/tables.h"

typedef struct {
  const double *values;
  int64_t length;
  int count;
  TableForm forms[MAX_TABLES]; /* from tables_form() */
} StoredTables;

/* The length of the stored array with the strips after it, or its own where there are none. */
int64_t strips_length(const StoredTables *stored, int lanes);
/* Makes that array in `room`, and sets *arranged to its start, which begins a cache line. Where
 * there are no strips, that is the stored array itself. */
gyro_status strips_arrange(const StoredTables *stored, int lanes, Spool *room,
                           const double **arranged);
