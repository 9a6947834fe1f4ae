/* The starts and tables that a program gives as arrays. */
#include "base/guard.h"
#include "base/limits.h"
#include "batch/draw.h"
#include "study/study.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void study_release_arrays(gyro_study *study) {
  for (int i = 0; i < study->column_count; i++) free(study->columns[i].values);
  for (int i = 0; i < study->table_count; i++) free(study->tables[i].values);
}

/* A new column counts only once it is whole. */
static gyro_status store_starts(gyro_study *study, int at, const char *name, const double *values,
                                int64_t count) {
  GUARD(GYRO_FAILED);
  int columns = study->column_count;
  if (at == columns)
    APPEND(&study->arena, study->columns, columns,
           (StartColumn){arena_copy(&study->arena, name), NULL});
  study->columns[at].values =
      memory_resize(study->columns[at].values, (size_t)count, sizeof(double));
  memcpy(study->columns[at].values, values, (size_t)count * sizeof(double));
  study->column_count = columns;
  study->column_length = count;
  return GYRO_OK;
}

bool study_has_own_table(const gyro_study *study) {
  return study->column_count && text_equal(study->columns[0].name, "particle");
}

gyro_status starts_check_finite(const char *name, const double *values, int64_t count) {
  for (int64_t i = 0; i < count; i++)
    if (!isfinite(values[i]))
      return REFUSE("start %" PRId64 " of '%.64s' is not a finite number", i, name);
  return GYRO_OK;
}

gyro_status gyro_study_set_starts(gyro_study *study, const char *name, const double *values,
                                  int64_t count) {
  if (!study || !name || !values || count < 1)
    return REFUSE("gyro_study_set_starts needs a study, a name and at least one value");
  int at = 0;
  while (at < study->column_count && !text_equal(study->columns[at].name, name)) at++;
  if (study->column_count > (at < study->column_count) && count != study->column_length)
    return REFUSE("the starts of '%.64s' are %" PRId64 ", and the earlier ones %" PRId64, name,
                  count, study->column_length);
  if ((double)count * sizeof(double) > memory_available() / 2)
    return REFUSE("%" PRId64 " starts are more than can be stored", count);
  if (!study_has_own_table(study)) TRY(starts_check_finite(name, values, count));
  return store_starts(study, at, name, values, count);
}

/* Returns the copy of the values. */
static double *store_table(gyro_study *study, GivenTable table, const double *values,
                           size_t count) {
  int at = 0, tables = study->table_count;
  while (at < tables && !text_equal(study->tables[at].name, table.name)) at++;
  table.name = arena_copy(&study->arena, table.name);
  if (at == tables) APPEND(&study->arena, study->tables, tables, table);
  table.values = memory_resize(study->tables[at].values, count, sizeof(double));
  memcpy(table.values, values, count * sizeof(double));
  study->tables[at] = table;
  study->table_count = tables;
  return table.values;
}

/* Sets the axis's nodes in rising order, and returns whether they were given falling. */
static bool take_nodes(Arena *arena, int count, const double *given, Grid *grid) {
  const bool falls = given[0] > given[count - 1];
  double *places = NEW(arena, double, count);
  for (int i = 0; i < count; i++) places[i] = given[falls ? count - 1 - i : i];
  *grid = uneven_grid(count, places);
  return falls;
}

static void reverse_axis(double *values, int64_t count, int nodes, int64_t stride) {
  for (int64_t i = 0; i < count; i++) {
    const int64_t other = i + (nodes - 1 - 2 * (i / stride % nodes)) * stride;
    const double value = values[i];
    if (other > i) values[i] = values[other], values[other] = value;
  }
}

static gyro_status count_values(const char *name, int axes, const int64_t *nodes, int64_t *count) {
  if (axes < 1 || axes > MOST_AXES)
    return REFUSE("the table '%.64s' has %d axes, and can have 1 to %d", name, axes, MOST_AXES);
  *count = 1;
  for (int axis = 0; axis < axes; *count *= nodes[axis++]) {
    if (nodes[axis] < FEWEST_NODES)
      return REFUSE("axis %d of the table '%.64s' needs %d or more nodes", axis, name,
                    FEWEST_NODES);
    if (nodes[axis] > MAX_TABLE_NODES / *count)
      return REFUSE("the table '%.64s' has over %d nodes", name, MAX_TABLE_NODES);
  }
  return GYRO_OK;
}

gyro_status gyro_study_set_table_on_nodes(gyro_study *study, const char *name, int axes,
                                          const int64_t *nodes, const double *places,
                                          const double *values) {
  if (!study || !name || !nodes || !places || !values)
    return REFUSE("a table needs a study, a name, the nodes, their places and values");
  GUARD(GYRO_FAILED);
  int64_t count;
  TRY(count_values(name, axes, nodes, &count));
  GivenTable table = {.name = name, .axes = axes};
  bool falls[MOST_AXES] = {0};
  int64_t first = 0;
  for (int axis = 0; axis < axes; first += nodes[axis++]) {
    falls[axis] = take_nodes(&study->arena, (int)nodes[axis], places + first, &table.grids[axis]);
    if (!grid_can_be_fitted(table.grids[axis]))
      return REFUSE("the nodes of axis %d of the table '%.64s' must be in order, each once, and in "
                    "a finite range",
                    axis, name);
  }
  for (int64_t i = 0; i < count; i++)
    if (!isfinite(values[i]))
      return REFUSE("value %" PRId64 " of the table '%.64s' is not a finite number", i, name);
  double *stored = store_table(study, table, values, (size_t)count);
  int64_t stride = count;
  for (int axis = 0; axis < axes; axis++) {
    stride /= nodes[axis];
    if (falls[axis]) reverse_axis(stored, count, (int)nodes[axis], stride);
  }
  return GYRO_OK;
}

gyro_status gyro_study_set_table(gyro_study *study, const char *name, int axes,
                                 const int64_t *nodes, const double *ends, const double *values) {
  if (!study || !name || !nodes || !ends || !values)
    return REFUSE("gyro_study_set_table needs a study, a name, the nodes, their ends and values");
  GUARD(GYRO_FAILED);
  SCOPED_ARENA arena = {0};
  TRY(count_values(name, axes, nodes, &(int64_t){0}));
  double *places = NULL;
  int count = 0;
  for (int axis = 0; axis < axes; axis++) {
    const double first = ends[2 * axis], last = ends[2 * axis + 1];
    if (!(last > first))
      return REFUSE("axis %d of the table '%.64s' needs a finite, rising range", axis, name);
    for (int64_t i = 0; i < nodes[axis]; i++)
      APPEND(&arena, places, count, grid_node(first, last, i, nodes[axis]));
  }
  return gyro_study_set_table_on_nodes(study, name, axes, nodes, places, values);
}
