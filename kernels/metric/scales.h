/* A particle's scales, in which the Lorentz map takes its metric and measures its solve. They come
 * from its start, from the system file, or from a pilot orbit, in that order, and are set once. */
#ifndef GYROMAP_SCALES_H
#define GYROMAP_SCALES_H
#include "particle/particles.h"

#if CHOOSES_SCALES
#if COUPLED_BLOCKS
#include "metric/refine.h"
#else
#include "metric/balance.h"
#endif

/* The metric ignores a common factor. It is set so that the widest motion is one scale. */
FUNCTION void normalise_scales(const Pilot *pilot, const real *given, real *scale) {
  real widest = splat(0);
  mask pinned = no_lanes();
  EACH_ROLLED (i, SCALES) {
    widest = real_max(pilot->extent[i] / scale[i], widest);
    pinned = either(pinned, less(splat(0), given[i]));
  }
  EACH_ROLLED (i, SCALES)
    assign(except(less(splat(0), widest), pinned), &scale[i], widest * scale[i]);
}

COLD_FUNCTION void choose_scales(Particles *p, const real *given, real *scale) {
  Pilot pilot;
  run_pilot(&pilot, p);
  balance_scales(&pilot, p->live, given, scale);
#if COUPLED_BLOCKS
  refine_scales(&pilot, p->live, given, scale);
#endif
  normalise_scales(&pilot, given, scale);
}
#endif

FUNCTION real positive_or(real value, real otherwise) {
  return choose(both(less(splat(0), value), is_finite(value)), value, otherwise);
}

FUNCTION void set_scales(Particles *p) {
  real given[SCALES + 1], chosen[SCALES + 1], *scale = p->in + FIRST_SCALE;
  mask wanted = no_lanes();
  file_scales(p->u, start_time(p->in), p->state, given);
  EACH (i, SCALES) {
    chosen[i] = given[i] = positive_or(scale[i], positive_or(given[i], splat(0)));
    wanted = either(wanted, both(p->live, equal(given[i], splat(0))));
  }
#if CHOOSES_SCALES
  if (any(wanted)) choose_scales(p, given, chosen);
#endif
  EACH (i, SCALES) scale[i] = positive_or(chosen[i], splat(1));
}

#endif
