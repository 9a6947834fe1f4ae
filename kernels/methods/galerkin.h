/* The nearly-periodic map of order 2s: a Galerkin variational step of (q, p), and then a rotation
 * of the defect p - theta(q). docs/high-order.md has the equations.
 *
 * The state is the centre and rho = q - centre. The map itself runs in the memory. Its path is
 * Q = q + sum a_k (P_{k+1} - P_{k-1}), with P_{-1} = -P_0, so that W = sum 2 (2k + 1) a_k P_k. */
#ifndef GYROMAP_GALERKIN_H
#define GYROMAP_GALERKIN_H
#include "methods/galerkin_tangent.h"
#include "particle/integrals.h"
#include "solvers/dense.h"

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

FUNCTION void find_correction(Stepper *s, bool freezes, coarse *correction) {
  Particles *p = &s->particles;
  coarse points[NODES * POSITIONS], vectors[NODES * POSITIONS], found[2 * NODES * POSITIONS];
  trace_path(in_hand(s, Q), points, vectors);
  EACH_TERM (j, NODES)
    node_lagrangian(p->u, step_time(p, NODE[j]), points + j * POSITIONS, vectors + j * POSITIONS,
                    found + 2 * j * POSITIONS);
  if (freezes) freeze_at_nodes(s, points);
  correction_from(s, in_hand(s, Q), found, points, vectors, s->kick, correction);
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
    const coarse change = effect_of(correction, i), mean = in_hand(s, PATH)[i],
                 slope_term = in_hand(s, PATH + (DEGREE > 1))[i];
    size +=
        change / (coarse_fma(mean, mean, slope_term * slope_term) + squared_floor(s, i) + change);
  }
  iteration_judge(&s->iteration, &s->particles, number, size, false);
  apply_correction(s, correction, in_hand(s, Q));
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
  trace_path(in_hand(s, Q), points, velocities);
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
    vary_path(s);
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
  coarse varied_xi[POSITIONS];
  vary_rotation(s, varied_xi);
  move(s, s->xi);
  vary_gyration(s, varied_xi);
  gyration(p->u, step_time(p, 1), in_hand(s, Q), in_hand(s, P), found);
  EACH (i, POSITIONS) {
    set_next(s, i, found);
    extrapolate(in_hand(s, Q), i, in_unit(p->u, i, p->state[POSITIONS + i]), found[i] - s->xi[i],
                found[i]);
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
