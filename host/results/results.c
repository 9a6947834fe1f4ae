#include "results/results.h"

#include "base/guard.h"
#include "base/text.h"
#include "results/columns.h"
#include "results/plasma_tables.h"
#include "results/sum_tables.h"
#include "results/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static void take_copy(Arena *arena, Names *names) {
  const Names given = *names;
  *names = (Names){0};
  for (int i = 0; i < given.count; i++) names_add(arena, names, arena_copy(arena, given.items[i]));
}

gyro_status results_allocate(gyro_results *r, const Shape *shape, const char *folder) {
  r->shape = *shape;
  Names *lists[] = {&r->shape.state,      &r->shape.observables, &r->shape.own_parameters,
                    &r->shape.inputs,     &r->shape.swept,       &r->shape.scales,
                    &r->shape.angles,     &r->shape.chart,       &r->shape.hidden,
                    &r->shape.means,      &r->shape.axes,        &r->shape.integrals,
                    &r->shape.backgrounds};
  for (int i = 0; i < COUNT_OF(lists); i++) take_copy(&r->arena, lists[i]);
  r->records.folder = folder ? arena_copy(&r->arena, folder) : NULL;
  for (int i = 0; i < shape->layout.row_table_count; i++)
    r->rows[i] = (RowLog){.values = {.folder = r->records.folder}, .width = shape_row_width(shape)};
  r->sum_tables[MEANS_TABLE].width = FIRST_MEAN + 2 * shape->means.count;
  r->sum_tables[HISTOGRAM_TABLE].width = FIRST_AXIS + 2 * shape->axes.count;
  r->sum_tables[HEATING_TABLE].width = FIRST_HEATING + 2 * shape->backgrounds.count;
  r->sum_tables[DISTRIBUTION_TABLE].width = DISTRIBUTION_ROW;
  r->sum_tables[FOOTPRINT_TABLE].width = FOOTPRINT_ROW;
  TRY(spool_reserve(&r->points, (size_t)(shape->point_count * shape->input_count)));
  return spool_reserve(&r->records, (size_t)(shape_particles(shape) * shape->layout.width));
}

void gyro_results_release(gyro_results *r) {
  if (!r) return;
  Spool *spools[] = {&r->points,  &r->splines.values, &r->records, &r->histogram.bins.values,
                     &r->summary, &r->survival,       &r->loss,    &r->sums.room};
  for (int i = 0; i < COUNT_OF(spools); i++) spool_release(spools[i]);
  for (int i = 0; i < COUNT_OF(r->rows); i++) spool_release(&r->rows[i].values);
  for (int i = 0; i < SUM_TABLES; i++) spool_release(&r->sum_tables[i].values);
  arena_release(&r->arena);
  free(r);
}

static Attribute *find_attribute(const gyro_results *r, const char *name) {
  for (int i = 0; i < r->attribute_count; i++)
    if (text_equal(r->attributes[i].name, name)) return &r->attributes[i];
  return NULL;
}

static void set_attribute(gyro_results *r, const char *name, const char *text, bool is_integer) {
  const Attribute attribute = {arena_copy(&r->arena, name), text, is_integer, false};
  Attribute *old = find_attribute(r, name);
  if (old)
    *old = attribute;
  else
    APPEND(&r->arena, r->attributes, r->attribute_count, attribute);
}

void results_set_text(gyro_results *r, const char *name, const char *text) {
  set_attribute(r, name, arena_copy(&r->arena, text), false);
}
void results_set_integer(gyro_results *r, const char *name, int64_t value) {
  set_attribute(r, name, arena_format(&r->arena, "%" PRId64, value), true);
}

const char *gyro_results_attribute(const gyro_results *results, const char *name) {
  const Attribute *attribute = results && name ? find_attribute(results, name) : NULL;
  return attribute ? attribute->text : NULL;
}

gyro_status results_add_rows(gyro_results *r, const RowLog *rows) {
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = rows->values.data + i * rows->width;
    double *room;
    const int64_t label = (int64_t)row[ROW_LABEL], number = label / MOST_ROW_TABLES;
    TRY_IN(row_log_extend(&r->rows[label % MOST_ROW_TABLES], 1, &room),
           "cannot keep the recorded rows");
    memcpy(room, row, (size_t)rows->width * sizeof(double));
    room[ROW_LABEL] = (double)number;
  }
  return GYRO_OK;
}

gyro_status results_tally(gyro_results *r) {
  const BatchView view = results_view(r);
  r->histogram.bins.count = r->histogram.merged = 0;
  return histogram_add_particles(&r->histogram, &view, view.stride);
}

gyro_status results_complete(gyro_results *r) {
  for (int i = 0; i < r->shape.layout.row_table_count; i++)
    TRY(row_log_sort(&r->rows[i], shape_particles(&r->shape)));
  TRY(summarize(r));
  columns_bind(r);
  return GYRO_OK;
}

static gyro_status find_table(const gyro_results *results, const char *name, const Table **table) {
  if (!results || !name) return REFUSE("results and a table's name are needed");
  const char *names[COUNT_OF(results->tables)];
  const Table *shown[COUNT_OF(results->tables)];
  Names known = {names, 0};
  for (int id = 0; id < results->table_count; id++)
    if (id != TABLE_CHECKPOINT) shown[known.count++] = &results->tables[id];
  shown[known.count++] = &results->point_table;
  for (int i = 0; i < known.count; i++) names[i] = shown[i]->name;
  const int found = names_find(known, name);
  if (found < 0) return REFUSE("unknown table '%.64s'%s", name, names_hint(known, name));
  if (!shown[found]->column_count)
    return REFUSE("this run has no table '%s', which needs %s", name,
                  shown[found] == &results->tables[TABLE_FOOTPRINT] ? "particles in a --field"
                                                                    : "--background");
  *table = shown[found];
  return GYRO_OK;
}

int64_t gyro_results_rows(const gyro_results *results, const char *table) {
  const Table *found;
  return find_table(results, table, &found) == GYRO_OK ? found->rows : -1;
}

static const Column *find_column(const gyro_results *results, const char *table, int index) {
  const Table *found;
  return find_table(results, table, &found) == GYRO_OK && index >= 0 && index < found->column_count
             ? &found->columns[index]
             : NULL;
}

const char *gyro_results_column(const gyro_results *results, const char *table, int index) {
  const Column *column = find_column(results, table, index);
  return column ? column->name : NULL;
}

int gyro_results_is_whole(const gyro_results *results, const char *table, int index) {
  const Column *column = find_column(results, table, index);
  return column && column_is_whole(column);
}

gyro_status gyro_results_read(const gyro_results *results, const char *table, const char *column,
                              int64_t first, int64_t count, double *values) {
  const Table *found;
  TRY(find_table(results, table, &found));
  if (!column || (!values && count)) return REFUSE("a column's name and an array are needed");
  if (first < 0 || count < 0 || count > found->rows - first)
    return REFUSE("%" PRId64 " rows from row %" PRId64 " were asked for, and '%s' has %" PRId64,
                  count, first, table, found->rows);
  for (int c = 0; c < found->column_count; c++) {
    if (!text_equal(found->columns[c].name, column)) continue;
    table_read(found, &found->columns[c], first, count, values);
    return GYRO_OK;
  }
  return REFUSE("the table '%s' has no column '%.64s'", table, column);
}

gyro_status gyro_results_export(const gyro_results *results, const char *table, FILE *csv) {
  GUARD(GYRO_FAILED);
  const Table *found;
  TRY(find_table(results, table, &found));
  return csv ? table_export(found, csv) : REFUSE("a stream to write to is needed");
}
