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
  coarse whole[UNKNOWNS], odd[UNKNOWNS];
  coarse relative_size, moved; /* squares; `moved` is how far xi has gone since */
#if CARRIES_TANGENT
  coarse panels;
#endif
} Defect;

#if MEASURES_DEFECT
GENERATED(contract_omega, 2, UNKNOWNS); /* (point, xi): xi^j omega_ji */
#if DRIVEN
/* (point, xi): the part of that which is induced, and may cancel the rest, plus what the time's
 * last bits do to it, in rounding units */
GENERATED(drive_size, 2, UNKNOWNS);
#endif

#if CARRIES_TANGENT
GENERATED(contract_omega_change, 2, UNKNOWNS); /* (the point and xi, their change) */
#endif

enum { MOMENTS = 2 * UNKNOWNS, MOST_PANELS = 64 };
/* These three are squares. The defect is of sixth order in xi, so it changes about eight times as
 * fast at most. Halving the panels divides the error by about 2^12, of which 2^9 is relied on. An
 * integral has settled when its error is four roundings. */
#define DEFECT_SENSITIVITY 64.0
#define GAIN_BY_HALVING 0x1p-18
#define SETTLED_INTEGRAL (16 * COARSE_EPSILON * COARSE_EPSILON)

/* The rules on [-1/2, 1/2]. Nodes alternate in sign, outward from the middle. */
FUNCTION coarse_number kronrod_node(int i) {
  const coarse_number size = i == 0  ? 0
                             : i < 3 ? (coarse_number)0.434243749346802558002
                             : i < 5 ? (coarse_number)0.774596669241483377036
                                     : (coarse_number)0.960491268708020283424;
  return (i % 2 ? 0.5F : -0.5F) * size;
}

FUNCTION coarse_number kronrod_weight(int i) {
  return 0.5F * (i == 0  ? (coarse_number)0.450916538658474142345
                 : i < 3 ? (coarse_number)0.401397414775962222905
                 : i < 5 ? (coarse_number)0.268488089868333440729
                         : (coarse_number)0.104656226026467265194);
}

FUNCTION coarse_number gauss_weight(int i) {
  return i == 0 ? (coarse_number)8 / 18 : i == 3 || i == 4 ? (coarse_number)5 / 18 : 0;
}

FUNCTION void add_moments(coarse *sums, coarse_number weight, coarse_number offset,
                          const coarse *values) {
  EACH (i, UNKNOWNS) {
    sums[i] = coarse_fma(coarse_splat(weight), values[i], sums[i]);
    sums[UNKNOWNS + i] = coarse_fma(coarse_splat(weight * offset), values[i], sums[UNKNOWNS + i]);
  }
}

FUNCTION coarse squared_distance(const coarse *a, const coarse *b) {
  coarse difference[MOMENTS];
  EACH (i, MOMENTS) difference[i] = a[i] - b[i];
  return coarse_squared_length(MOMENTS, difference);
}

/* A covector's components are then of one size. In single precision, their units see to that. */
FUNCTION void put_in_scales(const Particles *p, coarse *covector) {
#if !SINGLE_PRECISION
  EACH (i, SCALES) covector[i] *= p->in[FIRST_SCALE + i];
#endif
}

FUNCTION coarse out_of_scale(const Particles *p, int i, coarse component) {
  return SINGLE_PRECISION ? component : weighted_position(p, i, component);
}

FUNCTION void find_integrand(const Particles *p, coarse_number offset, const coarse *eta,
                             const coarse *xi, const coarse *change, coarse *values) {
  coarse point[MOMENTS];
  EACH (i, UNKNOWNS) point[i] = coarse_fma(coarse_splat(offset), xi[i], eta[i]);
  if (!change) contract_omega(p->u, step_time(p, 0.5 + offset), point, xi, values);
#if CARRIES_TANGENT
  if (!change) return;
  coarse moved[MOMENTS];
  EACH (i, UNKNOWNS) {
    moved[i] = coarse_fma(coarse_splat(offset), change[UNKNOWNS + i], change[i]);
    point[UNKNOWNS + i] = xi[i], moved[UNKNOWNS + i] = change[UNKNOWNS + i];
  }
  contract_omega_change(p->u, step_time(p, 0.5 + offset), point, moved, values);
#endif
}

/* The integrals of xi.omega and (lambda - 1/2) xi.omega, in the scales. With one panel, also by the
 * lesser rules. Given a `change` of eta and then of xi, they are their derivatives along it. */
FUNCTION void integrate(const Particles *p, const coarse *eta, const coarse *xi,
                        const coarse *change, int panels, coarse *kronrod, coarse *gauss,
                        coarse *middle) {
  const coarse_number width = 1 / (coarse_number)panels;
  EACH (i, MOMENTS) kronrod[i] = coarse_splat(0);
  NO_UNROLL for (int n = 0; n < 7 * panels; n++) {
    const int panel = n / 7, node = n % 7;
    const coarse_number offset =
        (((coarse_number)panel + 0.5F) * width - 0.5F) + kronrod_node(node) * width;
    coarse values[UNKNOWNS];
    find_integrand(p, offset, eta, xi, change, values);
    put_in_scales(p, values);
    add_moments(kronrod, kronrod_weight(node) * width, offset, values);
    if (panels == 1 && gauss_weight(node) > 0)
      add_moments(gauss, gauss_weight(node), offset, values);
    if (panels == 1 && node == 0) add_moments(middle, 1, 0, values);
  }
}

FUNCTION void defect_begin(Defect *defect) {
  EACH (i, UNKNOWNS) defect->whole[i] = defect->odd[i] = coarse_splat(0);
  defect->relative_size = coarse_splat(1);
  defect->moved = coarse_splat(UNBOUNDED);
#if CARRIES_TANGENT
  defect->panels = coarse_splat(1);
#endif
}

FUNCTION mask defect_is_current(const Defect *defect, coarse scale) {
  return coarse_at_most(coarse_times(DEFECT_SENSITIVITY, defect->relative_size) * defect->moved,
                        coarse_times(COARSE_EPSILON * COARSE_EPSILON, scale));
}

/* The square of the size that the integrals' rounding is at least in proportion to. */
FUNCTION coarse least_size(const Particles *p, const coarse *eta, const coarse *xi) {
#if DRIVEN
  coarse sizes[UNKNOWNS];
  drive_size(p->u, step_time(p, 0.5), eta, xi, sizes);
  put_in_scales(p, sizes);
  return coarse_squared_length(UNKNOWNS, sizes) + coarse_splat(COARSE_TINY);
#else
  return (void)p, (void)eta, (void)xi, coarse_splat(COARSE_TINY);
#endif
}

FUNCTION void set_defect(Defect *defect, const Particles *p, mask where, const coarse *fine,
                         const coarse *gauss) {
  EACH (i, UNKNOWNS) {
    coarse_assign(where, &defect->whole[i], out_of_scale(p, i, fine[i] - gauss[i]));
    coarse_assign(where, &defect->odd[i],
                  out_of_scale(p, i, fine[UNKNOWNS + i] - gauss[UNKNOWNS + i]));
  }
}

/* A lane whose integrals do not settle stays out of date, and so never counts as solved. */
FUNCTION void defect_measure(Defect *defect, const Particles *p, mask open, const coarse *eta,
                             const coarse *xi) {
  coarse fine[MOMENTS], rough[MOMENTS], gauss[MOMENTS], middle[MOMENTS];
  const coarse least = least_size(p, eta, xi);
  EACH (i, MOMENTS) rough[i] = gauss[i] = middle[i] = coarse_splat(0);
  NO_UNROLL for (int panels = 1; panels <= MOST_PANELS && any(open); panels *= 2) {
    integrate(p, eta, xi, 0, panels, fine, gauss, middle);
    const coarse size = coarse_squared_length(UNKNOWNS, fine) + least,
                 missed = squared_distance(fine, gauss);
    /* From degree 1 to 5 the error fell by `decay`; from 5 to 11 it falls by decay^1.5. */
    const coarse decay = coarse_min(
        missed / (squared_distance(fine, middle) + coarse_splat(COARSE_TINY)), coarse_splat(1));
    const coarse error = panels == 1 ? missed * decay * coarse_sqrt(decay)
                                     : coarse_times(GAIN_BY_HALVING, squared_distance(fine, rough));
    const mask settled = both(open, coarse_at_most(error, coarse_times(SETTLED_INTEGRAL, size)));
    set_defect(defect, p, settled, fine, gauss);
#if CARRIES_TANGENT
    coarse_assign(settled, &defect->panels, coarse_splat(panels));
#endif
    coarse_assign(settled, &defect->relative_size, missed / size);
    coarse_assign(settled, &defect->moved, coarse_splat(0));
    open = both(except(open, settled), coarse_is_finite(size));
    EACH (i, MOMENTS) rough[i] = fine[i];
  }
}

#if CARRIES_TANGENT
/* The derivative of a measured defect, on the panels that it took. */
FUNCTION void defect_vary(const Defect *defect, const Particles *p, mask open, const coarse *eta,
                          const coarse *xi, const coarse *change, Defect *varied) {
  coarse fine[MOMENTS], gauss[MOMENTS], middle[MOMENTS];
  EACH (i, MOMENTS) gauss[i] = middle[i] = coarse_splat(0);
  NO_UNROLL for (int panels = 1; panels <= MOST_PANELS && any(open); panels *= 2) {
    integrate(p, eta, xi, change, panels, fine, gauss, middle);
    set_defect(varied, p, open, fine, gauss);
    open = both(open, coarse_less(coarse_splat(panels), defect->panels));
  }
}
#endif
#endif
#endif
