#include "results/columns.h"

#include "base/text.h"
#include "results/summary.h"

#include <math.h>

#define AS_COLUMN(id, changer, ...) {.field = FIELD_##id, __VA_ARGS__},
static const FieldColumn FIELD_COLUMNS[FIELD_STATE] = {FIELDS(AS_COLUMN)};

double field_initial_value(int field) {
  for (int i = 0; i < FIELD_STATE; i++)
    if (FIELD_COLUMNS[i].field == field) return FIELD_COLUMNS[i].initial;
  return 0;
}

typedef struct {
  gyro_results *results;
  Table *table;
  double *data;
  int64_t column_stride, row_stride;
} Binder;

static Strided values_at(const Binder *b, int index) {
  return (Strided){b->data ? b->data + index * b->column_stride : NULL, b->row_stride};
}

static Strided input_at(const Binder *b, int input) {
  const gyro_results *r = b->results;
  return (Strided){r->points.data ? r->points.data + input : NULL, r->shape.input_count};
}

static void add_column(const Binder *b, Column column) {
  APPEND(&b->results->arena, b->table->columns, b->table->column_count, column);
}
static void add(const Binder *b, const char *name, CellType type, int index) {
  add_column(b, (Column){.name = name, .type = type, .values = values_at(b, index)});
}
static void add_time(const Binder *b, const char *name, int steps) {
  add_column(
      b, (Column){.name = name, .values = values_at(b, steps), .by_point = input_at(b, INPUT_DT)});
}

const char *column_free_name(Arena *arena, const Shape *s, const char *name) {
  while (names_find(s->state, name) >= 0 || names_find(s->observables, name) >= 0 ||
         names_find(s->inputs, name) >= 0)
    name = arena_format(arena, "%s_", name);
  return name;
}

/* A column that came after format 1 gives way to a name of the user's. */
static void add_field(const Binder *b, const FieldColumn *c) {
  const Shape *shape = &b->results->shape;
  add_column(
      b, (Column){.name = c->since ? column_free_name(&b->results->arena, shape, c->name) : c->name,
                  .type = c->type,
                  .values = values_at(b, c->field),
                  .since = c->since,
                  .fallback = c->initial,
                  .may_be_empty = isnan(c->initial)});
  if (c->time_name) add_time(b, c->time_name, c->field);
}

static void add_work(const Binder *b, int index) {
  if (b->results->shape.driven)
    add_field(b, &(FieldColumn){.field = index, .name = "work", .since = 3});
}

static void add_turns_of(const Binder *b, const char *angle, int index, int since) {
  add_field(b, &(FieldColumn){.field = index,
                              .name = arena_format(&b->results->arena, "turns_%s", angle),
                              .since = since,
                              .initial = since > 3 ? NAN : 0});
}

static void add_named(const Binder *b, Names names, const char *suffix, int first) {
  for (int i = 0; i < names.count; i++)
    add(b, arena_format(&b->results->arena, "%s%s", names.items[i], suffix), CELL_REAL, first + i);
}

/* The columns that end a table of states. */
static void add_turns_and_chart(const Binder *b, int turns, int state) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->angles.count; i++) add_turns_of(b, s->angles.items[i], turns + i, 3);
  add_named(b, s->chart, "", state);
  if (shape_polar(s)) add_turns_of(b, s->state.items[1], turns + s->angles.count, 4);
}

static void add_state(const Binder *b, int first) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->chart.count; i++)
    add_column(b, (Column){.name = s->state.items[i],
                           .values = values_at(b, first),
                           .form = i ? POLAR_ANGLE : RADIUS_SQUARED,
                           .apart = b->column_stride});
  for (int i = s->chart.count; i < s->state.count; i++)
    add(b, s->state.items[i], CELL_REAL, first + i);
}

static void add_swept(const Binder *b) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->swept.count; i++)
    add_column(b, (Column){.name = s->swept.items[i],
                           .by_point = input_at(b, names_find(s->inputs, s->swept.items[i]))});
}

static Binder by_particle(gyro_results *r, TableId id, const char *name) {
  const int64_t particles = shape_particles(&r->shape);
  const Binder b = {r, &r->tables[id], r->fields.data, particles, 1};
  *b.table = (Table){.name = name,
                     .rows = particles,
                     .keys = values_at(&b, FIELD_PARTICLE),
                     .keys_per_point = r->shape.rules.per_point};
  return b;
}

static Binder by_row(gyro_results *r, TableId id, const char *name, const Spool *values,
                     int64_t rows, int width) {
  const Binder b = {r, &r->tables[id], values->data, 1, width};
  *b.table = (Table){.name = name, .rows = rows, .keys = values_at(&b, 0), .keys_per_point = 1};
  return b;
}

/* The columns that a system adds each follow a field. */
static void bind_particles(gyro_results *r) {
  const Shape *s = &r->shape;
  const Binder b = by_particle(r, TABLE_PARTICLES, "particles");
  for (const FieldColumn *c = FIELD_COLUMNS; c < FIELD_COLUMNS + FIELD_STATE; c++) {
    if (!c->internal) add_field(&b, c);
    if (c->field == FIELD_PARTICLE) add_swept(&b);
    if (c->field == FIELD_STEPS) add_state(&b, FIELD_STATE);
    if (c->field == FIELD_STEP_NORM) add_named(&b, s->scales, "", shape_scales(s));
    if (c->field != FIELD_BREAKDOWN_STEP) continue;
    add_named(&b, s->own_parameters, "", shape_parameters(s));
    add_named(&b, s->observables, "_error", shape_changes(s));
  }
  add_work(&b, shape_work(s));
  add_turns_and_chart(&b, shape_turns(s), FIELD_STATE);
}

static void bind_starts(gyro_results *r) {
  const Binder b = by_particle(r, TABLE_STARTS, "starts");
  add(&b, "particle", CELL_INTEGER, FIELD_PARTICLE);
  add_swept(&b);
  const int angle = b.table->column_count + 1;
  add_state(&b, shape_start(&r->shape));
  if (shape_polar(&r->shape)) /* whole, as it was given */
    b.table->columns[angle] = (Column){.name = r->shape.state.items[1],
                                       .values = values_at(&b, shape_polar_start(&r->shape))};
  add_named(&b, r->shape.own_parameters, "", shape_parameters(&r->shape));
  add_named(&b, r->shape.scales, "", shape_scales(&r->shape));
  add_named(&b, r->shape.chart, "", shape_start(&r->shape));
}

/* The fields that only resuming needs. */
static void bind_checkpoint(gyro_results *r) {
  const Binder b = by_particle(r, TABLE_CHECKPOINT, "checkpoint");
  for (const FieldColumn *c = FIELD_COLUMNS; c < FIELD_COLUMNS + FIELD_STATE; c++)
    if (c->internal) add_field(&b, c);
  add_named(&b, r->shape.observables, "_first",
            shape_changes(&r->shape) + r->shape.observables.count);
  for (int i = 0; i < r->shape.memory; i++)
    add(&b, arena_format(&r->arena, "memory_%d", i), CELL_REAL, shape_memory(&r->shape) + i);
}

static void bind_records(gyro_results *r, int kind, const char *name) {
  const Shape *s = &r->shape;
  const Binder b = by_row(r, (TableId)(TABLE_TRAJECTORY + kind), name, &r->records[kind].values,
                          r->records[kind].count, shape_row_width(s));
  add(&b, "particle", CELL_INTEGER, ROW_PARTICLE);
  add(&b, "step", CELL_INTEGER, ROW_STEP);
  add(&b, "time", CELL_REAL, ROW_TIME);
  add_state(&b, ROW_STATE);
  add(&b, "energy", CELL_REAL, ROW_STATE + s->state.count);
  add(&b, "invariant", CELL_REAL, ROW_STATE + s->state.count + 1);
  add_named(&b, s->observables, "", ROW_STATE + s->state.count + 2);
  if (kind == RECORD_SECTION) {
    add_field(&b, &(FieldColumn){
                      .field = ROW_SECTION, .name = "section", .type = CELL_INTEGER, .since = 2});
    add_field(&b, &(FieldColumn){.field = ROW_DIRECTION,
                                 .name = "direction",
                                 .type = CELL_INTEGER,
                                 .since = 3,
                                 .initial = 1});
  } else {
    add_work(&b, ROW_WORK);
  }
  add_turns_and_chart(&b, shape_row_width(s) - shape_turn_count(s), ROW_STATE);
}

static void bind_hits(gyro_results *r) {
  const Shape *s = &r->shape;
  const RowLog *log = &r->records[RECORD_HIT];
  const Binder b = by_row(r, TABLE_HITS, "hits", &log->values, log->count, shape_row_width(s));
  const int energy = ROW_STATE + s->state.count;
  b.table->since = 4;
  add(&b, "particle", CELL_INTEGER, ROW_PARTICLE);
  add(&b, column_free_name(&r->arena, s, "stop"), CELL_INTEGER, ROW_STOP);
  add(&b, "time", CELL_REAL, ROW_TIME);
  add_state(&b, ROW_STATE);
  add_named(&b, s->observables, "", energy + 2);
  add(&b, "energy", CELL_REAL, energy);
  add(&b, "invariant", CELL_REAL, energy + 1);
  add(&b, "step", CELL_INTEGER, ROW_STEP);
  add_turns_and_chart(&b, shape_row_width(s) - shape_turn_count(s), ROW_STATE);
}

static void bind_summary(gyro_results *r) {
#define AS_NAME(id, name) name,
#define AS_STATUS_COLUMN(id, name, column, failure) column,
  static const char *const NAMES[SUMMARY_QUANTILES] = {
      "point", "particles", STATUSES(AS_STATUS_COLUMN) SUMMARY_COLUMNS(AS_NAME)};
  static const char *const PARTS[] = {"", "_low", "_high"};
  const Binder b =
      by_row(r, TABLE_SUMMARY, "summary", &r->summary, r->shape.point_count, SUMMARY_WIDTH);
  b.table->derived = true;
  for (int i = 0; i < SUMMARY_QUANTILES; i++) {
    add(&b, NAMES[i], i <= SUMMARY_STEPS ? CELL_INTEGER : CELL_REAL, i);
    if (i == SUMMARY_POINT) add_swept(&b);
  }
  for (int i = 0; i < 3 * QUANTILE_COUNT; i++)
    add(&b, arena_format(&r->arena, "breakdown_time_q%d%s", QUANTILE_PERCENTS[i / 3], PARTS[i % 3]),
        CELL_REAL, SUMMARY_QUANTILES + i);
}

/* In a table that came after format 1, a column gives way to a swept parameter. */
static const char *beside_swept(const Binder *b, const char *name) {
  gyro_results *r = b->results;
  return b->table->since ? column_free_name(&r->arena, &(Shape){.inputs = r->shape.swept}, name)
                         : name;
}

static void add_curve(const Binder *b, const char *const names[4]) {
  add(b, "step", CELL_INTEGER, SURVIVAL_STEP);
  add_time(b, "time", SURVIVAL_STEP);
  add(b, "at_risk", CELL_INTEGER, SURVIVAL_AT_RISK);
  for (int i = 0; i < 4; i++)
    add(b, beside_swept(b, names[i]), i ? CELL_REAL : CELL_INTEGER, SURVIVAL_EVENTS + i);
}

static void bind_survival(gyro_results *r) {
  const Binder b =
      by_row(r, TABLE_SURVIVAL, "survival", &r->survival, r->survival_rows, SURVIVAL_WIDTH);
  b.table->derived = true;
  add(&b, "point", CELL_INTEGER, SURVIVAL_POINT);
  add_swept(&b);
  add_curve(&b, (const char *[]){"broke_down", "survival", "survival_low", "survival_high"});
}

static void bind_loss(gyro_results *r) {
  const Binder b = by_row(r, TABLE_LOSS, "loss", &r->loss, r->loss_rows, LOSS_WIDTH);
  b.table->derived = true;
  b.table->since = 3;
  add(&b, "point", CELL_INTEGER, SURVIVAL_POINT);
  add_swept(&b);
  add_column(&b, (Column){.name = beside_swept(&b, "stop"),
                          .type = CELL_INTEGER,
                          .values = values_at(&b, LOSS_STOP),
                          .may_be_empty = true});
  add_curve(&b, (const char *[]){"stopped", "loss", "loss_low", "loss_high"});
}

/* The settings and parameters that all particles of a sweep point share. */
static void bind_points(gyro_results *r) {
  const Shape *s = &r->shape;
  const Binder b = {r, &r->point_table, r->points.data, 1, s->input_count};
  *b.table = (Table){.name = "points", .rows = s->point_count};
  for (int i = 0; i < LESSER(s->inputs.count, INPUT_COS_THETA0); i++)
    add(&b, s->inputs.items[i], CELL_REAL, i);
  for (int i = INPUT_PARAMETERS; i < s->inputs.count; i++) {
    const char *name = s->inputs.items[i];
    if (names_find(s->own_parameters, name) >= 0) continue;
    add(&b, names_find(s->inputs, name) < i ? column_free_name(&r->arena, s, name) : name,
        CELL_REAL, i);
  }
}

void columns_bind(gyro_results *r) {
  bind_points(r);
  bind_particles(r);
  bind_starts(r);
  bind_checkpoint(r);
  bind_records(r, RECORD_TRAJECTORY, "trajectory");
  bind_records(r, RECORD_SECTION, "section");
  bind_hits(r);
  bind_summary(r);
  bind_survival(r);
  bind_loss(r);
}

static void release_tables(gyro_results *r) { arena_release(&r->arena); }

gyro_status columns_check(Arena *arena, const Shape *shape, Names *names) {
  SCOPED(release_tables) gyro_results empty = {.shape = *shape};
  columns_bind(&empty);
  const char *twice = NULL;
  for (const Table *table = empty.tables; table < empty.tables + TABLE_COUNT; table++) {
    Names own = {0};
    for (int c = 0; c < table->column_count; c++) {
      const char *name = arena_copy(arena, table->columns[c].name);
      if (names_find(own, name) >= 0) twice = name;
      names_add(arena, &own, name);
    }
    if (table == &empty.tables[TABLE_PARTICLES] || table == &empty.tables[TABLE_SECTION] ||
        table == &empty.tables[TABLE_HITS])
      names_add_all(arena, names, own);
  }
  return twice
             ? REFUSE(
                   "'%s' is also the name of a column of the results; rename it in the system file",
                   twice)
             : GYRO_OK;
}
