/* A table from a CSV file that has a row for each node of a grid, in any order; or a polygon from
 * one that has a row for each corner, in their order. */
#pragma once
#include "input/lines.h"
#include "table/axes.h"

/* `columns` names the axes, and then the values. */
gyro_status table_read_file(Tables *tables, int table, TableForm form, Names columns, Lines *lines,
                            const AxisHints *hints);
