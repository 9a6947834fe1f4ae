/* A run's whole state, which is also its results: what a results file holds. */
#pragma once
#include "base/names.h"
#include "results/table.h"
#include "table/tables.h"
#include "tally/histogram.h"

typedef enum {
  TABLE_PARTICLES,
  TABLE_STARTS,
  TABLE_SUMMARY,
  TABLE_SURVIVAL,
  TABLE_LOSS,
  TABLE_TRAJECTORY,
  TABLE_SECTION,
  TABLE_HITS,
  TABLE_CHECKPOINT,
  TABLE_COUNT
} TableId;

typedef struct {
  const char *name, *text;
  bool is_integer;
  bool as_read; /* from a file and not set since, so it may be a user's, of any type */
} Attribute;

/* What the fields, inputs and rows of kernels/abi/job.h stand for in one run. */
typedef struct {
  Names state, observables, own_parameters, inputs, swept;
  Names chart;     /* the two coordinates that are stepped, where the state shows a polar pair */
  Names angles;    /* the state variables that have a period */
  Names scales;    /* their columns, or none */
  int memory;      /* numbers that the method keeps from step to step */
  int input_count; /* with the inverse of a constant omega, which has no names */
  int first_position, positions;
  int stops;
  bool driven; /* so that the work done is kept */
  int64_t point_count;
  Rules rules;
} Shape;

struct gyro_results {
  Arena arena;
  Attribute *attributes;
  int attribute_count;
  Shape shape;
  Spool points, fields;
  Tables splines; /* the system's tables */
  RowLog records[RECORD_KINDS];
  Histogram histogram;
  Spool summary, survival, loss;
  int64_t survival_rows, loss_rows;
  Table tables[TABLE_COUNT];
  Table point_table; /* a file holds it as one array */
};

static inline int64_t shape_particles(const Shape *s) {
  return s->point_count * s->rules.per_point;
}
static inline int shape_changes(const Shape *s) { return FIELD_STATE + s->state.count; }
static inline int shape_work(const Shape *s) { return shape_changes(s) + 2 * s->observables.count; }
static inline int shape_turns(const Shape *s) { return shape_work(s) + s->driven; }
/* 1 for a polar pair. Its turns follow the other angles', and its start follows the state's. */
static inline int shape_polar(const Shape *s) { return s->chart.count > 0; }
static inline int shape_turn_count(const Shape *s) { return s->angles.count + shape_polar(s); }
static inline int shape_start(const Shape *s) { return shape_turns(s) + shape_turn_count(s); }
static inline int shape_parameters(const Shape *s) {
  return shape_start(s) + s->state.count + shape_polar(s);
}
static inline int shape_polar_turns(const Shape *s) { return shape_turns(s) + s->angles.count; }
static inline int shape_polar_start(const Shape *s) { return shape_start(s) + s->state.count; }
static inline int shape_scales(const Shape *s) {
  return shape_parameters(s) + s->own_parameters.count;
}
static inline int shape_memory(const Shape *s) { return shape_scales(s) + s->scales.count; }
static inline int shape_fields(const Shape *s) { return shape_memory(s) + s->memory; }
static inline int shape_row_width(const Shape *s) {
  return ROW_STATE + s->state.count + 2 + s->observables.count + shape_turn_count(s);
}
/* With no fields or points yet. */
FieldView shape_view(const Shape *shape);
FieldView results_view(const gyro_results *results);

/* Copies the shape and makes room for the points and fields. Large arrays spill to `folder`,
 * which may be NULL. */
gyro_status results_allocate(gyro_results *results, const Shape *shape, const char *folder);
static inline double *results_field(const gyro_results *r, int field) {
  return r->fields.data + field * shape_particles(&r->shape);
}
void results_set_text(gyro_results *results, const char *name, const char *text);
void results_set_integer(gyro_results *results, const char *name, int64_t value);
/* Files rows as the kernels wrote them under their kinds. */
gyro_status results_add_rows(gyro_results *results, const RowLog *rows);
/* Rebuilds the histogram from the fields. */
gyro_status results_tally(gyro_results *results);
/* Brings the tables up to date with the fields, the records and the histogram. */
gyro_status results_complete(gyro_results *results);
