/* The sizes of a particle's variables, from which single precision takes its units. A size is at
 * least the variable's value, and what a step may add to it, so one that starts at 0 has one too.
 * Sizes only grow, and are part of the record. */
#ifndef GYROMAP_SIZES_H
#define GYROMAP_SIZES_H
#include "particle/particles.h"

#if SINGLE_PRECISION
/* A variable that has grown to this multiple of its size gets another. */
#define OUTGROWN_SIZE 64.0F
/* A size is passed on to a variable only once, and where its own is this much too small, so that
 * sizes do not grow round a loop. */
#define FAR_TOO_SMALL 0x1p10
/* A guide takes no account of branches, as in if(x > 0, 1/x, 0). It may exceed a size by this
 * factor, or by any where there is no size yet. */
#define CREDIBLE_GUIDE 0x1p64
#define NO_SIZE 0x1p-900

FUNCTION mask has_outgrown(const Particles *p) {
  coarse largest = coarse_splat(0);
  EACH (i, STATE) largest = coarse_max(coarse_abs(p->rounded[i] * p->per_size[i]), largest);
  return coarse_less(coarse_splat(OUTGROWN_SIZE), largest);
}

SEPARATE_FUNCTION void raise_sizes(const real *u, real time, const real *state, mask where,
                                   real *size) {
  real guide[STATE];
  mask was_given[STATE];
  resolved_flow(u, time, state, guide);
  EACH_ROLLED (i, STATE) {
    was_given[i] = no_lanes();
    raise_to(where, &size[i], real_abs(state[i]));
    raise_to(where, &size[i], unit_of(u, i)); /* which is larger where it is tied to another */
    if (i < FLOWING) raise_to(where, &size[i], real_abs(guide[i]));
  }
  NO_UNROLL for (int pass = 0; pass <= STATE && any(where); pass++) {
    mask rose = no_lanes();
    size_guides(u, time, size, guide);
    EACH_ROLLED (i, STATE) {
      const mask has_none = less(size[i], splat(NO_SIZE)),
                 is_open = either(has_none,
                                  except(less(guide[i], CREDIBLE_GUIDE * size[i]), was_given[i])),
                 rises = both(is_open, less((pass ? FAR_TOO_SMALL : 1) * size[i], guide[i]));
      if (pass) was_given[i] = either(was_given[i], rises);
      assign(both(where, rises), &size[i], guide[i]);
      rose = either(rose, rises);
    }
    where = both(where, rose);
  }
}

/* The units follow at the next apply_inputs(). */
FUNCTION void fit_sizes(Particles *p, mask where) {
  real u[UNIFORMS], state[STATE], size[STATE];
  copy_reals(UNIFORMS, p->u, u);
  copy_reals(STATE, p->state, state);
  copy_reals(STATE, p->in + FIRST_SIZE, size);
  raise_sizes(u, step_time(p, 0), state, where, size);
  EACH (i, STATE) {
    p->in[FIRST_SIZE + i] = size[i];
    assign(where, &QUANTITY_AT(p, SIZES, i), size[i]);
  }
}

/* A unit that is tied to an inverse would be huge while that variable had no size. */
FUNCTION void renew_units(Particles *p) {
  EACH (i, STATE) raise_to(p->live, &p->in[FIRST_SIZE + i], real_abs(p->state[i]));
  apply_units(p);
  fit_sizes(p, p->live);
  apply_units(p);
}
#else
FUNCTION mask has_outgrown(const Particles *p) { return no_lanes(); }
FUNCTION void renew_units(Particles *p) {}
#endif

#endif
