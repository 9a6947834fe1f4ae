/* The columns of every table. They drive export, the C API, saving and loading. */
#pragma once
#include "results/results.h"

/* Points results->tables at the arrays as they now are. */
void columns_bind(gyro_results *results);
/* A column that is newer than format 1 gives way to a user's name, by ending in '_'. */
const char *column_free_name(Arena *arena, const Shape *shape, const char *name);
/* The names in the particles, starts, trajectory, section and hits tables. Refuses a user's name
 * that is one of the fixed ones. */
gyro_status columns_check(Arena *arena, const Shape *shape, Names *names);

/* How one of the fields of kernels/abi/fields.h is stored. */
typedef struct {
  const char *name;
  const char *time_name; /* of a second column, which has the field times dt */
  double initial;        /* before step 0, and in a file that lacks it */
  int field;
  int since; /* the format version that brought it, if that is not 1 */
  CellType type;
  bool internal; /* it is in the table `checkpoint`, and not in `particles` */
} FieldColumn;

/* 0 for the fields from FIELD_STATE on. */
double field_initial_value(int field);
