#include "results/energy_errors.h"

#include "abi/plasma.h"

#include <math.h>

EnergyErrors energy_errors_of(const gyro_results *r) {
  const int kinetic = names_find(r->shape.observables, "kinetic_energy_now");
  const Strided error = results_named(r, "energy_error", 0),
                dragged = results_named(r, "dragged_energy", 0);
  const bool collides = shape_collides(&r->shape);
  if (kinetic < 0 || !(r->shape.has_wall || collides))
    return (EnergyErrors){
        error, {results_named(r, "start_energy", 0), strided_empty(), 1}, dragged};
  return (EnergyErrors){error,
                        {results_named(r, collides ? "largest_value" : "first_value", kinetic),
                         results_named(r, "last_value", kinetic), JOULES_PER_EV},
                        dragged};
}

double error_hidden_by_drag(const EnergyErrors *e, int64_t i) {
  static const double SHARE = 0.01;
  return SHARE * fmax(strided_at(e->dragged, i), 0);
}

double relative_energy_error(const EnergyErrors *e, int64_t i) {
  return strided_at(e->error, i) / size_at(&e->energy, i);
}
