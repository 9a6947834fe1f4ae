/* For functions that the host's C, the kernels and the Thrust code all call. */
#ifndef GYROMAP_SHARED_H
#define GYROMAP_SHARED_H
#include "abi/job.h"

#ifdef __CUDACC__
#define SHARED static inline __host__ __device__
#else
#define SHARED static inline
#endif

/* What does not count toward a time: a billionth of a step, or the rounding of the steps. */
#define SPARED_STEPS 1e-9
#define SPARED_SHARE 0x1p-51

SHARED double spared_steps(double start, double steps, double dt) {
  const double before = start / dt,
               rounding = (steps + (before < 0 ? -before : before)) * SPARED_SHARE;
  return rounding > SPARED_STEPS ? rounding : SPARED_STEPS;
}

/* The fewest steps that lead from one time to another. */
SHARED double steps_to_reach(double start, double time, double dt) {
  const double steps = (time - start) / dt, whole = (double)(long long)steps;
  return steps - whole > spared_steps(start, steps, dt) ? whole + 1 : whole;
}

/* Whether even steps pass a time, and none ends at it. */
SHARED int falls_within_step(double start, double time, double dt) {
  const double steps = (time - start) / dt;
  return steps_to_reach(start, time, dt) - steps > spared_steps(start, steps, dt);
}

/* The steps in all of a particle with these inputs, whose clock runs between these times. */
SHARED double target_of(const Rules *rules, const double *inputs, double start, double end) {
  return rules->runs_to_time && !rules->own_clock ? steps_to_reach(start, end, inputs[INPUT_DT])
                                                  : rules->target;
}

/* The loops of a flow's action, and how many phases each lies ahead of the point. */
enum { FLOW_LOOPS = 3 };
SHARED int loop_shift(int loop) { return loop ? PHASES / (2 * loop) : 0; }

#endif
