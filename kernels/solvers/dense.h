/* An interpolant of the method's own order. It is the polynomial of that degree that joins the two
 * states, and whose slope is the flow's at as many Gauss nodes, but for a constant. Variables that
 * do not follow the flow take a line. */
#ifndef GYROMAP_DENSE_H
#define GYROMAP_DENSE_H
#include "particle/segment.h"
#include "solvers/deviation.h"
#include "solvers/stages.h"

CONSTANT(ORDER, ORDER >= 2 && ORDER % 2 == 0);
GENERATED(slope, 1, FLOWING); /* (state): dt times the right-hand side */
TABLE(DENSE_NODE, ORDER);
TABLE(DENSE_WEIGHT, ORDER);

#if !SINGLE_PRECISION || defined(single_slope_OUTPUTS) /* where the stages are of the flow */
STAGE_FUNCTION void stage_slope(const real *u, real time, const coarse *point, coarse *k) {
  COARSE(slope)(u, time, point, k);
}
#endif

/* Each sweep gains an order. Half as many again serve the longest steps that are trusted. */
enum { DENSE_SWEEPS = 3 * ORDER / 2, COEFFICIENTS = (ORDER - 1) * FLOWING };

typedef struct {
  real coefficients[COEFFICIENTS];
} Interpolant;

SEPARATE_FUNCTION void fit_deviation(const real *u, real time, real duration, const real *from,
                                     const real *to, real span, real *coefficients) {
  EACH_OF_MANY (i, COEFFICIENTS) coefficients[i] = splat(0);
  EACH_ROLLED (sweep, DENSE_SWEEPS) {
    real better[COEFFICIENTS];
    EACH_OF_MANY (i, COEFFICIENTS) better[i] = splat(0);
    EACH_ROLLED (j, ORDER) {
      const real fraction = splat(DENSE_NODE[j]);
      real point[FLOWING], flow[FLOWING];
      EACH (i, FLOWING) point[i] = real_fma(fraction, to[i] - from[i], from[i]);
      add_deviation(ORDER - 1, FLOWING, coefficients, fraction, point);
      slope(u, real_fma(fraction, duration, time), point, flow);
      EACH (i, FLOWING) flow[i] = 0.5 * DENSE_WEIGHT[j] * real_fms(span, flow[i], to[i] - from[i]);
      add_node_to_deviation(ORDER - 1, FLOWING, fraction, flow, better);
    }
    /* The curve to a stop may leave the flow's domain. It then keeps its last coefficients. */
    real sum = splat(0);
    EACH_OF_MANY (i, COEFFICIENTS) sum += better[i];
    assign_reals(COEFFICIENTS, is_finite(sum), better, coefficients);
  }
}

FUNCTION void interpolant_begin(Interpolant *interpolant, const Segment *s) {
  fit_deviation(s->u, segment_time(s, splat(0)), SCALES_TIME ? splat(0) : s->span * s->dt, s->from,
                s->to, s->span, interpolant->coefficients);
}

FUNCTION void interpolate(const Interpolant *interpolant, const Segment *s, real fraction,
                          real *point) {
  point_on_chord(s, fraction, point);
  add_deviation(ORDER - 1, FLOWING, interpolant->coefficients, fraction, point);
}

#endif
