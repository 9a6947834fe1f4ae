/* For methods that evaluate a formula at many stages of a step. */
#ifndef GYROMAP_STAGES_H
#define GYROMAP_STAGES_H
#include "particle/particles.h"

CONSTANT(STAGE_OPERATIONS, true);

/* A long formula is called and not copied to each stage. A GPU pays more for that, since the call
 * moves the particle from registers to memory. */
#ifdef __CUDACC__
#define MOST_COPIED_OPERATIONS 400
#else
#define MOST_COPIED_OPERATIONS 200
#endif
#if STAGE_OPERATIONS <= MOST_COPIED_OPERATIONS
#define STAGE_FUNCTION FUNCTION
#else
#define STAGE_FUNCTION SEPARATE_FUNCTION
#endif

/* A stage waits for the one before, which leaves room for more groups of lanes. */
#if !defined(__CUDACC__) && UNKNOWNS <= 6
#undef GROUPS
#define GROUPS 4
#endif

/* The memory is in double precision and the user's units. In single precision, a step works on a
 * copy of some vectors there, which are of the state's first `length` variables. */
FUNCTION void recall_vectors(const Particles *p, int first, int count, int length, coarse *copy) {
  EACH_TERM (k, SINGLE_PRECISION ? count : 0) {
    EACH (i, length) copy[k * length + i] = in_unit(p->u, i, p->memory[(first + k) * length + i]);
  }
}

FUNCTION void keep_vectors(Particles *p, int first, int count, int length, const coarse *copy) {
  EACH_TERM (k, SINGLE_PRECISION ? count : 0) {
    EACH (i, length) p->memory[(first + k) * length + i] = from_unit(p->u, i, copy[k * length + i]);
  }
}

/* Kahan's summation: `low` holds what `value` has lost to rounding. Returns the new value. */
FUNCTION real add_compensated(real value, real *low, real increment) {
  const real whole = increment + *low, sum = value + whole;
  real_store(low, whole - (sum - value));
  return sum;
}

#endif
