/* The turning points of the system's `bounce`, and the mean frequencies between them. */
#include "diagnostic/diagnostic.h"
#include "method/angles.h"
#include "method/triggers.h"

#define OF_BOUNCES .since = 10, .is_of_new_setting = true
static const Quantity BOUNCES = {"bounces", .type = CELL_INTEGER, .is_result = true, OF_BOUNCES};
static const Quantity BOUNCE_FREQUENCY = {"bounce_frequency", .is_result = true, .initial = NAN,
                                          OF_BOUNCES};
static const Quantity PRECESSION = {"precession_frequency", .is_result = true, .initial = NAN,
                                    OF_BOUNCES};
static const Quantity POLOIDAL_PRECESSION = {"poloidal_precession_frequency", .is_result = true,
                                             .initial = NAN, OF_BOUNCES};
/* The formula's sign since the last bounce; and under a fast motion, the phase for which it has
 * had the other. */
static const Quantity SIDE = {"bounce_side", .use = USED_EVERY_STEP, OF_BOUNCES};
static const Quantity PHASE = {"bounce_phase", .use = USED_EVERY_STEP, OF_BOUNCES};
/* Where the first bounce was seen, and the last of the same sense: see the kernel. */
static const Quantity FIRST = {"first_bounce", "first_bounce_%s", .extent = PER_MOMENT, OF_BOUNCES};
static const Quantity LAST = {"last_bounce", "last_bounce_%s", .extent = PER_MOMENT, OF_BOUNCES};

enum { MOST_ANGLES = 2 };

static bool is_wanted(const Plan *plan) {
  return plan->options.statistics && plan->system.bounce.text;
}

static bool omits(const Plan *plan, const Quantity *quantity) {
  if (quantity == &PHASE) return !plan->system.fast_frequency.text;
  return (quantity == &PRECESSION && plan->model.precessions < 1) ||
         (quantity == &POLOIDAL_PRECESSION && plan->model.precessions < 2);
}

/* An observable has been computed already. */
static Expr seen_or_computed(const Model *m, Expr formula) {
  const System *s = m->system;
  for (int i = 0; i < s->observables.count; i++)
    if (same_expr(s->definitions[names_find(s->defined, s->observables.items[i])].value, formula))
      return variable(m->space.g, GROUP_B, i);
  return formula;
}

static gyro_status derive(Plan *plan) {
  Model *m = &plan->model;
  System *s = &plan->system;
  Expr bounce, angles[MOST_ANGLES] = {{0}};
  TRY(parse_formula(&s->scope, s->bounce, &bounce));
  TRY(check_state_used(m, plan->method, s->bounce, bounce));
  if (!reads_group(&s->graph, GROUP_A, 1, &bounce) || reads_group(&s->graph, GROUP_B, 1, &bounce))
    return REFUSE_AT(s->bounce, "'bounce' must depend on the state, and on no integral");
  if (s->precession.text)
    TRY(parse_formulas(&s->scope, s->precession, MOST_ANGLES, angles, &m->precessions));
  for (int i = 0; i < m->precessions; i++)
    TRY(check_state_used(m, plan->method, s->precession, angles[i]));
  use_whole_angles(m, MOST_ANGLES, angles);
  const Expr fast = s->fast_frequency.text ? seen_or_computed(m, m->fast_frequency) : number(0);
  model_add_written(m, "bounce_seen", 2, 1, (Expr[]){seen_or_computed(m, bounce)});
  model_add_written(m, "bounce_fast_frequency", 2, 1, &fast);
  model_add_written(m, "bounce_value", 1, 1, &bounce);
  model_add_written(m, "precession_angles", 2, MOST_ANGLES, angles);
  return GYRO_OK;
}

const Diagnostic BOUNCES_DIAGNOSTIC = {
    .name = "bounces",
    .hooks = {[ON_START] = true, [ON_STEP] = true, [ON_END] = true},
    .is_wanted = is_wanted,
    .quantities = {&BOUNCES, &BOUNCE_FREQUENCY, &PRECESSION, &POLOIDAL_PRECESSION, &SIDE, &PHASE,
                   &FIRST, &LAST},
    .omits = omits,
    .derive = derive,
};
