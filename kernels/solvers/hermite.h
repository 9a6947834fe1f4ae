/* An interpolant: Hermite's cubic in the variables that follow the flow, and a line in the others.
 */
#ifndef GYROMAP_HERMITE_H
#define GYROMAP_HERMITE_H
#include "particle/segment.h"

CONSTANT(FOLLOWS_FLOW, FOLLOWS_FLOW <= FLOWING); /* variables, from the first */
GENERATED(slope, 1, FOLLOWS_FLOW);               /* (state): dt times their right-hand side */

/* By how much the slope at each end exceeds that of the chord. */
typedef struct {
  real first_excess[FOLLOWS_FLOW + 1], last_excess[FOLLOWS_FLOW + 1];
} Interpolant;

FUNCTION void interpolant_begin(Interpolant *interpolant, const Segment *s) {
  slope(s->u, segment_time(s, splat(0)), s->from, interpolant->first_excess);
  slope(s->u, segment_time(s, splat(1)), s->to, interpolant->last_excess);
  EACH (i, FOLLOWS_FLOW) {
    const real chord = s->to[i] - s->from[i];
    const real first = s->span * interpolant->first_excess[i] - chord,
               last = chord - s->span * interpolant->last_excess[i];
    interpolant->first_excess[i] = choose(is_finite(first + last), first, splat(0));
    interpolant->last_excess[i] = choose(is_finite(first + last), last, splat(0));
  }
}

FUNCTION void interpolate(const Interpolant *interpolant, const Segment *s, real fraction,
                          real *point) {
  const real rest = 1.0 - fraction;
  point_on_chord(s, fraction, point);
  EACH (i, FOLLOWS_FLOW)
    point[i] = real_fma(
        fraction * rest,
        real_fma(rest, interpolant->first_excess[i], fraction * interpolant->last_excess[i]),
        point[i]);
}

#endif
