/* The Lorentz map is symplectic only if its line integrals of omega are exact to round-off. The
 * residual holds a Gauss rule, which is exact for a polynomial omega. For any other, what the
 * 3-point rule misses is measured here with its 7-point Kronrod extension, on as many panels as it
 * takes, and held while xi moves too little to change it. */
#ifndef GYROMAP_QUADRATURE_H
#define GYROMAP_QUADRATURE_H
#include "particle/particles.h"

SWITCH(MEASURES_DEFECT);

/* What the residual's fixed quadrature misses of the two line integrals of omega. */
typedef struct {
  real whole[UNKNOWNS], odd[UNKNOWNS];
  real relative_size, moved; /* squares; `moved` is how far xi has gone since */
} Defect;

#if MEASURES_DEFECT
GENERATED(contract_omega, 2, UNKNOWNS); /* (point, xi): xi^j omega_ji */
#if DRIVEN
/* (point, xi): the part of that which is induced, and may cancel the rest, plus what the time's
 * last bits do to it, in rounding units */
GENERATED(drive_size, 2, UNKNOWNS);
#endif

enum { MOMENTS = 2 * UNKNOWNS, MOST_PANELS = 64 };
/* These three are squares. The defect is of sixth order in xi, so it changes about eight times as
 * fast at most. Halving the panels divides the error by about 2^12, of which 2^9 is relied on. An
 * integral has settled when its error is four roundings. */
#define DEFECT_SENSITIVITY 64.0
#define GAIN_BY_HALVING 0x1p-18
#define SETTLED_INTEGRAL (16 * EPSILON * EPSILON)

/* The rules on [-1/2, 1/2]. Nodes alternate in sign, outward from the middle. */
FUNCTION double kronrod_node(int i) {
  const double size = i == 0  ? 0
                      : i < 3 ? 0.434243749346802558002
                      : i < 5 ? 0.774596669241483377036
                              : 0.960491268708020283424;
  return (i % 2 ? 0.5 : -0.5) * size;
}

FUNCTION double kronrod_weight(int i) {
  return 0.5 * (i == 0  ? 0.450916538658474142345
                : i < 3 ? 0.401397414775962222905
                : i < 5 ? 0.268488089868333440729
                        : 0.104656226026467265194);
}

FUNCTION double gauss_weight(int i) { return i == 0 ? 8.0 / 18 : i == 3 || i == 4 ? 5.0 / 18 : 0; }

FUNCTION void add_moments(real *sums, double weight, double offset, const real *values) {
  EACH (i, UNKNOWNS) {
    sums[i] = real_fma(splat(weight), values[i], sums[i]);
    sums[UNKNOWNS + i] = real_fma(splat(weight * offset), values[i], sums[UNKNOWNS + i]);
  }
}

FUNCTION real squared_distance(const real *a, const real *b) {
  real difference[MOMENTS];
  EACH (i, MOMENTS) difference[i] = a[i] - b[i];
  return squared_length(MOMENTS, difference);
}

/* The integrals of xi.omega and (lambda - 1/2) xi.omega. With one panel, also by the lesser rules.
 * They are in the scales.
 */
FUNCTION void integrate(const Particles *p, const real *eta, const real *xi, int panels,
                        real *kronrod, real *gauss, real *middle) {
  const double width = 1.0 / panels;
  EACH (i, MOMENTS) kronrod[i] = splat(0);
  NO_UNROLL for (int n = 0; n < 7 * panels; n++) {
    const int panel = n / 7, node = n % 7;
    const double offset = ((panel + 0.5) * width - 0.5) + kronrod_node(node) * width;
    real point[UNKNOWNS], values[UNKNOWNS];
    EACH (i, UNKNOWNS) point[i] = real_fma(splat(offset), xi[i], eta[i]);
    contract_omega(p->u, step_time(p, 0.5 + offset), point, xi, values);
    EACH (i, SCALES) values[i] *= p->in[FIRST_SCALE + i];
    add_moments(kronrod, kronrod_weight(node) * width, offset, values);
    if (panels == 1 && gauss_weight(node) > 0)
      add_moments(gauss, gauss_weight(node), offset, values);
    if (panels == 1 && node == 0) add_moments(middle, 1, 0, values);
  }
}

FUNCTION void defect_begin(Defect *defect) {
  EACH (i, UNKNOWNS) defect->whole[i] = defect->odd[i] = splat(0);
  defect->relative_size = splat(1);
  defect->moved = splat(UNBOUNDED);
}

FUNCTION mask defect_is_current(const Defect *defect, real scale) {
  return at_most(DEFECT_SENSITIVITY * defect->relative_size * defect->moved,
                 EPSILON * EPSILON * scale);
}

/* The square of the size that the integrals' rounding is at least in proportion to. */
FUNCTION real least_size(const Particles *p, const real *eta, const real *xi) {
#if DRIVEN
  real sizes[UNKNOWNS];
  drive_size(p->u, step_time(p, 0.5), eta, xi, sizes);
  EACH (i, SCALES) sizes[i] *= p->in[FIRST_SCALE + i];
  return squared_length(UNKNOWNS, sizes) + TINY;
#else
  return (void)p, (void)eta, (void)xi, splat(TINY);
#endif
}

/* A lane whose integrals do not settle stays out of date, and so never counts as solved. */
FUNCTION void defect_measure(Defect *defect, const Particles *p, mask open, const real *eta,
                             const real *xi) {
  real fine[MOMENTS], coarse[MOMENTS], gauss[MOMENTS], middle[MOMENTS];
  const real least = least_size(p, eta, xi);
  EACH (i, MOMENTS) coarse[i] = gauss[i] = middle[i] = splat(0);
  NO_UNROLL for (int panels = 1; panels <= MOST_PANELS && any(open); panels *= 2) {
    integrate(p, eta, xi, panels, fine, gauss, middle);
    const real size = squared_length(UNKNOWNS, fine) + least,
               missed = squared_distance(fine, gauss);
    /* From degree 1 to 5 the error fell by `decay`; from 5 to 11 it falls by decay^1.5. */
    const real decay = real_min(missed / (squared_distance(fine, middle) + TINY), splat(1));
    const real error = panels == 1 ? missed * decay * real_sqrt(decay)
                                   : GAIN_BY_HALVING * squared_distance(fine, coarse);
    const mask settled = both(open, at_most(error, SETTLED_INTEGRAL * size));
    EACH (i, UNKNOWNS) {
      assign(settled, &defect->whole[i], in_scale(p, i, fine[i] - gauss[i]));
      assign(settled, &defect->odd[i], in_scale(p, i, fine[UNKNOWNS + i] - gauss[UNKNOWNS + i]));
    }
    assign(settled, &defect->relative_size, missed / size);
    assign(settled, &defect->moved, splat(0));
    open = both(except(open, settled), is_finite(size));
    EACH (i, MOMENTS) coarse[i] = fine[i];
  }
}
#endif
#endif
