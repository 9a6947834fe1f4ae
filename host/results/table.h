/* Tables as named views of arrays that live elsewhere. */
#pragma once
#include "base/error.h"
#include "layout/quantity.h"

typedef struct {
  double *data; /* row i is data[i * stride] */
  int64_t stride;
} Strided;

static inline double strided_at(Strided values, int64_t row) {
  return values.data[row * values.stride];
}
/* NaN in every row. */
Strided strided_empty(void);

/* The larger of two numbers of a row, times a unit. */
typedef struct {
  Strided first, last;
  double unit;
} Size;
double size_at(const Size *size, int64_t row);

typedef struct {
  const char *name;
  CellType type;
  Strided values;   /* if NULL, 1 */
  Strided by_point; /* if not NULL, a factor that depends on the row's sweep point */
  /* The middle two are of the plane of the values and the values that lie `apart` from them. */
  enum { AS_STORED, RADIUS_SQUARED, POLAR_ANGLE, OVER_SIZE } form;
  int64_t apart;
  Size size;         /* what OVER_SIZE divides by */
  int since;         /* the first format version that has it, if that is not 1 */
  double fallback;   /* its value in a file that lacks it */
  bool may_be_empty; /* though it is a whole number */
} Column;

typedef struct {
  const char *name;
  int64_t rows;
  Column *columns;
  int column_count;
  int since;    /* as for a column */
  bool derived; /* from the other tables, whenever a file is read */
  /* A row's sweep point is keys[row] / keys_per_point. */
  Strided keys;
  int64_t keys_per_point;
} Table;

static inline bool column_is_whole(const Column *column) {
  return column->type == CELL_STATUS || (column->type == CELL_INTEGER && !column->may_be_empty);
}
/* It is that of a quantity which the run does not hold. */
static inline bool column_is_empty(const Column *column) {
  return column->values.data == strided_empty().data;
}
bool status_is_failure(double status);
void table_read(const Table *table, const Column *column, int64_t first, int64_t count,
                double *values);
gyro_status table_export(const Table *table, FILE *csv);
