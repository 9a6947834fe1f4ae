/* Audits gather what the host needs to judge an orbit: the energies in play, and how much of the
 * motion one step spans. They are taken at steps 1, 4, 16, ... and whenever the energy error has
 * grown fourfold, which finds the orbit's hard passages at almost no cost. */
#ifndef GYROMAP_AUDIT_H
#define GYROMAP_AUDIT_H
#include "diagnostics/diagnostic.h"
#include "particle/survey.h"

/* An energy error below this share of the energies in play calls for no audit. */
#define NEGLIGIBLE_ERROR 0x1p-14
/* The weight of the latest audit in their running mean, which so spans about four. */
#define LATEST_WEIGHT 0.25
/* A few roundings, where the estimate of the noise counts one. */
#define ENERGY_ROUNDING (4 * COARSE_EPSILON)

#if HAS_METRIC
GENERATED(lowered, 2, FLOWING); /* (state, vector) */
GENERATED(raised, 2, FLOWING);  /* (state, covector) */

FUNCTION real dot_product(const real *a, int stride, const real *b) {
  real sum = splat(0);
  EACH_ROLLED (i, FLOWING) sum = real_fma(a[i * stride], b[i], sum);
  return sum;
}

/* The root mean square of DY's singular values in the metric, and g(Y, Y). */
SEPARATE_FUNCTION void measure_in_metric(const Walk *w, real *norm, real *speed) {
  const real *jacobian = w->found.jacobian;
  real sum = splat(0), vector[FLOWING], covector[FLOWING];
  EACH_ROLLED (j, FLOWING + 1) {
    EACH_ROLLED (i, FLOWING) vector[i] = j < FLOWING ? jacobian[i * FLOWING + j] : w->flow[i];
    lowered(w->u, w->time, w->state, vector, covector);
    if (j == FLOWING) break;
    real pulled_back[FLOWING];
    EACH_ROLLED (i, FLOWING) pulled_back[i] = dot_product(jacobian + i, FLOWING, covector);
    raised(w->u, w->time, w->state, pulled_back, vector);
    sum += vector[j];
  }
  *norm = real_sqrt(real_abs(sum) / (double)FLOWING);
  *speed = dot_product(vector, 1, covector);
}
#endif

FUNCTION double audit_first_event(const Job *job, double particle, double steps) {
  return next_audit(steps);
}

#if STATISTICS
FUNCTION mask audit_alarm(const Particles *p) {
  return less(QUANTITY(p, AUDIT_ABOVE), QUANTITY(p, ENERGY_ERROR));
}

/* The position's rounding walks at random; that of H itself does not add up. In single precision
 * the state keeps its digits, and only the step is changed by a rounded position. */
FUNCTION void set_alarm(Particles *p, mask where, const Survey *found) {
  real roundings = real_sqrt(QUANTITY(p, STEPS));
  if (SINGLE_PRECISION) roundings = real_fma(roundings, real_min(found->rate, splat(1)), splat(1));
  raise_to(where, &QUANTITY(p, ENERGY_NOISE),
           ENERGY_ROUNDING *
               real_fma(roundings, found->position_noise, found->landmark[LANDMARK_ROUNDING]));
  assign(where, &QUANTITY(p, AUDIT_ABOVE),
         real_max(real_fma(splat(NEGLIGIBLE_ERROR), QUANTITY(p, ENERGY_SCALE),
                           QUANTITY(p, ENERGY_NOISE)),
                  AUDIT_SPACING * QUANTITY(p, ENERGY_ERROR)));
}
#else
FUNCTION mask audit_alarm(const Particles *p) { return no_lanes(); }
FUNCTION void set_alarm(Particles *p, mask where, const Survey *found) {}
#endif

FUNCTION real audit_event(Particles *p, const Job *job, mask where) {
  const real steps = QUANTITY(p, STEPS);
  Walk w;
  walk_begin(&w, p);
  real in_play = w.found.energy_in_play;
#if HAS_METRIC
  real norm, speed;
  measure_in_metric(&w, &norm, &speed);
  raise_to(where, &QUANTITY(p, STEP_NORM), norm);
  /* A drift across level sets of H trades no energy, but has a kinetic energy in the metric. */
  in_play = real_max(
      speed / real_abs(time_per_step(p, time_now(p), p->state) * (norm + 1.0 / steps)), in_play);
#endif
  w.found.rate *= planned_span(p);
  raise_to(where, &QUANTITY(p, STEP_ANGLE), w.found.rate);
  /* A running mean, since a single point can be an equilibrium or an inflection. */
  const real before = QUANTITY(p, ENERGY_SCALE);
  assign(both(where, is_finite(in_play)), &QUANTITY(p, ENERGY_SCALE),
         choose(less(splat(0), before), real_fma(splat(LATEST_WEIGHT), in_play - before, before),
                in_play));
  set_alarm(p, where, &w.found);
  const real due = DUE_STEP(p, audit);
  return choose(equal(steps, due), AUDIT_SPACING * steps, due);
}

#endif
