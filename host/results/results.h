/* A run's whole state, which is also its results: what a results file holds. */
#pragma once
#include "layout/shape.h"
#include "results/table.h"
#include "table/tables.h"
#include "tally/histogram.h"
#include "tally/words.h"

/* The layout's tables of rows follow these. */
enum {
  TABLE_PARTICLES,
  TABLE_STARTS,
  TABLE_CHECKPOINT,
  TABLE_SUMMARY,
  TABLE_SURVIVAL,
  TABLE_LOSS,
  TABLE_MEANS,
  TABLE_HISTOGRAM,
  TABLE_HEATING,
  TABLE_DISTRIBUTION,
  TABLE_FOOTPRINT,
  FIRST_ROW_TABLE
};

/* Those from TABLE_MEANS on. It takes a plan to make them, so a file stores them. */
enum {
  MEANS_TABLE,
  HISTOGRAM_TABLE,
  HEATING_TABLE,
  DISTRIBUTION_TABLE,
  FOOTPRINT_TABLE,
  SUM_TABLES
};

typedef struct {
  const char *name, *text;
  bool is_integer;
  bool as_read; /* from a file and not set since, so it may be a user's, of any type */
} Attribute;

struct gyro_results {
  Arena arena;
  Attribute *attributes;
  int attribute_count;
  Shape shape;
  Spool points, records;
  Tables splines; /* the system's tables */
  RowLog rows[MOST_ROW_TABLES];
  Histogram histogram;
  Words sums;
  RowLog sum_tables[SUM_TABLES]; /* see sum_tables.h */
  Spool summary, survival, loss;
  int64_t survival_rows, loss_rows;
  Table tables[FIRST_ROW_TABLE + MOST_ROW_TABLES];
  int table_count;
  Table point_table; /* a file holds it as one array */
};

/* Copies the shape and makes room for the points and records. Large arrays spill to `folder`,
 * which may be NULL. */
gyro_status results_allocate(gyro_results *results, const Shape *shape, const char *folder);
BatchView results_view(const gyro_results *results);

/* Every particle's number at one offset of the record. */
static inline double *results_at(const gyro_results *r, int offset) {
  return r->records.data + offset * shape_particles(&r->shape);
}
/* Every particle's kth number of a quantity. They are NaN where the run does not hold it. */
Strided results_quantity(const gyro_results *results, const Quantity *quantity, int k);
/* The same by its name, since the diagnostics that describe most come after the results. */
Strided results_named(const gyro_results *results, const char *quantity, int k);
static inline RowLog *results_rows(gyro_results *r, const RowTable *table) {
  return &r->rows[shape_row_table(&r->shape, table)];
}
/* The inputs of a particle's sweep point. */
static inline const double *results_point(const gyro_results *r, int64_t particle) {
  return r->points.data + particle / r->shape.rules.per_point * r->shape.input_count;
}
static inline double results_time(const gyro_results *r, int64_t particle) {
  const int offset = shape_offset(&r->shape, &TIME);
  return offset == NOT_HELD
             ? results_at(r, AT_STEPS)[particle] * results_point(r, particle)[INPUT_DT]
             : results_at(r, offset)[particle];
}
static inline double results_start_time(const gyro_results *r, int64_t particle) {
  const int offset = shape_offset(&r->shape, &START_TIME);
  return offset == NOT_HELD ? 0 : results_at(r, offset)[particle];
}

void results_set_text(gyro_results *results, const char *name, const char *text);
void results_set_integer(gyro_results *results, const char *name, int64_t value);
/* Files rows as the kernels wrote them under their tables. */
gyro_status results_add_rows(gyro_results *results, const RowLog *rows);
/* Rebuilds the histogram from the records. */
gyro_status results_tally(gyro_results *results);
/* Brings the tables up to date with the records, the rows and the histogram. */
gyro_status results_complete(gyro_results *results);
