#include "results/energy_errors.h"

#include "base/text.h"
#include "field/chart.h"

#include <math.h>

/* The diagnostics that describe them come after the results. */
static Strided quantity_named(const gyro_results *r, const char *name, int k) {
  const Place *place = r->shape.layout.places;
  while (!text_equal(place->quantity->name, name)) place++;
  return results_quantity(r, place->quantity, k);
}

EnergyErrors energy_errors_of(const gyro_results *r) {
  const int kinetic = names_find(r->shape.observables, "kinetic_energy_now");
  const Strided error = quantity_named(r, "energy_error", 0);
  if (kinetic < 0 || !r->shape.has_wall)
    return (EnergyErrors){error, quantity_named(r, "start_energy", 0), strided_empty(), 1};
  return (EnergyErrors){error, quantity_named(r, "first_value", kinetic),
                        quantity_named(r, "last_value", kinetic), JOULES_PER_EV};
}

double relative_energy_error(const EnergyErrors *e, int64_t i) {
  return strided_at(e->error, i) /
         (e->unit * fmax(fabs(strided_at(e->first, i)), strided_at(e->last, i)));
}
