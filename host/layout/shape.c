#include "layout/shape.h"

static const Quantity PARTICLE = {"particle", .use = USED_AS_HEAD, .type = CELL_INTEGER,
                                  .is_result = true};
static const Quantity STATUS = {"status", .use = USED_AS_HEAD, .type = CELL_STATUS,
                                .is_result = true};
static const Quantity STEPS = {"steps",
                               .time_column = "time",
                               .timed_by = &TIME,
                               .use = USED_AS_HEAD,
                               .type = CELL_INTEGER,
                               .is_result = true};

static const Quantity STATE = {"state", .extent = PER_VARIABLE, .use = USED_AS_ORBIT,
                               .is_result = true};
static const Quantity TURNS = {"turns", .extent = PER_TURN, .use = USED_AS_ORBIT,
                               .is_result = true};
/* These two have no columns but those of the table `starts`. */
static const Quantity START = {"start", "", .extent = PER_VARIABLE, .use = USED_AS_ORBIT};
static const Quantity POLAR_START = {"polar_start", "", .extent = ONE_IF_POLAR,
                                     .use = USED_AS_ORBIT};
static const Quantity PARAMETERS = {"parameters", "%s", .extent = PER_OWN_PARAMETER,
                                    .use = USED_AS_ORBIT, .is_result = true};
static const Quantity SCALES = {"scales", "%s", .extent = PER_SCALE, .use = USED_AS_ORBIT,
                                .is_result = true};
static const Quantity MEMORY = {"memory", "memory_%s", .extent = PER_MEMORY, .use = USED_AS_ORBIT};

const Quantity UNDEFINED = {"undefined", .since = 2};
const Quantity WEIGHT = {"weight", .use = USED_AT_HOME, .is_result = true, OF_THE_ENSEMBLE};
const Quantity RELATIVE_WEIGHT = {"relative_weight", OF_THE_ENSEMBLE};

void layout_begin(Shape *s) {
  static const Quantity *const ALWAYS[] = {[AT_PARTICLE] = &PARTICLE,
                                           [AT_STATUS] = &STATUS,
                                           [AT_STEPS] = &STEPS,
                                           &STATE,
                                           &TURNS,
                                           &START,
                                           &POLAR_START,
                                           &PARAMETERS,
                                           &SCALES,
                                           &MEMORY};
  s->layout = (Layout){0};
  for (int i = 0; i < COUNT_OF(ALWAYS); i++) layout_add(s, ALWAYS[i], true);
}

void layout_add(Shape *s, const Quantity *quantity, bool is_held) {
  s->layout.places[s->layout.place_count++] = (Place){quantity, is_held ? 0 : NOT_HELD};
}

void layout_add_rows(Shape *s, const RowTable *table) {
  for (int i = 0; i < s->layout.row_table_count; i++)
    if (s->layout.row_tables[i] == table) return;
  s->layout.row_tables[s->layout.row_table_count++] = table;
}

static void place_all(Shape *s, Use use) {
  Layout *layout = &s->layout;
  for (Place *place = layout->places; place < layout->places + layout->place_count; place++) {
    if (place->offset == NOT_HELD || place->quantity->use != use) continue;
    place->offset = layout->width;
    layout->width += shape_extent(s, place->quantity->extent);
  }
}

void layout_end(Shape *s) {
  Layout *layout = &s->layout;
  place_all(s, USED_AS_HEAD);
  place_all(s, USED_EVERY_STEP);
  layout->frequent_end = layout->width;
  place_all(s, USED_SELDOM);
  place_all(s, USED_AS_ORBIT);
  layout->state = shape_offset(s, &STATE);
  layout->turns = shape_offset(s, &TURNS);
  layout->start = shape_offset(s, &START);
  layout->polar_start = shape_offset(s, &POLAR_START);
  layout->parameters = shape_offset(s, &PARAMETERS);
  layout->scales = shape_offset(s, &SCALES);
  layout->memory = shape_offset(s, &MEMORY);
  place_all(s, USED_AT_HOME);
}

int shape_changing(const Shape *s, int k) {
  const int before_start = s->layout.start - AT_STATUS;
  return k < before_start ? AT_STATUS + k : s->layout.memory + k - before_start;
}

int shape_offset(const Shape *s, const Quantity *quantity) {
  for (int i = 0; i < s->layout.place_count; i++)
    if (s->layout.places[i].quantity == quantity) return s->layout.places[i].offset;
  return NOT_HELD;
}

int shape_extent(const Shape *s, Extent extent) {
  switch (extent) {
  case ONE_IF_DRIVEN: return s->driven;
  case ONE_IF_POLAR: return shape_is_polar(s);
  case PER_VARIABLE: return s->state.count;
  case PER_OBSERVABLE: return s->observables.count;
  case PER_TURN: return s->angles.count + shape_is_polar(s) + s->integrals.count;
  case PER_MOMENT: return s->state.count + shape_extent(s, PER_TURN) + 2;
  case PER_OWN_PARAMETER: return s->own_parameters.count;
  case PER_SCALE: return s->scales.count;
  case PER_MEMORY: return s->memory;
  case PER_TANGENT_MEMORY: return s->tangent_memory;
  case PER_CHANGING: return s->layout.start - AT_STATUS + s->memory;
  default: return 1;
  }
}

const Place *shape_place(const Shape *s, int offset) {
  const Place *p = s->layout.places;
  while (p->offset == NOT_HELD || offset < p->offset ||
         offset >= p->offset + shape_extent(s, p->quantity->extent))
    p++;
  return p;
}

int shape_row_table(const Shape *s, const RowTable *table) {
  int number = 0;
  while (s->layout.row_tables[number] != table) number++;
  return number;
}

int shape_row_extra(const Shape *s, const Quantity *quantity) {
  int before = 0;
  for (int i = 0; i < s->layout.place_count && s->layout.places[i].quantity != quantity; i++)
    before += s->layout.places[i].quantity->is_in_rows && s->layout.places[i].offset != NOT_HELD;
  return before;
}

BatchView shape_view(const Shape *s) {
  const Layout *layout = &s->layout;
  BatchView view = {.rules = s->rules,
                    .input_count = s->input_count,
                    .first_position = layout->state + s->first_position,
                    .first_start_position = layout->start + s->first_position,
                    .positions = s->positions,
                    .first_scale = s->scales.count ? layout->scales : 0};
  for (const Place *p = layout->places; p < layout->places + layout->place_count; p++)
    if (p->quantity->tallied && p->offset != NOT_HELD)
      view.tallied[p->quantity->tallied] = p->offset;
  return view;
}
