/* The public functions that evaluate an equilibrium, through the formulas that a run would use. */
#include "base/guard.h"
#include "field/boozer_shape.h"
#include "particle/catalogue.h"
#include "particle/field_system.h"
#include "particle/forces.h"

#include <stdlib.h>
#include <string.h>

struct gyro_field {
  Plan plan;
  Locator locator; /* in Boozer coordinates, once it is needed */
};

void gyro_field_release(gyro_field *field) {
  if (field) plan_release(&field->plan);
  free(field);
}

static void release_unless_taken(gyro_field **field) { gyro_field_release(*field); }

gyro_status gyro_field_open(const gyro_study *study, gyro_field **field) {
  if (!study || !field || !study_find(study, SET_FIELD))
    return REFUSE("gyro_field_open needs a study with a field, and a place for the field");
  *field = NULL;
  GUARD(GYRO_FAILED);
  SCOPED(release_unless_taken) gyro_field *opened = memory_new(1, sizeof *opened);
  opened->plan.particle = PARTICLE_MODELS[0];
  TRY(field_system_load(&opened->plan, study));
  *field = opened;
  opened = NULL;
  return GYRO_OK;
}

const char *gyro_field_system(const gyro_field *field) {
  return field ? field->plan.system.text : NULL;
}

/* Formulas of the starts' coordinates, which in a cylindrical chart are R, Z and phi. */
static gyro_status read_formulas(System *s, const Plan *plan, const char *text, int width,
                                 Expr *formulas) {
  const Equilibrium *e = &plan->field;
  const Fact sizes[] = {{"minor_radius", e->size.minor_radius},
                        {"mean_field", e->size.mean_field},
                        {"axis_field", e->size.axis_field},
                        {"volume", e->size.volume}};
  TRY(system_copy(s, &plan->system));
  TRY(system_enter_polar(s));
  for (int i = 0; i < COUNT_OF(sizes); i++) system_define(s, sizes[i].name, number(sizes[i].value));
  Expr label;
  TRY(system_formula(s, with_present_place(&s->arena, s, e->chart, e->chart->places[PLACE_LABEL]),
                     &label));
  system_define(s, "flux_label", label);
  const LocatedText whole = {with_present_place(&s->arena, s, e->chart, text), "the formula", 0, 1};
  int found;
  TRY(parse_formulas(&s->scope, whole, width, formulas, &found));
  if (found != width) return REFUSE("%d formulas were expected, and %d were given", width, found);
  return check_is_of_position(s, whole, width, formulas);
}

/* Turns points of one of the two kinds into states. */
typedef struct {
  const Locator *locator;
  bool is_cylindrical, needs_rays;
  Expr position[2]; /* R and Z, from a label and an angle */
  Evaluator rays;
  double *label, *angle; /* among the inputs */
} Placing;

static void place(const Placing *p, const double *point, const double *inputs, double *state) {
  const double cylindrical[] = {point[0], point[2], point[1]};
  memcpy(state, p->is_cylindrical ? cylindrical : point, sizeof cylindrical);
  if (p->locator) locate(p->locator, cylindrical, state);
  if (!p->is_cylindrical && !(point[0] >= 0 && point[0] <= 1)) state[0] = state[1] = state[2] = NAN;
  if (!p->needs_rays) return;
  *p->label = state[0], *p->angle = state[1];
  evaluator_run(&p->rays, (const double *[GROUP_COUNT]){inputs});
  for (int i = 0; i < 2; i++) state[i] = evaluator_value(&p->rays, p->position[i]);
}

static gyro_status begin_placing(gyro_field *field, System *s, const char *coordinates,
                                 double *inputs, Placing *p) {
  const FieldChart *chart = field->plan.chart;
  const char *own = names_join(&s->arena, (Names){(const char **)chart->places, PLACES});
  p->is_cylindrical = text_equal(coordinates, "R, phi, Z");
  if (!p->is_cylindrical && !text_equal(coordinates, own))
    return REFUSE("a point of %s is given by R, phi, Z or by %s, and not by %.64s", chart->files,
                  own, coordinates);
  if (p->is_cylindrical && !chart->is_cylindrical) {
    if (!field->locator.e) field->locator = locator_new(&field->plan.arena, &field->plan.field);
    p->locator = &field->locator;
  }
  p->needs_rays = !p->is_cylindrical && chart->is_cylindrical;
  if (!p->needs_rays) return GYRO_OK;
  for (int i = 0; i < 2; i++) TRY(parse_formula(&s->scope, s->starts[i], &p->position[i]));
  p->rays = evaluator_new(&s->arena, &s->graph, 2, p->position);
  p->label = inputs + INPUT_PARAMETERS + names_find(s->parameters, chart->places[PLACE_LABEL]);
  p->angle = inputs + INPUT_PARAMETERS + names_find(s->parameters, chart->places[PLACE_POLOIDAL]);
  return GYRO_OK;
}

gyro_status gyro_field_evaluate(gyro_field *field, const char *formulas, int width,
                                const char *coordinates, int64_t count, const double *points,
                                double *values) {
  if (!field || !formulas || !coordinates || width < 1 || width > MAX_OBSERVABLES || count < 0 ||
      (count && (!points || !values)))
    return REFUSE("gyro_field_evaluate needs a field, 1 to %d formulas, coordinates and two arrays",
                  MAX_OBSERVABLES);
  GUARD(GYRO_FAILED);
  SCOPED(system_release) System s = {0};
  Expr read[MAX_OBSERVABLES];
  Placing placing = {0};
  double inputs[INPUT_PARAMETERS + MAX_PARAMETERS] = {0}, state[MAX_STATE] = {0};
  TRY(read_formulas(&s, &field->plan, formulas, width, read));
  memcpy(inputs + INPUT_PARAMETERS, s.defaults, MAX_PARAMETERS * sizeof(double));
  TRY(begin_placing(field, &s, coordinates, inputs, &placing));
  const Evaluator evaluator = evaluator_new(&s.arena, &s.graph, width, read);
  for (int64_t i = 0; i < count; i++) {
    place(&placing, points + PLACES * i, inputs, state);
    evaluator_run(&evaluator, (const double *[GROUP_COUNT]){inputs, state});
    for (int k = 0; k < width; k++) values[i * width + k] = evaluator_value(&evaluator, read[k]);
  }
  return GYRO_OK;
}
