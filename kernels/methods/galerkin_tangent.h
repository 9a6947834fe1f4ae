/* The derivative of galerkin.h's step. Each part follows its part of the orbit's solve, and comes
 * before the move that ends it. The method keeps the change of the predicted path. */
#ifndef GYROMAP_GALERKIN_TANGENT_H
#define GYROMAP_GALERKIN_TANGENT_H
#include "methods/galerkin_path.h"

#if CARRIES_TANGENT
/* Each takes the arrays of the function that it is named for, joined into one. */
GENERATED(lagrangian_linearised, 1, lagrangian_linearised_OUTPUTS);
GENERATED(rotation_linearised, 1, rotation_linearised_OUTPUTS);
/* (what was linearised, or those arrays; their change) */
GENERATED(lagrangian_change, 2, 2 * POSITIONS);
GENERATED(rotation_change, 2, 2 * POSITIONS);
GENERATED(gyration_change, 2, POSITIONS);
GENERATED(momentum_change, 2, POSITIONS);

typedef coarse Linearised[NODES][lagrangian_linearised_OUTPUTS + 1];

STAGE_FUNCTION void linearise_node(const real *u, real time, const coarse *at, coarse *kept) {
  lagrangian_linearised(u, time, at, kept);
}

FUNCTION coarse *varied(Stepper *s, int vector) { return s->varied + vector * POSITIONS; }

FUNCTION void join(const coarse *first, const coarse *second, coarse *both) {
  EACH (i, POSITIONS) both[i] = first[i], both[POSITIONS + i] = second[i];
}

FUNCTION void begin_varied_path(Stepper *s) {
  Particles *p = &s->particles;
  coarse at[STATE], change[STATE];
  EACH (i, POSITIONS) {
    const real rho = QUANTITY_AT(p, TANGENT, POSITIONS + i);
    varied(s, Q)[i] = change[i] = in_unit(p->u, i, QUANTITY_AT(p, TANGENT, i) + rho);
    change[POSITIONS + i] = in_unit(p->u, i, rho);
    at[i] = in_hand(s, Q)[i], at[POSITIONS + i] = in_unit(p->u, i, p->state[POSITIONS + i]);
  }
  momentum_change(p->u, step_time(p, 0), at, change, varied(s, P));
  recall_varied_vectors(p, POSITIONS, varied(s, PATH));
}

/* The preconditioner is frozen again, since another lane's iterations may have changed it. */
FUNCTION void linearise_path(Stepper *s, Linearised kept) {
  coarse points[NODES * POSITIONS], velocities[NODES * POSITIONS], at[STATE];
  trace_path(in_hand(s, Q), points, velocities);
  EACH_TERM (j, NODES) {
    join(points + j * POSITIONS, velocities + j * POSITIONS, at);
    linearise_node(s->particles.u, step_time(&s->particles, NODE[j]), at, kept[j]);
  }
  freeze_at_nodes(s, points);
}

FUNCTION void find_varied_correction(Stepper *s, Linearised kept, coarse *kick,
                                     coarse *correction) {
  coarse points[NODES * POSITIONS], vectors[NODES * POSITIONS], found[2 * NODES * POSITIONS];
  trace_path(s->varied, points, vectors);
  EACH_TERM (j, NODES) {
    coarse change[STATE];
    join(points + j * POSITIONS, vectors + j * POSITIONS, change);
    lagrangian_change(s->particles.u, step_time(&s->particles, NODE[j]), kept[j], change,
                      found + 2 * j * POSITIONS);
  }
  correction_from(s, s->varied, found, points, vectors, kick, correction);
}

/* Corrections end at a few roundings of the tangent. */
#define VARIED_NOISE 0x1p-4

FUNCTION void vary_path(Stepper *s) {
  Particles *p = &s->particles;
  Linearised kept;
  coarse weights[POSITIONS], kick[POSITIONS], correction[DEGREE * POSITIONS];
  begin_varied_path(s);
  linearise_path(s, kept);
  find_tangent_weights(p, POSITIONS, weights);
  EACH (i, POSITIONS) kick[i] = coarse_splat(0);
  iteration_begin(&s->iteration, p->solved);
  NO_UNROLL for (int number = 0; number < MOST_ITERATIONS; number++) {
    find_varied_correction(s, kept, kick, correction);
    coarse size = coarse_splat(0);
    EACH (i, POSITIONS) size = coarse_fma(weights[i] * effect_of(correction, i), weights[i], size);
    if (!judge_varied(&s->iteration, number, coarse_times(VARIED_NOISE, size), false, varied(s, Q)))
      break;
    apply_correction(s, correction, s->varied);
  }
  EACH (i, POSITIONS) {
    varied(s, Q)[i] = coarse_fma(coarse_splat(2), varied(s, PATH)[i], varied(s, Q)[i]);
    varied(s, P)[i] += kick[i];
  }
}

FUNCTION void vary_rotation(Stepper *s, coarse *xi) {
  Particles *p = &s->particles;
  coarse at[3 * POSITIONS], kept[rotation_linearised_OUTPUTS + 1], weights[POSITIONS],
      kick[POSITIONS];
  middle_of_rotation(s, at);
  join(s->xi, in_hand(s, P), at + POSITIONS);
  rotation_linearised(p->u, step_time(p, 1), at, kept);
  find_tangent_weights(p, POSITIONS, weights);
  EACH (i, POSITIONS) xi[i] = kick[i] = coarse_splat(0);
  iteration_begin(&s->iteration, p->solved);
  NO_UNROLL for (int number = 0; number < MOST_ITERATIONS; number++) {
    coarse change[3 * POSITIONS], found[2 * POSITIONS];
    EACH (i, POSITIONS) change[i] = coarse_fma(coarse_splat(0.5), xi[i], varied(s, Q)[i]);
    join(xi, varied(s, P), change + POSITIONS);
    rotation_change(p->u, step_time(p, 1), kept, change, found);
    EACH (i, POSITIONS) coarse_assign(s->iteration.active, &kick[i], found[POSITIONS + i]);
    const coarse size = squared_share(POSITIONS, weights, found);
    if (!judge_varied(&s->iteration, number, coarse_times(VARIED_NOISE, size), false, xi)) break;
    EACH (i, POSITIONS) coarse_assign(s->iteration.active, &xi[i], xi[i] + found[i]);
  }
  EACH (i, POSITIONS) varied(s, Q)[i] += xi[i], varied(s, P)[i] += kick[i];
}

FUNCTION void vary_gyration(Stepper *s, const coarse *xi) {
  Particles *p = &s->particles;
  coarse at[STATE], change[STATE], rho[POSITIONS];
  join(in_hand(s, Q), in_hand(s, P), at);
  join(varied(s, Q), varied(s, P), change);
  gyration_change(p->u, step_time(p, 1), at, change, rho);
  EACH (i, POSITIONS) {
    real_store(&p->next_tangent[i], from_unit(p->u, i, change[i] - rho[i]));
    real_store(&p->next_tangent[POSITIONS + i], from_unit(p->u, i, rho[i]));
    extrapolate(s->varied, i, in_unit(p->u, i, QUANTITY_AT(p, TANGENT, POSITIONS + i)),
                rho[i] - xi[i], rho[i]);
  }
  keep_varied_vectors(p, POSITIONS, varied(s, PATH));
}
#else
FUNCTION void vary_path(Stepper *s) {}
FUNCTION void vary_rotation(Stepper *s, coarse *xi) {}
FUNCTION void vary_gyration(Stepper *s, const coarse *xi) {}
#endif

#endif
