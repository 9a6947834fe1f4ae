/* The parts of galerkin.h's step that are linear, and so serve both the orbit and a tangent. They
 * take the vectors of either as `held`. */
#ifndef GYROMAP_GALERKIN_PATH_H
#define GYROMAP_GALERKIN_PATH_H
#include "solvers/iteration.h"
#include "solvers/legendre.h"
#include "solvers/stages.h"

CONSTANT(FROZEN, true); /* entries of omega's inverse that vary */
#define OMEGA_VARIES (FROZEN > 0)
TABLE(ONWARD, ((DEGREE + 1) * (DEGREE + 1))); /* a polynomial's a_k a step later, in rows */
/* The error of the rounded rule for each P_k. p is taken off theta to spare digits, and that must
 * not change the equations, or the energy would drift. */
TABLE(EXCESS, DEGREE);
GENERATED(lagrangian, 2, 2 * POSITIONS); /* (Q, W): theta, then F */
GENERATED(inverse_form, 1, FROZEN);      /* (Q) */
GENERATED(precondition, 2, POSITIONS);   /* (those entries, a covector) */
GENERATED(rotation, 3, 2 * POSITIONS);   /* (eta, xi, p): xi's correction, and p's change */
GENERATED(gyration, 2, 2 * POSITIONS);   /* (q, p): rho, and the squares of q's noise */
GENERATED(momentum_of, 2, POSITIONS);    /* (q, rho) */
GENERATED(path_work, 2, 1);              /* (Q, W) */
GENERATED(rotation_work, 2, 1);          /* (eta, xi) */
GENERATED(centre_work, 1, 1); /* (state): how much more the centre has gained than q has */
TABLE(NODE, NODES);

/* The memory's vectors: q and p, each with what it has lost to rounding; the squares of q's
 * rounding noise; and the DEGREE coefficients a_k that are predicted for the next path. */
enum { Q, Q_LOW, P, P_LOW, NOISE, PATH };
enum { FROZEN_LIFE = 16 }; /* iterations */
/* Of squares: corrections end at about what one rounding does to them. Twice that would save a
 * tenth of the time, and make the energy drift twice as fast. */
#define NOISE_MARGIN 2.0

typedef struct {
  Particles particles;
  coarse frozen[NODES][FROZEN + 1];
  coarse kick[POSITIONS],
      xi[POSITIONS]; /* of p in the step or the rotation, and of q in the rotation */
  coarse displacement[POSITIONS];
  Iteration iteration;
#if SINGLE_PRECISION
  coarse copy[MEMORY];
#endif
#if CARRIES_TANGENT
  coarse varied[MEMORY]; /* the change of those vectors along the tangent */
#endif
} Stepper;
enum { STATE_IN_SOLVE = POSITIONS };

FUNCTION real *in_memory(Stepper *s, int vector) {
  return s->particles.memory + vector * POSITIONS;
}

/* The same in the step's precision. In single precision it is a copy, without the low parts. */
FUNCTION coarse *in_hand(Stepper *s, int vector) {
#if SINGLE_PRECISION
  return s->copy + vector * POSITIONS;
#else
  return in_memory(s, vector);
#endif
}

FUNCTION void middle_of_rotation(Stepper *s, coarse *eta) {
  EACH (i, POSITIONS) eta[i] = coarse_fma(coarse_splat(0.5), s->xi[i], in_hand(s, Q)[i]);
}

STAGE_FUNCTION void node_lagrangian(const real *u, real time, const coarse *at,
                                    const coarse *velocity, coarse *out) {
  lagrangian(u, time, at, velocity, out);
}
STAGE_FUNCTION void node_inverse(const real *u, real time, const coarse *at, coarse *out) {
  inverse_form(u, time, at, out);
}

/* The Legendre coefficients of Q - q, from a coordinate's a_k. */
FUNCTION void integrate(const coarse *a, int stride, coarse *point) {
  EACH_TERM (k, DEGREE + 1) {
    point[k] = a[(k ? k - 1 : 0) * stride];
    if (k + 1 < DEGREE) point[k] -= a[(k + 1) * stride];
  }
}

FUNCTION void trace_path(const coarse *held, coarse *points, coarse *velocities) {
  EACH (i, POSITIONS) {
    coarse point[DEGREE + 1], velocity[DEGREE], values[NODES];
    EACH_TERM (k, DEGREE) velocity[k] = coarse_times(4.0 * k + 2, held[(PATH + k) * POSITIONS + i]);
    integrate(held + PATH * POSITIONS + i, POSITIONS, point);
    values_at_nodes(DEGREE, velocity, velocities + i, POSITIONS);
    values_at_nodes(DEGREE + 1, point, values, 1);
    EACH_TERM (j, NODES) points[j * POSITIONS + i] = held[Q * POSITIONS + i] + values[j];
  }
}

/* The equations are r_k = 0, and r_k is about g_{k+1} - g_{k-1}, for the moments g of the force
 * -omega W - dt dH, with g_{-1} = g_0. Finds those, with none of the highest degree. */
FUNCTION void moments_of_force(const coarse *r, coarse *g) {
  g[DEGREE] = coarse_splat(0);
  EACH_TERM (back, DEGREE / 2) {
    const int k = DEGREE - 1 - 2 * back;
    g[k - 1] = back ? g[k + 1] - r[k] : -r[k];
  }
  if (DEGREE % 2) g[0] = g[1] - r[0];
  EACH_TERM (k, DEGREE) {
    if (k % 2 == DEGREE % 2) g[k + 1] = r[k] + g[k ? k - 1 : 0];
  }
}

/* Sets the kick, and leaves the force at the nodes or, where omega is constant, its moments. */
FUNCTION void find_force(const Stepper *s, const coarse *held, const coarse *found, coarse *kick,
                         coarse *force) {
  EACH (i, POSITIONS) {
    coarse values[NODES], theta[DEGREE], F[DEGREE + 1], r[DEGREE], g[DEGREE + 1];
    EACH_TERM (j, NODES) values[j] = found[2 * j * POSITIONS + i] - held[P * POSITIONS + i];
    moments_of(DEGREE, values, theta);
    EACH_TERM (k, DEGREE) {
      if (k % 2 == 0)
        theta[k] = coarse_fma(coarse_splat(EXCESS[k]), held[P * POSITIONS + i], theta[k]);
    }
    EACH_TERM (j, NODES) values[j] = found[(2 * j + 1) * POSITIONS + i];
    moments_of(DEGREE + 1, values, F);
    coarse_assign(s->iteration.active, &kick[i], F[0]);
    EACH_TERM (k, DEGREE)
      r[k] = coarse_fma(coarse_splat(4 * k + 2), theta[k], F[k + 1] - F[k ? k - 1 : 0]);
    moments_of_force(r, g);
    EACH_TERM (k, DEGREE) g[k] *= coarse_splat(OMEGA_VARIES ? k + 0.5 : 0.5);
    if (OMEGA_VARIES) {
      values_at_nodes(DEGREE, g, force + i, POSITIONS);
    } else {
      EACH_TERM (k, DEGREE) force[k * POSITIONS + i] = g[k];
    }
  }
}

/* A correction moves the path, which changes the flow along it. */
FUNCTION void allow_for_flow(const Stepper *s, coarse *correction) {
  coarse moved[DEGREE][POSITIONS];
  EACH (i, POSITIONS) {
    coarse point[DEGREE + 1];
    integrate(correction + i, POSITIONS, point);
    const coarse top = point[DEGREE] * coarse_splat(1.0 / (4 * DEGREE + 2));
    EACH_TERM (k, DEGREE) moved[k][i] = coarse_fms(coarse_splat(1.0 / (4 * k + 2)), point[k], top);
  }
  EACH_TERM (k, DEGREE) add_change_of_flow(&s->iteration, moved[k], correction + k * POSITIONS);
}

/* `vectors` is room to work in. */
FUNCTION void precondition_at_nodes(Stepper *s, const coarse *force, coarse *vectors,
                                    coarse *correction) {
  EACH_TERM (j, NODES)
    precondition(s->particles.u, ANY_TIME, s->frozen[j], force + j * POSITIONS,
                 vectors + j * POSITIONS);
  EACH (i, POSITIONS) {
    coarse values[NODES], moments[DEGREE + 1];
    EACH_TERM (j, NODES) values[j] = vectors[j * POSITIONS + i];
    /* The equations do not see a force at the step's very end, whose moments are all alike. One is
     * added that leaves the correction no part of the highest degree. */
    moments_of(DEGREE + 1, values, moments);
    EACH_TERM (k, DEGREE) correction[k * POSITIONS + i] = moments[k] - moments[DEGREE];
  }
}

FUNCTION void freeze_at_nodes(Stepper *s, const coarse *points) {
  Particles *p = &s->particles;
  EACH_TERM (j, NODES) {
    if (OMEGA_VARIES)
      node_inverse(p->u, step_time(p, NODE[j]), points + j * POSITIONS, s->frozen[j]);
  }
  freeze_jacobian(&s->iteration, p, NODE[NODES / 2], points + NODES / 2 * POSITIONS);
}

/* From theta and F at the nodes. It sets the kick too. `points` and `vectors` are room to work in.
 */
FUNCTION void correction_from(Stepper *s, const coarse *held, const coarse *found, coarse *points,
                              coarse *vectors, coarse *kick, coarse *correction) {
  coarse *force = points;
  find_force(s, held, found, kick, force);
  if (OMEGA_VARIES) {
    precondition_at_nodes(s, force, vectors, correction);
  } else {
    EACH_TERM (k, DEGREE)
      precondition(s->particles.u, ANY_TIME, s->frozen[k], force + k * POSITIONS,
                   correction + k * POSITIONS);
  }
  if (HAS_JACOBIAN) allow_for_flow(s, correction);
}

/* The squared effect on a coordinate. A high degree holds more of the noise, and has less effect.
 */
FUNCTION coarse effect_of(const coarse *correction, int i) {
  coarse change = coarse_splat(0);
  EACH_TERM (k, DEGREE) {
    const coarse effect = correction[k * POSITIONS + i] * coarse_splat(1.0 / (k + 1));
    change = coarse_fma(effect, effect, change);
  }
  return change;
}

FUNCTION void apply_correction(const Stepper *s, const coarse *correction, coarse *held) {
  EACH (i, POSITIONS) {
    EACH_TERM (k, DEGREE) {
      coarse *a = &held[(PATH + k) * POSITIONS + i];
      coarse_assign(s->iteration.active, a, *a + correction[k * POSITIONS + i]);
    }
  }
}

/* Predicts a coordinate's next path. This one is the centre's, which is smooth, but for a leap of
 * -rho at its start and of rho at its end. Those would swamp an extrapolation. */
FUNCTION void extrapolate(coarse *held, int i, coarse first_rho, coarse last_rho, coarse next_rho) {
  const coarse leaps[] = {coarse_times(0.5, last_rho - first_rho),
                          coarse_times(0.5, last_rho + first_rho)};
  coarse smooth[DEGREE + 1];
  EACH_TERM (k, DEGREE) smooth[k] = held[(PATH + k) * POSITIONS + i] - leaps[k % 2];
  smooth[DEGREE] = -leaps[DEGREE % 2];
  EACH_TERM (k, DEGREE) {
    coarse a = smooth[k] - smooth[DEGREE];
    EACH_TERM (m, DEGREE + 1) {
      if (m > k) a = coarse_fma(coarse_splat(ONWARD[k * (DEGREE + 1) + m]), smooth[m], a);
    }
    held[(PATH + k) * POSITIONS + i] = k % 2 == DEGREE % 2 ? a
                                       : k % 2             ? a + next_rho
                                                           : a - next_rho;
  }
}

#endif
