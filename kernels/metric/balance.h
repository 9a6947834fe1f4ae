/* Osborne's balancing of DY along a pilot orbit: scales in which each coordinate's row and column
 * are equally large. Where omega pairs the coordinates, that minimises the norm of DY in the
 * metric.
 *
 * The first guess and every update change with a coordinate's unit just as the coordinate does, so
 * the outcome is the same in any units. */
#ifndef GYROMAP_BALANCE_H
#define GYROMAP_BALANCE_H
#include "metric/pilot.h"

enum { MOST_SWEEPS = 32 };
#define SETTLED_SCALE 1.01 /* the map's error hardly feels a scale that is this far off */
/* Of squares: a coupling is steady within a factor of 2, and weak under a quarter of the rate. */
#define STEADY_WITHIN 4.0
#define WEAK_SHARE 0x1p-4
/* A pilot that saw less than a radian of motion cannot tell what forces lie ahead. Its couplings
 * are set to this many radians a step, which leaves room for any force that the step resolves. */
#define COASTING_RATE 0x1p-4

FUNCTION real least_rate(const Pilot *pilot) {
  return choose(less(pilot->angle, splat(1)), real_max(pilot->rate, splat(COASTING_RATE)),
                pilot->rate);
}

/* One side of a coordinate: how the others drive it, or how it drives them, at a scale of 1. */
typedef struct {
  real size;
  mask steady; /* it was about the same at the pilot's end as on average */
} Coupling;

/* Coordinates whose scale is still 0 are left out. */
FUNCTION Coupling coupling_of(const Pilot *pilot, const real *scale, int i, bool row) {
  real mean = splat(0), last = splat(0);
  EACH_ROLLED (j, FLOWING) {
    const int at = row ? i * FLOWING + j : j * FLOWING + i;
    const real factor = row ? scale[j] : 1.0 / scale[j], entry = pilot->walk.found.jacobian[at];
    const mask counts = j == i ? no_lanes() : less(splat(0), scale[j]);
    assign(counts, &mean, real_fma(pilot->mean_square[at], factor * factor, mean));
    assign(counts, &last, real_fma(entry * factor, entry * factor, last));
  }
  const Coupling coupling = {
      real_sqrt(mean), both(less(last, STEADY_WITHIN * mean), less(mean, STEADY_WITHIN * last))};
  return coupling;
}

/* A free or cyclic coordinate has a side that is empty, or nearly, and so no best scale. Its other
 * side, the steady one, is then made as large as the motion's own rate. Gives 0 if both are empty.
 */
FUNCTION real balanced_scale(const Pilot *pilot, const real *scale, int i) {
  const Coupling row = coupling_of(pilot, scale, i, true),
                 column = coupling_of(pilot, scale, i, false);
  const real rate = least_rate(pilot), zero = splat(0);
  const mask weak = less(row.size * column.size, WEAK_SHARE * rate * rate);
  const mask by_row =
      either(equal(column.size, zero), both(weak, except(row.steady, column.steady)));
  const mask by_column =
      either(equal(row.size, zero), both(weak, except(column.steady, row.steady)));
  const real found =
      choose(by_row, row.size / rate,
             choose(by_column, rate / column.size, real_sqrt(row.size / column.size)));
  return choose(is_finite(found), found, zero);
}

/* How far a coordinate moves; for one at rest, what its couplings suggest, its value, or 1. */
FUNCTION void guess_scales(const Pilot *pilot, real *scale) {
  EACH_ROLLED (i, FLOWING) assign(equal(scale[i], splat(0)), &scale[i], pilot->extent[i]);
  EACH_ROLLED (round, 3) {
    EACH_ROLLED (i, FLOWING) {
      if (!any(equal(scale[i], splat(0)))) continue;
      assign(equal(scale[i], splat(0)), &scale[i], balanced_scale(pilot, scale, i));
      const real otherwise = round == 1 ? real_abs(pilot->walk.state[i]) : splat(round == 2);
      assign(equal(scale[i], splat(0)), &scale[i], otherwise);
    }
  }
}

/* Scales that are given, and so not 0 in `given`, are kept. */
FUNCTION void balance_scales(const Pilot *pilot, mask open, const real *given, real *scale) {
  copy_reals(FLOWING, given, scale);
  guess_scales(pilot, scale);
  NO_UNROLL for (int sweep = 0; sweep < MOST_SWEEPS && any(open); sweep++) {
    mask moved = no_lanes();
    EACH_ROLLED (i, FLOWING) {
      const real old = scale[i], found = balanced_scale(pilot, scale, i);
      assign(both(both(open, equal(given[i], splat(0))), less(splat(0), found)), &scale[i], found);
      moved = either(moved, less(SETTLED_SCALE * real_min(old, scale[i]), real_max(old, scale[i])));
    }
    open = both(open, moved);
  }
}

#endif
