#include "particle/boundary.h"

#include "particle/measures.h"

#include <math.h>

enum { TOKAMAK_POINTS = 256, STELLARATOR_POINTS = 96, STELLARATOR_PLANES = 32 };

void boundary_describe(const Plan *plan, Text *text) {
  SCOPED(measurer_release) Measurer edge = {0};
  measurer_begin(&edge, plan, plan->chart->edge);
  const bool is_tokamak = plan->chart->is_cylindrical;
  const int planes = is_tokamak ? 1 : STELLARATOR_PLANES,
            points = is_tokamak ? TOKAMAK_POINTS : STELLARATOR_POINTS;
  for (int plane = 0; edge.is_sound && plane < planes; plane++) {
    const double toroidal = 2 * M_PI * plane / (planes * GREATER(plan->field.periods, 1));
    text_add_number(text, toroidal);
    for (int point = 0; point < points; point++)
      for (int k = 0; k < MOST_MEASURED; k++) {
        const double place[PLACES] = {1, 2 * M_PI * point / points, toroidal};
        text_add(text, " ");
        text_add_number(text, round(1e6 * measure_at(&edge, k, place)) / 1e6);
      }
    text_add(text, "\n");
  }
}
