/* A tangent vector, which a step carries by its own derivative. It never acts on the orbit.
 *
 * The record holds it as TANGENT, in the user's units. VARIED_MEMORY is what the method keeps for
 * it, and must be linear in it. A method sets particles.next_tangent to both, as they are after the
 * step. The length is that of the components, each times its NORM_WEIGHTS. */
#ifndef GYROMAP_TANGENT_H
#define GYROMAP_TANGENT_H
#include "particle/particles.h"

#if CARRIES_TANGENT
FUNCTION void tangent_in_units(const Particles *p, coarse *tangent) {
  EACH (i, STATE) tangent[i] = in_unit(p->u, i, QUANTITY_AT(p, TANGENT, i));
}

FUNCTION void move_tangent(Particles *p, int i, coarse change) {
  real_store(&p->next_tangent[i], moved_by(p->u, i, QUANTITY_AT(p, TANGENT, i), change));
}

#if TANGENT_MEMORY
/* The method keeps vectors of the state's first `length` variables. */
FUNCTION void recall_varied_vectors(const Particles *p, int length, coarse *vectors) {
  EACH_TERM (k, TANGENT_MEMORY / length) {
    EACH (i, length)
      vectors[k * length + i] = in_unit(p->u, i, QUANTITY_AT(p, VARIED_MEMORY, k * length + i));
  }
}

FUNCTION void keep_varied_vectors(Particles *p, int length, const coarse *vectors) {
  EACH_TERM (k, TANGENT_MEMORY / length) {
    EACH (i, length)
      real_store(&p->next_tangent[STATE + k * length + i],
                 from_unit(p->u, i, vectors[k * length + i]));
  }
}
#endif

/* For the first `count` variables, the factors that make a change in its unit a share of the
 * tangent's length. That length is within a factor of 2 of 1. */
FUNCTION void find_tangent_weights(const Particles *p, int count, coarse *weights) {
  EACH (i, count) weights[i] = to_coarse(QUANTITY_AT(p, NORM_WEIGHTS, i) * unit_of(p->u, i));
}

FUNCTION coarse squared_share(int count, const coarse *weights, const coarse *change) {
  coarse shares[STATE];
  EACH (i, count) shares[i] = weights[i] * change[i];
  return coarse_squared_length(count, shares);
}
#endif

#endif
