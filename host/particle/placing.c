#include "particle/placing.h"

#include "field/boozer_shape.h"
#include "particle/source.h"

#include <string.h>

typedef struct {
  Placer placer;
  Locator locator;
  char failure[128];
} Markers;

/* The places of s, theta and zeta hold R, Z and phi. */
static bool locate_marker(Placer *placer, StartValues values) {
  Markers *markers = (Markers *)placer;
  double given[PLACES];
  memcpy(given, values.state, sizeof given);
  locate(&markers->locator, given, values.state);
  if (isfinite(values.state[0])) return true;
  if (values.particle < 0) {
    memcpy(values.state, (double[PLACES]){0.25}, sizeof given);
    return true;
  }
  placer->failure = markers->failure;
  snprintf(markers->failure, sizeof markers->failure,
           "is outside the plasma, at R = %g m, phi = %g and Z = %g m", given[0], given[2],
           given[1]);
  return false;
}

static bool takes_markers(const Plan *plan) {
  return !plan->chart->is_cylindrical && plan->system.polar.count && plan->particle;
}

/* A run that observes these leaves their columns in a table that starts another. */
void placing_pass_over(Arena *arena, Names *columns) {
  static const char *OBSERVED[] = {"kinetic_energy_now_error", "kinetic_energy_now_end",
                                   "pitch_now_error", "pitch_now_end"};
  names_add_all(arena, columns, (Names){OBSERVED, COUNT_OF(OBSERVED)});
}

void placing_name_starts(Plan *plan) {
  static const char *CYLINDRICAL[] = {"R", "Z", "phi"};
  if (plan->particle && plan->particle->name_starts) plan->particle->name_starts(plan);
  if (!takes_markers(plan)) return;
  const Names state = {plan->shape.state.items, PLACES};
  for (int i = 0; i < PLACES; i++)
    if (names_find(plan->system.parameters, CYLINDRICAL[i]) >= 0) return;
  plan->starts.aliases = (Aliases){{CYLINDRICAL, PLACES},
                                   state,
                                   {state.items[0], state.items[1], state.items[2]},
                                   .needs_all = true};
}

gyro_status placing_add(Plan *plan) {
  if (takes_markers(plan) && plan->starts.aliases.in_use) {
    Markers *markers = NEW(&plan->arena, Markers, 1);
    markers->placer = (Placer){locate_marker, .count = PLACES, .sets = {0, 1, 2}};
    markers->locator = locator_new(&plan->arena, &plan->field);
    derived_add_placer(&plan->starts.derived, &markers->placer,
                       (LocatedText){"R, phi and Z", plan->system.name, 0, 1}, number(0), true);
  }
  if (study_find(plan->study, SET_SOURCE)) TRY(source_add(plan));
  return plan->particle && plan->particle->place ? plan->particle->place(plan) : GYRO_OK;
}
