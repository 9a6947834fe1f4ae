/* The eighth-order formula of Verner's "most efficient" 8(7) pair, RKV87.IIa: J. H. Verner,
 * Numerical Algorithms 53, 383 (2010). The memory holds the state's low parts: what each
 * variable has lost to rounding. */
#ifndef GYROMAP_RK8_H
#define GYROMAP_RK8_H
#include "particle/work.h"
#include "solvers/dense.h"
#include "solvers/stages.h"

enum { STAGES = 12 };

/* A row for each stage after the first, and then the weights. The first column holds the row's sum,
 * and the others multiply k_j - k_1: the large entries would otherwise round that sum, which would
 * make the energy drift. */
TABLE_DATA double TABLEAU[STAGES][STAGES] = {
    {0.05},
    {0.1065625, 0.1135556640625},
    {0.15984375, 0, 0.1198828125},
    {0.39, 0, -1.3415240667004928, 1.3701265039000352},
    {0.465, 0, 0, 0.23509720422144048, 0.18085559298135673},
    {0.155, 0, 0, 0.11236568314640277, -0.03885046071451367, 0.01979188712522046},
    {0.943, 0, 0, -62.5, -6.061889377376669, 5.6508231982227635, 65.62169641937624},
    {0.901802041735857, 0, 0, -41.50473441114321, -4.434438319103725, 4.260408188586133,
     43.75364022446172, 0.00787142548991231},
    {0.909, 0, 0, -45.047139960139866, -4.731362069449577, 4.514967016593808, 47.44909557172985,
     0.010592282971116612, -0.0057468422638446166},
    {0.94, 0, 0, -60.92349008483054, -5.951518376222393, 5.556523730698456, 63.98301198033305,
     0.014642028250414961, 0.06460408772358203, -0.0793032316900888},
    {1, 0, 0, -118.01127235975251, -10.141422388456112, 9.139311332232058, 123.37594282840426,
     4.62324437887458, -3.3832777380682018, 4.527592100324618, -5.828495485811623},
    {1, 0, 0, 0, 0, 0.3541049391724449, 0.2479692154956438, -15.694202038838084, 25.084064965558564,
     -31.738367786260277, 22.938283273988784, -0.2361324633071542},
};

typedef struct {
  Particles particles;
  real k[STAGES][STATE], increment[STATE];
} Stepper;
enum { STATE_IN_SOLVE = STATE };

FUNCTION void step_start(Stepper *s) { (void)s; }
FUNCTION void memory_begin(Stepper *s) { (void)s; }
FUNCTION void memory_wrap(Stepper *s) { (void)s; }
/* The first stage shares most of its work with the checks on the state. */
FUNCTION void step_prepare(Stepper *s, real time, const real *state) {
  stage_slope(s->particles.u, time, state, s->k[0]);
}
#define PREPARED_FLOW(s) ((s)->k[0])
FUNCTION const real *step_displacement(const Stepper *s) { return s->increment + FIRST_POSITION; }

FUNCTION real row_sum(const Stepper *s, int row, int i) {
  real sum = TABLEAU[row][0] * s->k[0][i];
  EACH_TERM (j, STAGES) {
    if (j > 0 && TABLEAU[row][j] != 0) sum = real_fma(splat(TABLEAU[row][j]), s->k[j][i], sum);
  }
  return sum;
}

FUNCTION double weight_of(int stage) {
  double weight = TABLEAU[STAGES - 1][stage];
  if (stage > 0) return weight;
  EACH_TERM (j, STAGES - 1) weight -= TABLEAU[STAGES - 1][j + 1];
  return weight;
}

FUNCTION void step_solve(Stepper *all, int groups) {
  EACH_GROUP (s, all, groups) {
    s->particles.solved = s->particles.live;
    add_work(&s->particles, true, weight_of(0), 0, s->particles.state);
  }
  EACH_TERM (row, STAGES - 1) {
    EACH_GROUP (s, all, groups) {
      real point[STATE], k[STATE];
      EACH (i, STATE) point[i] = s->particles.state[i] + row_sum(s, row, i);
      stage_slope(s->particles.u, step_time(&s->particles, TABLEAU[row][0]), point, k);
      if (weight_of(row + 1) != 0)
        add_work(&s->particles, false, weight_of(row + 1), TABLEAU[row][0], point);
      EACH (i, STATE) s->k[row + 1][i] = k[i] - s->k[0][i];
    }
  }
}

FUNCTION void step_finish(Stepper *s) {
  Particles *p = &s->particles;
  EACH (i, STATE) {
    s->increment[i] = row_sum(s, STAGES - 1, i);
    p->next[i] = add_compensated(p->state[i], &p->memory[i], s->increment[i]);
  }
}

#endif
