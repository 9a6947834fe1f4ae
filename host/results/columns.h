/* The columns of every table. They drive export, the C API, saving and loading. */
#pragma once
#include "results/results.h"

/* Points results->tables at the arrays as they now are. */
void columns_bind(gyro_results *results);
/* A column that is newer than format 1 gives way to a user's name, by ending in '_'. */
const char *column_free_name(Arena *arena, const Shape *shape, const char *name);
/* The names in the table `particles` and the tables of rows. Refuses a user's name
 * that is one of the fixed ones. */
gyro_status columns_check(Arena *arena, const Shape *shape, Names *names);
