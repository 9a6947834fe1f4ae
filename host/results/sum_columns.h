/* The columns of the tables from TABLE_MEANS on, whose rows are bins or cells. */
#pragma once
#include "results/results.h"

void sum_columns_bind(gyro_results *results);
