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

/* The fewest steps that reach a time. */
SHARED double steps_to_reach(double time, double dt) {
  const double steps = time / dt,
               spared = steps * SPARED_SHARE > SPARED_STEPS ? steps * SPARED_SHARE : SPARED_STEPS;
  const double whole = (double)(long long)steps;
  return steps - whole > spared ? whole + 1 : whole;
}

/* The steps in all of a particle with these inputs. */
SHARED double target_of(const Rules *rules, const double *inputs) {
  return rules->end_time != 0 ? steps_to_reach(rules->end_time, inputs[INPUT_DT]) : rules->target;
}

/* The loops of a flow's action, and how many phases each lies ahead of the point. */
enum { FLOW_LOOPS = 3 };
SHARED int loop_shift(int loop) { return loop ? PHASES / (2 * loop) : 0; }

#endif
