/* The tables as a GPU reads them: see abi/table_layout.h. */
#pragma once
#include "table/tables.h"

/* The length of the stored array, with the strips after it. `forms` are from tables_form(). */
int64_t strips_length(const double *stored, int64_t length, int count, const TableForm *forms);
/* Writes that array. */
void strips_arrange(const double *stored, int64_t length, int count, const TableForm *forms,
                    double *arranged);
