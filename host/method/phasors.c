#include "method/phasors.h"

#include "abi/job.h"

/* The first coordinate that omega couples to the first by a constant or, failing that, at all. */
static int partner_of_first(const System *s) {
  int partner = 0;
  for (int j = s->dimension - 1; j > 0; j--)
    if (!is_zero(s->omega[j]) && (!partner || !s->omega[j].varying || s->omega[partner].varying))
      partner = j;
  return partner;
}

static int hamiltonian_phasors(const Model *m, Expr *phasors) {
  const Space *s = &m->space;
  const int partner = partner_of_first(m->system);
  phasors[PHASOR_FAST] = scale(-1, m->departure[0]);
  phasors[PHASOR_FAST + 1] =
      dot(s->g, s->n, m->geometry->inverse_metric, matrix_apply(s, m->system->omega, m->departure));
  phasors[PHASOR_SLOW] = m->slow_flow[partner];
  phasors[PHASOR_SLOW + 1] = m->slow_flow[0];
  return partner;
}

/* The force is taken at the mean of q^2 over a turn. */
static void fast_slow_phasors(const Model *m, Expr *phasors) {
  Graph *g = m->space.g;
  const System *s = m->system;
  const Expr position = variable(g, GROUP_A, 2);
  phasors[PHASOR_FAST] = variable(g, GROUP_A, 1);
  phasors[PHASOR_FAST + 1] = variable(g, GROUP_A, 0);
  phasors[PHASOR_SLOW] =
      derivative_by(g, add(g, s->potential, multiply(g, m->invariant, s->coupling)), position);
  phasors[PHASOR_SLOW + 1] = variable(g, GROUP_A, 2 + s->dimension);
}

void add_phasors(Model *m, const Method *method) {
  Graph *g = m->space.g;
  const int first = m->system->kind->oscillator.count;
  Expr phasors[PHASOR_COUNT] = {0};
  int partner = first, angle = 0;
  if (m->has_invariant) {
    if (m->system->kind->has_omega)
      partner = hamiltonian_phasors(m, phasors);
    else
      fast_slow_phasors(m, phasors);
    /* The other methods follow the oscillator, by about the midpoint rule's angle. */
    phasors[PHASOR_ANGLE] = method->rotates ? model_input(m, INPUT_THETA0)
                                            : scale(2, call(g, OP_ATAN, scale(0.5, m->dt)));
    phasors[PHASOR_COTANGENT] =
        method->rotates ? model_input(m, INPUT_COT_HALF_THETA0) : divide(g, number(2), m->dt);
  }
  while (angle < m->angle_count && m->angles[angle] != first && m->angles[angle] != partner)
    angle++;
  m->slow_angle = angle;
  model_add_function(m, "phasors", 1, PHASOR_COUNT, phasors);
}
