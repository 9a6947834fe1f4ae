#include "results/columns.h"

#include "base/text.h"
#include "results/binder.h"
#include "results/energy_errors.h"
#include "results/sum_columns.h"
#include "results/summary.h"

#include <math.h>

/* The released columns of `particles`, by their quantities. Every run has them, in this order, and
 * they are empty where it does not hold the quantity. Others follow, the oldest first. */
static const char *RELEASED[] = {"particle",
                                 "status",
                                 "steps",
                                 "state",
                                 "energy_error",
                                 "invariant_mean",
                                 "invariant_amplitude",
                                 "invariant_drift",
                                 "breakdown_step",
                                 "parameters",
                                 "largest_change",
                                 "stopped_by",
                                 "energy_scale",
                                 "step_angle",
                                 "step_norm",
                                 "scales",
                                 "weighted_drift",
                                 "fast_angle",
                                 "slow_frequency",
                                 "work",
                                 "turns"};

static void add_time(const Binder *b, const Quantity *steps, int index) {
  const int held = shape_offset(&b->results->shape, steps->timed_by);
  if (held != NOT_HELD)
    add(b, steps->time_column, CELL_REAL, held);
  else
    add_column(b, (Column){.name = steps->time_column,
                           .values = values_at(b, index),
                           .by_point = input_at(b, INPUT_DT)});
}

const char *column_free_name(Arena *arena, const Shape *s, const char *name) {
  while (names_find(s->state, name) >= 0 || names_find(s->observables, name) >= 0 ||
         names_find(s->inputs, name) >= 0)
    name = arena_format(arena, "%s_", name);
  return name;
}

/* A column that came after format 1 gives way to a name of the user's. */
static void add_number(const Binder *b, const Quantity *q, const char *name, int index) {
  const Shape *shape = &b->results->shape;
  add_column(b,
             (Column){.name = q->since ? column_free_name(&b->results->arena, shape, name) : name,
                      .type = q->type,
                      .values = values_at(b, index),
                      .since = q->since,
                      .fallback = q->initial,
                      .may_be_empty = isnan(q->initial)});
  if (q->time_column) add_time(b, q, index);
}

static void add_turns_of(const Binder *b, const char *angle, int index, int since) {
  add_number(b, &(Quantity){.since = since, .initial = since > 3 ? NAN : 0},
             arena_format(&b->results->arena, "turns_%s", angle), index);
}

static void add_named(const Binder *b, Names names, int first) {
  for (int i = 0; i < names.count; i++) add(b, names.items[i], CELL_REAL, first + i);
}

/* The columns that end a table of states. */
static void add_turns_and_chart(const Binder *b, int turns, int state) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->angles.count; i++) add_turns_of(b, s->angles.items[i], turns + i, 3);
  add_named(b, s->chart, state);
  if (shape_is_polar(s)) add_turns_of(b, s->state.items[1], turns + s->angles.count, 4);
}

static bool is_hidden(const Shape *s, int variable) {
  return names_find(s->hidden, s->state.items[variable]) >= 0;
}

static void add_state(const Binder *b, int first) {
  const Shape *s = &b->results->shape;
  for (int i = 0; i < s->chart.count; i++)
    add_column(b, (Column){.name = s->state.items[i],
                           .values = values_at(b, first),
                           .form = i ? POLAR_ANGLE : RADIUS_SQUARED,
                           .apart = b->column_stride});
  for (int i = s->chart.count; i < s->state.count; i++)
    if (!is_hidden(s, i)) add(b, s->state.items[i], CELL_REAL, first + i);
}

/* What stands for "%s" in the name of a quantity's kth column. */
static const char *part_name(const Binder *b, Extent extent, int k) {
  const Shape *s = &b->results->shape;
  switch (extent) {
  case PER_VARIABLE: return s->state.items[k];
  case PER_OBSERVABLE: return s->observables.items[k];
  case PER_OWN_PARAMETER: return s->own_parameters.items[k];
  case PER_SCALE: return s->scales.items[k];
  default: return arena_format(&b->results->arena, "%d", k);
  }
}

static void add_quantity(const Binder *b, const Quantity *q, int first) {
  for (int k = 0; k < shape_extent(&b->results->shape, q->extent); k++)
    add_number(b, q,
               q->column ? arena_format(&b->results->arena, q->column, part_name(b, q->extent, k))
                         : q->name,
               first == NOT_HELD ? NOT_HELD : first + k);
}

static Binder by_particle(gyro_results *r, int id, const char *name) {
  const int64_t particles = shape_particles(&r->shape);
  const Binder b = {r, &r->tables[id], r->records.data, particles, 1};
  *b.table = (Table){.name = name,
                     .rows = particles,
                     .keys = values_at(&b, AT_PARTICLE),
                     .keys_per_point = r->shape.rules.per_point};
  return b;
}

/* One that an operator changes has its present value. */
static void add_parameters(const Binder *b) {
  const Shape *s = &b->results->shape;
  for (int k = 0; k < s->own_parameters.count; k++) {
    int offset = s->layout.parameters + k;
    for (const Place *p = s->layout.places; p < s->layout.places + s->layout.place_count; p++)
      if (p->offset != NOT_HELD && p->quantity->stands_for &&
          text_equal(p->quantity->stands_for, s->own_parameters.items[k]))
        offset = p->offset;
    add(b, s->own_parameters.items[k], CELL_REAL, offset);
  }
}

static void add_result(const Binder *b, const Place *place) {
  const Layout *layout = &b->results->shape.layout;
  const char *name = place->quantity->name;
  if (text_equal(name, "state"))
    add_state(b, layout->state);
  else if (text_equal(name, "turns"))
    add_turns_and_chart(b, layout->turns, layout->state);
  else if (text_equal(name, "parameters"))
    add_parameters(b);
  else
    add_quantity(b, place->quantity, place->offset);
  if (place->offset == AT_PARTICLE) add_swept(b);
}

static bool has_column(const Table *table, const char *name) {
  for (int c = 0; c < table->column_count; c++)
    if (text_equal(table->columns[c].name, name)) return true;
  return false;
}

enum { RELATIVE_ERROR_SINCE = 12 };

/* It also gives way to the error of an observable that is called relative_energy. */
static void add_relative_energy_error(const Binder *b) {
  const EnergyErrors errors = energy_errors_of(b->results);
  const char *name = "relative_energy_error";
  while (
      has_column(b->table, name = column_free_name(&b->results->arena, &b->results->shape, name)))
    name = arena_format(&b->results->arena, "%s_", name);
  add_column(b, (Column){.name = name,
                         .type = CELL_REAL,
                         .values = errors.error,
                         .form = OVER_SIZE,
                         .size = errors.energy,
                         .since = RELATIVE_ERROR_SINCE});
}

static void bind_particles(gyro_results *r) {
  const Binder b = by_particle(r, TABLE_PARTICLES, "particles");
  const Place *places = r->shape.layout.places, *end = places + r->shape.layout.place_count;
  const Names released = {RELEASED, COUNT_OF(RELEASED)};
  int newest = RELATIVE_ERROR_SINCE;
  for (int i = 0; i < released.count; i++)
    for (const Place *place = places; place < end; place++) {
      if (text_equal(place->quantity->name, RELEASED[i])) add_result(&b, place);
      newest = GREATER(newest, place->quantity->since);
    }
  for (int version = 0; version <= newest; version++) {
    for (const Place *place = places; place < end; place++) {
      const Quantity *q = place->quantity;
      if (q->is_result && q->since == version && place->offset != NOT_HELD &&
          names_find(released, q->name) < 0)
        add_result(&b, place);
    }
    if (version == RELATIVE_ERROR_SINCE) add_relative_energy_error(&b);
  }
}

static void bind_starts(gyro_results *r) {
  const Shape *s = &r->shape;
  const Binder b = by_particle(r, TABLE_STARTS, "starts");
  add(&b, "particle", CELL_INTEGER, AT_PARTICLE);
  add_swept(&b);
  const int angle = b.table->column_count + 1;
  add_state(&b, s->layout.start);
  if (shape_is_polar(s))
    b.table->columns[angle] =
        (Column){.name = s->state.items[1], .values = values_at(&b, s->layout.polar_start)};
  add_named(&b, s->own_parameters, s->layout.parameters);
  add_named(&b, s->scales, s->layout.scales);
  add_named(&b, s->chart, s->layout.start);
  if (shape_is_weighted(s)) add_quantity(&b, &WEIGHT, shape_offset(s, &WEIGHT));
}

/* Each is named for what it is a copy of, so the order of the record is no part of the format. */
static void add_rewind_copy(const Binder *b, int first) {
  const Shape *s = &b->results->shape;
  for (int k = 0; k < shape_extent(s, PER_CHANGING); k++) {
    const Place *place = shape_place(s, shape_changing(s, k));
    add_number(b,
               &(Quantity){.since = GREATER(place->quantity->since, REWIND_COPY.since),
                           .initial = place->quantity->initial},
               arena_format(&b->results->arena, "rewind_%s_%d", place->quantity->name,
                            shape_changing(s, k) - place->offset),
               first + k);
  }
}

/* The quantities that only resuming needs. */
static void bind_checkpoint(gyro_results *r) {
  const Binder b = by_particle(r, TABLE_CHECKPOINT, "checkpoint");
  const Layout *layout = &r->shape.layout;
  for (const Place *place = layout->places; place < layout->places + layout->place_count; place++) {
    const Quantity *q = place->quantity;
    const bool has_columns = !q->column || *q->column;
    if (q->is_result || !has_columns || place->offset == NOT_HELD) continue;
    if (q == &REWIND_COPY)
      add_rewind_copy(&b, place->offset);
    else
      add_quantity(&b, q, place->offset);
  }
  const Names integrals = r->shape.integrals;
  for (int i = 0; i < integrals.count; i++)
    add(&b, arena_format(&r->arena, "integral_of_%s", integrals.items[i]), CELL_REAL,
        layout->turns + shape_extent(&r->shape, PER_TURN) - integrals.count + i);
  for (int i = 0; i < r->shape.state.count; i++) {
    if (!is_hidden(&r->shape, i)) continue;
    add(&b, r->shape.state.items[i], CELL_REAL, layout->state + i);
    add(&b, arena_format(&r->arena, "first_%s", r->shape.state.items[i]), CELL_REAL,
        layout->start + i);
  }
}

static void bind_rows(gyro_results *r, int number) {
  const Shape *s = &r->shape;
  const RowTable *table = s->layout.row_tables[number];
  const RowLog *log = &r->rows[number];
  const Binder b = by_row(r, FIRST_ROW_TABLE + number, table->name, &log->values, log->count,
                          shape_row_width(s));
  b.table->since = table->since;
  for (const RowColumn *c = table->columns; c->quantity.name; c++) {
    if (c->quantity.extent == PER_VARIABLE)
      add_state(&b, c->at);
    else
      add_quantity(&b, &c->quantity,
                   c->at + (c->quantity.extent == PER_OBSERVABLE ? s->state.count : 0));
  }
  add_turns_and_chart(&b, shape_row_turns(s), ROW_STATE);
  for (const Place *p = s->layout.places; p < s->layout.places + s->layout.place_count; p++)
    if (p->quantity->is_in_rows && p->offset != NOT_HELD)
      add_quantity(&b, p->quantity, shape_row_extras(s) + shape_row_extra(s, p->quantity));
}

static const char *free_of_swept(gyro_results *r, const char *name) {
  return column_free_name(&r->arena, &(Shape){.inputs = r->shape.swept}, name);
}

static void add_later(const Binder *b, const char *name, CellType type, int index, int since) {
  add_column(b,
             (Column){free_of_swept(b->results, name), type, values_at(b, index), .since = since});
}

static void add_energy_columns(const Binder *b, int count, int first) {
  static const char *const NAMES[] = {ENERGY_COLUMNS(AS_NAME)};
  for (int i = 0; i < count && shape_loses_energy(&b->results->shape); i++)
    add_later(b, NAMES[i], CELL_REAL, first + i, 11);
}

static void bind_summary(gyro_results *r) {
#define AS_STATUS_COLUMN(id, name, column, failure) column,
  static const char *const NAMES[SUMMARY_QUANTILES] = {
      "point", "particles", STATUSES(AS_STATUS_COLUMN) SUMMARY_COLUMNS(AS_NAME)};
  enum { /* whose columns came later */
         COLLAPSED = SUMMARY_STATUSES + STATUS_STEP_COLLAPSED,
         THERMALISED = SUMMARY_STATUSES + STATUS_THERMALISED
  };
  static const char *const PARTS[] = {"", "_low", "_high"};
  const Binder b =
      by_row(r, TABLE_SUMMARY, "summary", &r->summary, r->shape.point_count, SUMMARY_WIDTH);
  b.table->derived = true;
  for (int i = 0; i < SUMMARY_QUANTILES; i++) {
    if (i != COLLAPSED && i != THERMALISED)
      add(&b, NAMES[i], i <= SUMMARY_STEPS ? CELL_INTEGER : CELL_REAL, i);
    if (i == SUMMARY_POINT) add_swept(&b);
  }
  for (int i = 0; i < 3 * QUANTILE_COUNT; i++)
    add(&b, arena_format(&r->arena, "breakdown_time_q%d%s", QUANTILE_PERCENTS[i / 3], PARTS[i % 3]),
        CELL_REAL, SUMMARY_QUANTILES + i);
  add_later(&b, NAMES[COLLAPSED], CELL_INTEGER, COLLAPSED, 8);
  static const char *const OF_WEIGHTS[] = {WEIGHT_COLUMNS(AS_NAME)};
  for (int i = 0; i < COUNT_OF(OF_WEIGHTS) && shape_is_weighted(&r->shape); i++)
    add(&b, free_of_swept(r, OF_WEIGHTS[i]), CELL_REAL, SUMMARY_WEIGHT + i);
  static const char *const OF_LOSS[] = {LOSS_COLUMNS(AS_NAME)};
  for (int i = 0; i < COUNT_OF(OF_LOSS); i++)
    add_later(&b, OF_LOSS[i], CELL_REAL, SUMMARY_LOSS + i, 10);
  add_later(&b, NAMES[THERMALISED], CELL_INTEGER, THERMALISED, 11);
  add_energy_columns(&b, SUMMARY_WIDTH - SUMMARY_ENERGY_LOSS, SUMMARY_ENERGY_LOSS);
}

/* In a table that came after format 1, a column gives way to a swept parameter. */
static const char *beside_swept(const Binder *b, const char *name) {
  return b->table->since ? free_of_swept(b->results, name) : name;
}

static void add_curve(const Binder *b, const char *const names[4]) {
  add_column(b, (Column){.name = "step",
                         .type = CELL_INTEGER,
                         .values = values_at(b, SURVIVAL_STEP),
                         .may_be_empty = shape_has_own_clock(&b->results->shape)});
  add(b, "time", CELL_REAL, SURVIVAL_TIME);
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
  add_energy_columns(&b, LOSS_WIDTH - LOSS_OF_ENERGY, LOSS_OF_ENERGY);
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
  bind_summary(r);
  bind_survival(r);
  bind_loss(r);
  sum_columns_bind(r);
  for (int i = 0; i < r->shape.layout.row_table_count; i++) bind_rows(r, i);
  r->table_count = FIRST_ROW_TABLE + r->shape.layout.row_table_count;
}

static void release_tables(gyro_results *r) { arena_release(&r->arena); }

gyro_status columns_check(Arena *arena, const Shape *shape, Names *names) {
  SCOPED(release_tables) gyro_results empty = {.shape = *shape};
  columns_bind(&empty);
  const char *twice = NULL;
  for (const Table *table = empty.tables; table < empty.tables + empty.table_count; table++) {
    Names own = {0};
    for (int c = 0; c < table->column_count; c++) {
      const char *name = arena_copy(arena, table->columns[c].name);
      if (names_find(own, name) >= 0) twice = name;
      names_add(arena, &own, name);
    }
    if (table == &empty.tables[TABLE_PARTICLES] || table >= &empty.tables[FIRST_ROW_TABLE])
      names_add_all(arena, names, own);
  }
  return twice ? REFUSE("'%s' is also the name of a column of the results; give it another", twice)
               : GYRO_OK;
}
