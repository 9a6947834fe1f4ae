/* Making a table of columns that view the results' arrays. */
#pragma once
#include "results/results.h"

typedef struct {
  gyro_results *results;
  Table *table;
  double *data;
  int64_t column_stride, row_stride;
} Binder;

static inline Strided values_at(const Binder *b, int index) {
  if (index == NOT_HELD) return strided_empty();
  return (Strided){b->data ? b->data + index * b->column_stride : NULL, b->row_stride};
}

static inline Strided input_at(const Binder *b, int input) {
  const gyro_results *r = b->results;
  return (Strided){r->points.data ? r->points.data + input : NULL, r->shape.input_count};
}

static inline void add_column(const Binder *b, Column column) {
  APPEND(&b->results->arena, b->table->columns, b->table->column_count, column);
}
static inline void add(const Binder *b, const char *name, CellType type, int index) {
  add_column(b, (Column){.name = name, .type = type, .values = values_at(b, index)});
}

static inline void add_swept(const Binder *b) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->swept.count; i++)
    add_column(b, (Column){.name = s->swept.items[i],
                           .by_point = input_at(b, names_find(s->inputs, s->swept.items[i]))});
}

static inline Binder by_row(gyro_results *r, int id, const char *name, const Spool *values,
                            int64_t rows, int width) {
  const Binder b = {r, &r->tables[id], values->data, 1, width};
  *b.table = (Table){.name = name, .rows = rows, .keys = values_at(&b, 0), .keys_per_point = 1};
  return b;
}

#define AS_NAME(id, name) name,
