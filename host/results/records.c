/* The part of results.h that looks into the particles' records. */
#include "results/results.h"

#include <string.h>

BatchView results_view(const gyro_results *r) {
  BatchView view = shape_view(&r->shape);
  view.records = r->records.data;
  view.points = r->points.data;
  view.stride = shape_particles(&r->shape);
  return view;
}

Strided results_quantity(const gyro_results *r, const Quantity *quantity, int k) {
  const int offset = shape_offset(&r->shape, quantity);
  if (offset == NOT_HELD) return strided_empty();
  return (Strided){r->records.data ? results_at(r, offset + k) : NULL, 1};
}

Strided results_named(const gyro_results *r, const char *quantity, int k) {
  const Place *place = r->shape.layout.places;
  while (strcmp(place->quantity->name, quantity) != 0) place++;
  return results_quantity(r, place->quantity, k);
}
