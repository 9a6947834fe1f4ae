/* An interpolant: Hermite's cubic in the variables that follow the flow, and a line in the others.
 */
#ifndef GYROMAP_HERMITE_H
#define GYROMAP_HERMITE_H
#include "particle/segment.h"

CONSTANT(FOLLOWS_FLOW, FOLLOWS_FLOW <= FLOWING); /* variables, from the first */
GENERATED(slope, 1, FOLLOWS_FLOW);               /* (state): dt times their right-hand side */

typedef struct {
  real first_bend[FOLLOWS_FLOW + 1], last_bend[FOLLOWS_FLOW + 1];
} Interpolant;

FUNCTION void interpolant_begin(Interpolant *way, const Segment *s) {
  slope(s->u, segment_time(s, splat(0)), s->from, way->first_bend);
  slope(s->u, segment_time(s, splat(1)), s->to, way->last_bend);
  EACH (i, FOLLOWS_FLOW) {
    const real chord = s->to[i] - s->from[i];
    const real first = s->span * way->first_bend[i] - chord,
               last = chord - s->span * way->last_bend[i];
    way->first_bend[i] = choose(is_finite(first + last), first, splat(0));
    way->last_bend[i] = choose(is_finite(first + last), last, splat(0));
  }
}

FUNCTION void interpolate(const Interpolant *way, const Segment *s, real fraction, real *point) {
  const real rest = 1.0 - fraction;
  point_on_chord(s, fraction, point);
  EACH (i, FOLLOWS_FLOW)
    point[i] = real_fma(fraction * rest,
                        real_fma(rest, way->first_bend[i], fraction * way->last_bend[i]), point[i]);
}

#endif
