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

/* Who reads them. */
typedef struct {
  int lanes; /* or ON_A_GPU */
  bool in_single;
} TableReader;

/* The length of the stored array with the strips, or its own where there are none. */
int64_t strips_length(const StoredTables *stored, TableReader reader);
/* How much of that lies before the stored array. */
int64_t strips_lead(const StoredTables *stored, TableReader reader);
/* Makes all of it in `room`, and sets *arranged to the stored array's place there, which begins a
 * cache line. Where there are no strips, that is the stored array itself. */
gyro_status strips_arrange(const StoredTables *stored, TableReader reader, Spool *room,
                           const double **arranged);
