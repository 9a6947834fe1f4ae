/* Scales for a block of four coordinates, such as a guiding centre's. Its metric is far from
 * diagonal, so balancing is only a first guess. From there BFGS minimises the logarithm of the
 * roughness, |DY|^2 + |dg/dt|^2 in the metric, along the pilot, over the scales' logarithms. */
#ifndef GYROMAP_REFINE_H
#define GYROMAP_REFINE_H
#include "metric/balance.h"

enum { MOST_REFINEMENTS = 48, BLOCK_SAMPLE = BLOCK_FORM + 16 };
/* The search ends when it expects to gain less than this share. A longer move is cut short. */
#define SETTLED_ROUGHNESS 0x1p-10
#define LONGEST_MOVE 2.0
/* Along a flatter move the update would blow up, so the next is simply twice as long. */
#define LEAST_CURVATURE 0x1p-10

typedef struct {
  real sample[PILOT_SAMPLES][BLOCK_SAMPLE]; /* omega, its change and its orientation, then DY */
  real floor, adjustable[4];                /* 1, or 0 for a scale that is given */
} Roughness;

typedef struct {
  real scale[4], value, slope[4];
} Probe;

FUNCTION void gather_samples(Roughness *r, Pilot *pilot, int block) {
  Walk *w = &pilot->walk;
  EACH_ROLLED (k, PILOT_SAMPLES) {
    real forms[COUPLED_BLOCKS * BLOCK_FORM];
    survey(w->u, pilot->sample_times[k], pilot->samples[k], &w->found);
    block_forms(w->u, pilot->sample_times[k], pilot->samples[k], forms);
    EACH_ROLLED (i, BLOCK_FORM) r->sample[k][i] = forms[block * BLOCK_FORM + i];
    EACH_ROLLED (i, 16)
      r->sample[k][BLOCK_FORM + i] = w->found.jacobian[coupled_index(4 * block + i / 4) * FLOWING +
                                                       coupled_index(4 * block + i % 4)];
  }
}

FUNCTION void measure_roughness(const Roughness *r, const real *u, Probe *probe) {
  real sums[5] = {PILOT_SAMPLES * r->floor, splat(0), splat(0), splat(0), splat(0)};
  EACH_ROLLED (k, PILOT_SAMPLES) {
    real terms[5];
    roughness(u, ANY_TIME, r->sample[k], probe->scale, terms);
    EACH (i, 5) sums[i] += terms[i];
  }
  probe->value = sums[0];
  EACH (i, 4) probe->slope[i] = r->adjustable[i] * sums[1 + i] / sums[0];
}

FUNCTION real dot_four(const real *a, const real *b) {
  return real_fma(a[0], b[0], real_fma(a[1], b[1], real_fma(a[2], b[2], a[3] * b[3])));
}

/* Near enough to exp, and with the same bits on every target. */
FUNCTION real growth(real exponent) {
  real factor = (32.0 + exponent) / (32.0 - exponent);
  EACH (i, 4) factor *= factor;
  return factor;
}

FUNCTION void update_inverse_hessian(real inverse[4][4], mask where, const real *move,
                                     const Probe *from, const Probe *to) {
  real change[4], mapped[4];
  EACH (i, 4) change[i] = to->slope[i] - from->slope[i];
  EACH (i, 4) mapped[i] = dot_four(inverse[i], change);
  const real curvature = dot_four(move, change),
             weight = 1.0 + dot_four(change, mapped) / curvature;
  const mask curved = both(where, less(LEAST_CURVATURE * dot_four(move, move), curvature));
  EACH_ROLLED (i, 4) {
    EACH (j, 4) {
      const real term = weight * move[i] * move[j] - move[i] * mapped[j] - mapped[i] * move[j];
      assign(where, &inverse[i][j],
             choose(curved, inverse[i][j] + term / curvature, 2.0 * inverse[i][j]));
    }
  }
}

FUNCTION void minimise_roughness(const Roughness *r, const real *u, mask open, real *scale) {
  Probe best, trial;
  real inverse[4][4], move[4], reach = splat(1);
  EACH (i, 4) {
    best.scale[i] = trial.scale[i] = scale[i];
    best.slope[i] = move[i] = splat(0);
    EACH (j, 4) inverse[i][j] = splat(i == j ? 0.5 : 0);
  }
  best.value = splat(UNBOUNDED);
  NO_UNROLL for (int round = 0; round < MOST_REFINEMENTS && any(open); round++) {
    measure_roughness(r, u, &trial);
    const mask better =
        both(open, both(less(splat(0), trial.value), less(trial.value, best.value)));
    if (round) update_inverse_hessian(inverse, better, move, &best, &trial);
    assign(better, &best.value, trial.value);
    assign_reals(4, better, trial.scale, best.scale);
    assign_reals(4, better, trial.slope, best.slope);
    reach = choose(better, splat(1), 0.25 * reach);
    EACH (i, 4) move[i] = -dot_four(inverse[i], best.slope);
    const real length = reach * real_min(LONGEST_MOVE / real_sqrt(dot_four(move, move)), splat(1));
    EACH (i, 4) {
      move[i] *= length;
      trial.scale[i] = best.scale[i] * growth(move[i]);
    }
    open = both(open, less(splat(SETTLED_ROUGHNESS), -dot_four(move, best.slope)));
  }
  copy_reals(4, best.scale, scale);
}

FUNCTION void refine_scales(Pilot *pilot, mask open, const real *given, real *scale) {
  EACH_ROLLED (block, COUPLED_BLOCKS) {
    Roughness r;
    real own[4];
    gather_samples(&r, pilot, block);
    r.floor = least_rate(pilot) * least_rate(pilot);
    EACH (i, 4) {
      own[i] = scale[coupled_index(4 * block + i)];
      r.adjustable[i] =
          choose(equal(given[coupled_index(4 * block + i)], splat(0)), splat(1), splat(0));
    }
    minimise_roughness(&r, pilot->walk.u, open, own);
    EACH (i, 4) scale[coupled_index(4 * block + i)] = own[i];
  }
}

#endif
