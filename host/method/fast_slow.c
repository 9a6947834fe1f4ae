/* The formulas of kernels/methods/fast_slow.h: xi = hbar P - hbar^2 (V' + q^2 W')(Q + xi/2) / 2. */
#include "method/drive.h"
#include "method/methods.h"
#include "method/parts.h"
#include "method/tangent.h"

/* The formulas of the midpoint (A) and xi (B). The slopes are what hbar times each takes off its
 * momentum, and then the like for the oscillator's. */
typedef struct {
  const Expr *coasting, *step;
  Expr *slopes;
} Kick;

static Kick plain_kick(const Model *m) {
  const Space *space = &m->space;
  Graph *g = space->g;
  const int n = space->n;
  const Expr q = variable(g, GROUP_A, 0), W = m->system->coupling;
  Expr *slopes = NEW(space->arena, Expr, n + 3), *slope = slopes + 2;
  gradient(g, add(g, m->system->potential, multiply(g, multiply(g, q, q), W)), GROUP_A, 2 + n,
           slopes);
  slope[n] = W;
  const Expr *coasting = vector_scale(space, m->hbar, vector_of_variables(space, GROUP_A, 2 + n));
  return (Kick){coasting,
                vector_add(space, coasting, scale(-0.5, multiply(g, m->hbar, m->hbar)), slope),
                slope};
}

/* The midpoint rule for g (slow energy - E), in which the time is the last position. xi gives the
 * mean momenta, and the mean E is solved for. E starts at the slow energy's mean over a turn. */
static Kick scaled_kick(Model *m) {
  const Space *space = &m->space;
  Graph *g = space->g;
  const System *s = m->system;
  const int n = space->n, last = n - 1;
  const Expr q = variable(g, GROUP_A, 0), square = multiply(g, q, q),
             pace = multiply(g, m->hbar, s->time_scale),
             *P = vector_of_variables(space, GROUP_A, 2 + n);
  m->first_level = slow_energy(m, P, m->invariant);
  const Expr *flow = canonical_flow(m, scaled_hamiltonian(m, slow_energy(m, P, square)));
  Expr *middle = NEW(space->arena, Expr, m->state_count), *change = vector_new(space);
  variables(g, GROUP_A, 0, m->state_count, middle);
  for (int i = 0; i < last; i++) middle[2 + n + i] = divide(g, variable(g, GROUP_B, i), pace);
  const Binding at_middle = {GROUP_A, m->state_count, middle};
  substitute(g, at_middle, NO_BINDING, 1, flow + s->level_index, change + last);
  const Expr feedback = derivative_by(g, flow[s->level_index], P[last]);
  middle[s->level_index] =
      add(g, P[last], divide(g, change[last], subtract(g, number(2), feedback)));
  substitute(g, at_middle, NO_BINDING, n, flow + 2 + n, change);

  Expr *coasting = vector_scale(space, pace, P),
       *step = vector_add(space, coasting, scale(0.5, pace), change),
       *slopes = NEW(space->arena, Expr, n + 1);
  coasting[last] = step[last] = m->time_rate;
  for (int i = 0; i < n; i++) slopes[i] = divide(g, change[i], scale(-1, m->hbar));
  slopes[n] = multiply(g, s->time_scale, s->coupling);
  for (int i = 2; i < m->flowing; i++) m->resolved_flow[i] = m->flow[i] = flow[i];
  return (Kick){coasting, step, slopes};
}

static void derive(Model *m) {
  const Space *space = &m->space;
  const int n = space->n;
  m->unknowns = n;
  m->resolved_flow = NEW(space->arena, Expr, m->flowing);
  for (int i = 2; i < m->flowing; i++) m->resolved_flow[i] = m->flow[i];
  const bool scales_time = m->system->scales_time;
  const Kick kick = scales_time ? scaled_kick(m) : plain_kick(m);
  const Expr *residual =
      vector_add(space, vector_of_variables(space, GROUP_B, 0), number(-1), kick.step);
  add_solve(m, &(SolveFormulas){.prediction = kick.coasting,
                                .residual = residual,
                                .first_unknown = 2,
                                .predicts_free_motion = !scales_time,
                                .unrelated_units = scales_time});
  model_add_function(m, "forces", 2, n + 1, kick.slopes);
  Expr *guides = NEW(space->arena, Expr, n + 1);
  if (scales_time)
    substitute(space->g, (Binding){GROUP_B, n, kick.coasting}, NO_BINDING, n + 1, kick.slopes,
               guides);
  model_sign(m, (Signature){{whole_state(m), kinds_of_state(m, 2, n)},
                            .gives = kinds_add(m, n + 1, scales_time ? guides : kick.slopes)});
  add_work_rate(m);
  add_hermite(m, 0);
}

static void derive_tangent(Model *m) {
  const int lengths[3] = {m->state_count, m->unknowns};
  add_change(m, "residual_change", mapping_of(m, "residual", lengths));
  add_change(m, "forces_change", mapping_of(m, "forces", lengths));
}

const Method FAST_SLOW_METHOD = {
    .name = "fast-slow",
    .kernel_file = "methods/fast_slow.h",
    .summary = "the fast-slow map, for fast-slow systems",
    .only_for = &FAST_SLOW_SYSTEM,
    .rotates = true,
    .implicit = true,
    .order = 1,           /* the kick comes before the rotation, and not halfway through it */
    .largest_error = 0.1, /* its fast energy rightly swings by a share of order hbar */
    .derive = derive,
    .derive_tangent = derive_tangent};
