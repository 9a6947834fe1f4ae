/* The integrals at a fraction of a step. Each is a polynomial that joins its values at the two
 * ends, and whose slope is the integrand's on the step's interpolant, but for a constant. */
#ifndef GYROMAP_PARTIAL_INTEGRALS_H
#define GYROMAP_PARTIAL_INTEGRALS_H
#include "methods/method.h"
#include "particle/integrals.h"
#include "solvers/deviation.h"

#if INTEGRALS
CONSTANT(INTEGRAL_NODES, INTEGRAL_NODES > 1);
TABLE(INTEGRAL_NODE, INTEGRAL_NODES);
TABLE(INTEGRAL_WEIGHT, INTEGRAL_NODES);

typedef struct {
  real whole[INTEGRALS]; /* over the segment, by these nodes */
  real deviation[(INTEGRAL_NODES - 1) * INTEGRALS];
} PartialIntegrals;

FUNCTION void fit_integrals(PartialIntegrals *fit, const Interpolant *interpolant,
                            const Segment *s) {
  EACH (i, INTEGRALS) fit->whole[i] = splat(0);
  EACH_OF_MANY (i, (INTEGRAL_NODES - 1) * INTEGRALS) fit->deviation[i] = splat(0);
  EACH_ROLLED (j, INTEGRAL_NODES) {
    const real fraction = splat(INTEGRAL_NODE[j]);
    real point[STATE], rates[INTEGRALS];
    interpolate(interpolant, s, fraction, point);
    integrands_near(s->u, segment_time(s, fraction), s->from, s->turns, point, rates);
    EACH (i, INTEGRALS) {
      rates[i] *= 0.5 * INTEGRAL_WEIGHT[j] * s->span;
      fit->whole[i] += 2.0 * rates[i];
    }
    add_node_to_deviation(INTEGRAL_NODES - 1, INTEGRALS, fraction, rates, fit->deviation);
  }
}

FUNCTION void integrals_at(const PartialIntegrals *fit, const Segment *s, real fraction,
                           real *turns) {
  EACH (k, INTEGRALS) {
    const int i = FIRST_INTEGRAL + k;
    turns[i] = real_fma(fraction, s->end_turns[i] - s->turns[i], s->turns[i]);
  }
  add_deviation(INTEGRAL_NODES - 1, INTEGRALS, fit->deviation, fraction, turns + FIRST_INTEGRAL);
}
#endif

#endif
