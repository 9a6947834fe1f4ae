/* The nearly-periodic map of order 2s: a Galerkin variational step of (q, p), and then a rotation
 * of the defect p - theta(q). docs/high-order.md has the equations.
 *
 * The state is the centre and rho = q - centre. The map itself runs in the memory. Its path is
 * Q = q + sum a_k (P_{k+1} - P_{k-1}), with P_{-1} = -P_0, so that W = sum 2 (2k + 1) a_k P_k. */
#ifndef GYROMAP_GALERKIN_H
#define GYROMAP_GALERKIN_H
#include "particle/integrals.h"
#include "solvers/dense.h"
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

FUNCTION void recall_point(Stepper *s) {
  EACH (i, SINGLE_PRECISION ? POSITIONS : 0) {
    in_hand(s, Q)[i] = in_unit(s->particles.u, i, in_memory(s, Q)[i]);
    in_hand(s, P)[i] = in_unit(s->particles.u, FIRST_METHOD_KIND + i, in_memory(s, P)[i]);
  }
}

FUNCTION void memory_recall(Stepper *s) {
  const real *u = s->particles.u;
  recall_point(s);
  EACH (i, SINGLE_PRECISION ? POSITIONS : 0)
    in_hand(s, NOISE)[i] = in_unit(u, i, over_unit(u, i, in_memory(s, NOISE)[i]));
  recall_vectors(&s->particles, PATH, DEGREE, POSITIONS, in_hand(s, PATH));
}

FUNCTION void memory_keep(Stepper *s) {
  const real *u = s->particles.u;
  EACH (i, SINGLE_PRECISION ? POSITIONS : 0)
    in_memory(s, NOISE)[i] = from_unit(u, i, in_hand(s, NOISE)[i]) * unit_of(u, i);
  keep_vectors(&s->particles, PATH, DEGREE, POSITIONS, in_hand(s, PATH));
}

STAGE_FUNCTION void node_lagrangian(const real *u, real time, const coarse *at,
                                    const coarse *velocity, coarse *out) {
  lagrangian(u, time, at, velocity, out);
}
STAGE_FUNCTION void node_inverse(const real *u, real time, const coarse *at, coarse *out) {
  inverse_form(u, time, at, out);
}

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void step_prepare(Stepper *s, real time, const coarse *state) {
  (void)s, (void)time, (void)state;
}
FUNCTION const coarse *step_displacement(const Stepper *s) { return s->displacement; }

FUNCTION void memory_begin(Stepper *s) {
  Particles *p = &s->particles;
  const real *rho = p->state + POSITIONS;
  const real time = step_time(p, 0) + 0.0; /* which is not -0 */
  coarse found[2 * POSITIONS];
  EACH (i, POSITIONS) real_store(&in_memory(s, Q)[i], p->state[i] + rho[i]);
  momentum_of(p->u, time, in_memory(s, Q), rho, in_memory(s, P));
  memory_recall(s);
  gyration(p->u, time, in_hand(s, Q), in_hand(s, P), found);
  EACH (i, POSITIONS) in_hand(s, NOISE)[i] = found[POSITIONS + i];
  memory_keep(s);
}

/* The one-form need not be periodic, as phi dp is not, so p follows it. */
FUNCTION void wrap_angles_in_memory(Stepper *s) {
  Particles *p = &s->particles;
  mask wrapped = no_lanes();
  EACH (i, ANGLES) wrapped = either(wrapped, except(p->live, equal(p->turns[i], p->next_turns[i])));
  if (!any(wrapped)) return;
  real zero[POSITIONS], before[POSITIONS], after[POSITIONS];
  EACH (i, POSITIONS) zero[i] = splat(0);
  momentum_of(p->u, step_time(p, 1), in_memory(s, Q), zero, before);
  recount_turns(p->u, p->turns, p->next_turns, in_memory(s, Q));
  momentum_of(p->u, step_time(p, 1), in_memory(s, Q), zero, after);
  EACH (i, POSITIONS) {
    real low = in_memory(s, P_LOW)[i];
    assign(wrapped, &in_memory(s, P)[i],
           add_compensated(in_memory(s, P)[i], &low, after[i] - before[i]));
    assign(wrapped, &in_memory(s, P_LOW)[i], low);
  }
  recall_point(s);
}

FUNCTION void memory_wrap(Stepper *s) {
  wrap_angles_in_memory(s);
#if SCALES_TIME
  real *clock = &in_memory(s, Q)[CLOCK_INDEX];
  real_store(clock, *clock - s->particles.elapsed);
  recall_point(s);
#endif
}

/* ---- The step ---- */

/* The Legendre coefficients of Q - q, from a coordinate's a_k. */
FUNCTION void integrate(const coarse *a, int stride, coarse *point) {
  EACH_TERM (k, DEGREE + 1) {
    point[k] = a[(k ? k - 1 : 0) * stride];
    if (k + 1 < DEGREE) point[k] -= a[(k + 1) * stride];
  }
}

FUNCTION void trace_path(Stepper *s, coarse *points, coarse *velocities) {
  EACH (i, POSITIONS) {
    coarse point[DEGREE + 1], velocity[DEGREE], values[NODES];
    EACH_TERM (k, DEGREE) velocity[k] = coarse_times(4.0 * k + 2, in_hand(s, PATH + k)[i]);
    integrate(in_hand(s, PATH) + i, POSITIONS, point);
    values_at_nodes(DEGREE, velocity, velocities + i, POSITIONS);
    values_at_nodes(DEGREE + 1, point, values, 1);
    EACH_TERM (j, NODES) points[j * POSITIONS + i] = in_hand(s, Q)[i] + values[j];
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
FUNCTION void find_force(Stepper *s, const coarse *found, coarse *force) {
  EACH (i, POSITIONS) {
    coarse values[NODES], theta[DEGREE], F[DEGREE + 1], r[DEGREE], g[DEGREE + 1];
    EACH_TERM (j, NODES) values[j] = found[2 * j * POSITIONS + i] - in_hand(s, P)[i];
    moments_of(DEGREE, values, theta);
    EACH_TERM (k, DEGREE) {
      if (k % 2 == 0) theta[k] = coarse_fma(coarse_splat(EXCESS[k]), in_hand(s, P)[i], theta[k]);
    }
    EACH_TERM (j, NODES) values[j] = found[(2 * j + 1) * POSITIONS + i];
    moments_of(DEGREE + 1, values, F);
    coarse_assign(s->iteration.active, &s->kick[i], F[0]);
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

FUNCTION void find_correction(Stepper *s, bool freezes, coarse *correction) {
  Particles *p = &s->particles;
  coarse points[NODES * POSITIONS], vectors[NODES * POSITIONS], found[2 * NODES * POSITIONS];
  trace_path(s, points, vectors);
  EACH_TERM (j, NODES)
    node_lagrangian(p->u, step_time(p, NODE[j]), points + j * POSITIONS, vectors + j * POSITIONS,
                    found + 2 * j * POSITIONS);
  if (freezes) {
    EACH_TERM (j, NODES) {
      if (OMEGA_VARIES)
        node_inverse(p->u, step_time(p, NODE[j]), points + j * POSITIONS, s->frozen[j]);
    }
    freeze_jacobian(&s->iteration, p, NODE[NODES / 2], points + NODES / 2 * POSITIONS);
  }
  coarse *force = points;
  find_force(s, found, force);
  if (OMEGA_VARIES) {
    precondition_at_nodes(s, force, vectors, correction);
  } else {
    EACH_TERM (k, DEGREE)
      precondition(p->u, ANY_TIME, s->frozen[k], force + k * POSITIONS, correction + k * POSITIONS);
  }
  if (HAS_JACOBIAN) allow_for_flow(s, correction);
}

/* The metric holds squares anyway, so sizes are summed as squares here. */
FUNCTION coarse squared_floor(const Stepper *s, int i) {
  return s->iteration.floor[i] * s->iteration.floor[i];
}

/* The last correction is not applied, so the kick is that of the path. The centre gains from it all
 * the same, since it follows from the kick. */
FUNCTION void correct_path(Stepper *s, int number, bool freezes) {
  coarse correction[DEGREE * POSITIONS], size = coarse_splat(0);
  find_correction(s, freezes, correction);
  EACH (i, POSITIONS) {
    coarse change = coarse_splat(0);
    EACH_TERM (k, DEGREE) {
      /* A high degree holds more of the noise, and has less effect. */
      const coarse effect = correction[k * POSITIONS + i] * coarse_splat(1.0 / (k + 1));
      change = coarse_fma(effect, effect, change);
    }
    const coarse mean = in_hand(s, PATH)[i], slope_term = in_hand(s, PATH + (DEGREE > 1))[i];
    size +=
        change / (coarse_fma(mean, mean, slope_term * slope_term) + squared_floor(s, i) + change);
  }
  iteration_judge(&s->iteration, &s->particles, number, size, false);
  EACH (i, POSITIONS) {
    EACH_TERM (k, DEGREE) {
      coarse *a = &in_hand(s, PATH + k)[i];
      coarse_assign(s->iteration.active, a, *a + correction[k * POSITIONS + i]);
    }
  }
}

FUNCTION coarse noise_floor(Stepper *s, int i) {
  return coarse_sqrt(
      coarse_fma(coarse_splat(NOISE_MARGIN), in_hand(s, NOISE)[i], coarse_splat(COARSE_TINY)));
}

FUNCTION void solve_path(Stepper *s) {
  Particles *p = &s->particles;
  p->solved = no_lanes();
  /* A long step's extrapolation may lead astray, so a second attempt starts from rest. */
  NO_UNROLL for (int attempt = 0; attempt < 2 && any(except(p->live, p->solved)); attempt++) {
    iteration_begin(&s->iteration, except(p->live, p->solved));
    EACH (i, POSITIONS) {
      coarse_assign(s->iteration.active, &s->iteration.floor[i], noise_floor(s, i));
      EACH_TERM (k, DEGREE) {
        if (attempt) coarse_assign(s->iteration.active, &in_hand(s, PATH + k)[i], coarse_splat(0));
      }
    }
    NO_UNROLL for (int number = 0; number < MOST_ITERATIONS && any(s->iteration.active); number++)
        correct_path(s, number, attempt || number % FROZEN_LIFE == 0);
  }
}

FUNCTION void add_path_quadratures(Stepper *s) {
  Particles *p = &s->particles;
  coarse points[NODES * POSITIONS], velocities[NODES * POSITIONS], rates[NODES];
  trace_path(s, points, velocities);
  EACH_TERM (j, NODES)
    add_stage_integrands(p, j == 0, WEIGHT[j < PAIRS ? j : NODES - 1 - j], NODE[j], POSITIONS,
                         points + j * POSITIONS);
  if (!COUNTS_WORK) return;
  EACH_TERM (j, NODES)
    path_work(p->u, step_time(p, NODE[j]), points + j * POSITIONS, velocities + j * POSITIONS,
              rates + j);
  moments_of(1, rates, &p->work);
}

/* ---- The rotation ---- */

FUNCTION void move(Stepper *s, const coarse *displacement) {
  const real *u = s->particles.u;
  EACH (i, POSITIONS) {
    real_store(&in_memory(s, Q)[i], add_compensated(in_memory(s, Q)[i], &in_memory(s, Q_LOW)[i],
                                                    from_unit(u, i, displacement[i])));
    real_store(&in_memory(s, P)[i],
               add_compensated(in_memory(s, P)[i], &in_memory(s, P_LOW)[i],
                               from_unit(u, FIRST_METHOD_KIND + i, s->kick[i])));
  }
  recall_point(s);
}

FUNCTION void middle_of_rotation(Stepper *s, coarse *eta) {
  EACH (i, POSITIONS) eta[i] = coarse_fma(coarse_splat(0.5), s->xi[i], in_hand(s, Q)[i]);
}

FUNCTION void add_rotation_work(Stepper *s) {
  Particles *p = &s->particles;
  coarse eta[POSITIONS], work;
  middle_of_rotation(s, eta);
  rotation_work(p->u, step_time(p, 1), eta, s->xi, &work);
  p->work += work;
}

FUNCTION void correct_rotation(Stepper *s, real time, int number) {
  Particles *p = &s->particles;
  coarse eta[POSITIONS], found[2 * POSITIONS], size = coarse_splat(0);
  middle_of_rotation(s, eta);
  rotation(p->u, time, eta, s->xi, in_hand(s, P), found);
  EACH (i, POSITIONS) {
    const coarse change = found[i] * found[i];
    size +=
        change / (coarse_fma(s->displacement[i], s->displacement[i], squared_floor(s, i)) + change);
    coarse_assign(s->iteration.active, &s->kick[i], found[POSITIONS + i]);
  }
  iteration_judge(&s->iteration, p, number, size, false);
  EACH (i, POSITIONS) coarse_assign(s->iteration.active, &s->xi[i], s->xi[i] + found[i]);
}

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    solve_path(s);
    if (COUNTS_WORK || INTEGRALS) add_path_quadratures(s);
    EACH (i, POSITIONS)
      s->displacement[i] = coarse_times(2, in_hand(s, PATH)[i]), s->xi[i] = coarse_splat(0);
    move(s, s->displacement);
    iteration_begin(&s->iteration, s->particles.solved);
    s->particles.solved = no_lanes();
  }
  bool busy = true;
  NO_UNROLL for (int number = 0; busy && number < MOST_ITERATIONS; number++) {
    busy = false;
    EACH_GROUP (s, all, groups) {
      if (any(s->iteration.active)) correct_rotation(s, step_time(&s->particles, 1), number);
      busy |= any(s->iteration.active);
    }
  }
}

/* Predicts a coordinate's next path. This one is the centre's, which is smooth, but for a leap of
 * -rho at its start and of rho at its end. Those would swamp an extrapolation. */
FUNCTION void extrapolate(Stepper *s, int i, coarse first_rho, coarse last_rho, coarse next_rho) {
  const coarse leaps[] = {coarse_times(0.5, last_rho - first_rho),
                          coarse_times(0.5, last_rho + first_rho)};
  coarse smooth[DEGREE + 1];
  EACH_TERM (k, DEGREE) smooth[k] = in_hand(s, PATH + k)[i] - leaps[k % 2];
  smooth[DEGREE] = -leaps[DEGREE % 2];
  EACH_TERM (k, DEGREE) {
    coarse a = smooth[k] - smooth[DEGREE];
    EACH_TERM (m, DEGREE + 1) {
      if (m > k) a = coarse_fma(coarse_splat(ONWARD[k * (DEGREE + 1) + m]), smooth[m], a);
    }
    in_hand(s, PATH + k)[i] = k % 2 == DEGREE % 2 ? a : k % 2 ? a + next_rho : a - next_rho;
  }
}

/* From what gyration() has found. */
FUNCTION void set_next(Stepper *s, int i, const coarse *found) {
  const real rho = from_unit(s->particles.u, i, found[i]);
  real_store(&s->particles.next[i], in_memory(s, Q)[i] + (in_memory(s, Q_LOW)[i] - rho));
  real_store(&s->particles.next[POSITIONS + i], rho);
  in_hand(s, NOISE)[i] = found[POSITIONS + i];
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  coarse found[2 * POSITIONS];
  if (COUNTS_WORK) add_rotation_work(s);
  move(s, s->xi);
  gyration(p->u, step_time(p, 1), in_hand(s, Q), in_hand(s, P), found);
  EACH (i, POSITIONS) {
    set_next(s, i, found);
    extrapolate(s, i, in_unit(p->u, i, p->state[POSITIONS + i]), found[i] - s->xi[i], found[i]);
  }
  if (!COUNTS_WORK) return;
  real before, after;
  centre_work(p->u, step_time(p, 0), p->state, &before);
  centre_work(p->u, step_time(p, 1), p->next, &after);
  p->work += in_unit(p->u, ENERGY_KIND, after - before);
}

/* The inverse rotates before it steps. Each path starts from rest. */
FUNCTION void trial_step(Stepper *s, bool backward) {
  Particles *p = &s->particles;
  EACH_ROLLED (half, 2) {
    EACH (i, POSITIONS) s->xi[i] = coarse_splat(0), s->iteration.floor[i] = noise_floor(s, i);
    if (half == backward) {
      EACH_OF_MANY (i, DEGREE * POSITIONS) in_hand(s, PATH)[i] = coarse_splat(0);
      solve_path(s);
      EACH (i, POSITIONS) s->xi[i] = s->displacement[i] = coarse_times(2, in_hand(s, PATH)[i]);
    } else {
      iteration_begin(&s->iteration, p->live);
      p->solved = no_lanes();
      NO_UNROLL for (int number = 0; number < MOST_ITERATIONS && any(s->iteration.active); number++)
          correct_rotation(s, step_time(p, half), number);
    }
    move(s, s->xi);
    p->live = both(p->live, p->solved);
  }
  coarse found[2 * POSITIONS];
  gyration(p->u, step_time(p, 1), in_hand(s, Q), in_hand(s, P), found);
  EACH (i, POSITIONS) set_next(s, i, found);
}

#endif
