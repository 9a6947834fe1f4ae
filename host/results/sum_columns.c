#include "results/sum_columns.h"

#include "base/text.h"
#include "results/binder.h"
#include "results/plasma_tables.h"
#include "results/sum_tables.h"

/* The column gives way to an earlier one of its name. */
static void add_anew(const Binder *b, const char *format, const char *name, CellType type,
                     int index) {
  name = arena_format(&b->results->arena, format, name);
  for (int c = 0; c < b->table->column_count; c++)
    if (text_equal(b->table->columns[c].name, name))
      name = arena_format(&b->results->arena, "%s_", name), c = -1;
  add_column(b, (Column){name, type, values_at(b, index), .may_be_empty = true});
}

/* One that the run lacks has no columns. */
static Binder bind_sums(gyro_results *r, int table, const char *name, bool is_held) {
  const RowLog *log = &r->sum_tables[table];
  const Binder b = by_row(r, TABLE_MEANS + table, name, &log->values, log->count, log->width);
  b.table->since = table < HEATING_TABLE ? 9 : 11;
  if (!is_held) return b;
  add(&b, "point", CELL_INTEGER, SUMMED_POINT);
  add_swept(&b);
  if (table < HEATING_TABLE) add_anew(&b, "%s", "time", CELL_REAL, SUMMED_TIME);
  return b;
}

static void bind_means(gyro_results *r) {
  const Binder b = bind_sums(r, MEANS_TABLE, "means", true);
  for (int i = 0; i < 2 * r->shape.means.count; i++)
    add_anew(&b, i % 2 ? "%s_variance" : "%s_mean", r->shape.means.items[i / 2], CELL_REAL,
             FIRST_MEAN + i);
  add_anew(&b, "%s", "weight", CELL_REAL, SUMMED_WEIGHT);
  add_anew(&b, "%s", "particles", CELL_INTEGER, SUMMED_PARTICLES);
  add_anew(&b, "%s", "effective_particles", CELL_REAL, SUMMED_EFFECTIVE);
}

static void bind_histogram(gyro_results *r) {
  const Binder b = bind_sums(r, HISTOGRAM_TABLE, "histogram", true);
  const Names axes = r->shape.axes;
  for (int i = 0; i < axes.count; i++)
    add_anew(&b, "%s", axes.items[i], CELL_REAL, FIRST_AXIS + 2 * i);
  add_anew(&b, "%s", "weight", CELL_REAL, SUMMED_WEIGHT);
  add_anew(&b, "%s", "outside", CELL_REAL, WEIGHT_OUTSIDE);
  for (int i = 0; i < axes.count; i++)
    add_anew(&b, "%s_width", axes.items[i], CELL_REAL, FIRST_AXIS + 2 * i + 1);
}

static void bind_heating(gyro_results *r) {
  static const char *const NAMES[] = {"rho", "rho_width", "volume"};
  const Names backgrounds = r->shape.backgrounds;
  const Binder b = bind_sums(r, HEATING_TABLE, "heating", backgrounds.count > 0);
  for (int i = 0; i < COUNT_OF(NAMES) && backgrounds.count; i++)
    add_anew(&b, "%s", NAMES[i], CELL_REAL, HEATING_RADIUS + i);
  for (int i = 0; i < 2 * backgrounds.count; i++)
    add_anew(&b, i % 2 ? "%s_power_density" : "%s_power", backgrounds.items[i / 2], CELL_REAL,
             FIRST_HEATING + i);
}

static void bind_distribution(gyro_results *r) {
  static const char *const NAMES[] = {DISTRIBUTION_COLUMNS(AS_NAME)};
  const Binder b = bind_sums(r, DISTRIBUTION_TABLE, "distribution", shape_collides(&r->shape));
  for (int i = 0; i < COUNT_OF(NAMES) && b.table->column_count; i++)
    add_anew(&b, "%s", NAMES[i], CELL_REAL, DISTRIBUTION_ENERGY + i);
}

static void bind_footprint(gyro_results *r) {
  static const char *const NAMES[] = {FOOTPRINT_COLUMNS(AS_NAME)}, *const AXES[2][2] = {
                                                                       {"distance", "phi"},
                                                                       {"theta", "zeta"}};
  const char *const *axes = AXES[shape_is_polar(&r->shape)];
  const Binder b = bind_sums(r, FOOTPRINT_TABLE, "footprint", shape_loses_energy(&r->shape));
  if (!b.table->column_count) return;
  for (int i = 0; i < 2; i++) add_anew(&b, "%s", axes[i], CELL_REAL, FOOTPRINT_CENTRE + i);
  for (int i = FOOTPRINT_R; i < FOOTPRINT_WIDTHS; i++)
    add_anew(&b, "%s", NAMES[i - FOOTPRINT_R], i == FOOTPRINT_HITS ? CELL_INTEGER : CELL_REAL, i);
  for (int i = 0; i < 2; i++) add_anew(&b, "%s_width", axes[i], CELL_REAL, FOOTPRINT_WIDTHS + i);
}

void sum_columns_bind(gyro_results *r) {
  bind_means(r);
  bind_histogram(r);
  bind_heating(r);
  bind_distribution(r);
  bind_footprint(r);
}
