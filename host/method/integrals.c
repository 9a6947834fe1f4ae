#include "method/integrals.h"

#include "formula/removable.h"
#include "method/angles.h"
#include "method/parts.h"
#include "method/triggers.h"

enum { FEWEST_INTEGRAL_NODES = 4 };

static Expr integral_of(const Model *m, int i) {
  return variable(m->space.g, GROUP_B, m->first_integral + i);
}

void name_integrals(Model *m) {
  const System *s = m->system;
  m->first_integral = m->angle_count + (s->polar.count > 0);
  for (int i = 0; i < s->integrals.count; i++)
    s->definitions[names_find(s->defined, s->integrals.items[i])].value = integral_of(m, i);
}

gyro_status check_has_no_integral(const Model *m, const char *what, LocatedText text,
                                  Expr formula) {
  const Names names = m->system->integrals;
  for (int i = 0; i < names.count; i++)
    if (depends_on(m->space.g, integral_of(m, i), 1, &formula))
      return REFUSE_AT(formula_place_of(text, names.items[i]),
                       "%s cannot depend on the integral '%s'", what, names.items[i]);
  return GYRO_OK;
}

gyro_status add_integrands(Model *m, const Method *method) {
  System *s = m->system;
  const int count = s->integrals.count, nodes = GREATER(m->order, FEWEST_INTEGRAL_NODES);
  if (!count) return GYRO_OK;
  m->turn_rates = NEW(m->space.arena, Expr, m->first_integral + count);
  Expr *rates = m->turn_rates + m->first_integral;
  for (int i = 0; i < count; i++) {
    TRY(parse_formula(&s->scope, s->integrands[i], &rates[i]));
    TRY(check_state_used(m, method, s->integrands[i], rates[i]));
    TRY(check_has_no_integral(m, "an integrand", s->integrands[i], rates[i]));
    remove_singularities(m->space.g, 1, &rates[i]);
    use_whole_angles(m, 1, &rates[i]);
    rates[i] = multiply(m->space.g, s->scales_time ? m->time_rate : m->dt, rates[i]);
  }
  model_add_written(m, "integrands", 2, count, rates);
  model_add_constant(m, "INTEGRAL_NODES", nodes);
  add_gauss_tables(m, "INTEGRAL_NODE", "INTEGRAL_WEIGHT", nodes);
  return GYRO_OK;
}
