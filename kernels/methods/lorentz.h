/* The symplectic Lorentz map as a method: its step, its start and its interpolant. */
#ifndef GYROMAP_LORENTZ_H
#define GYROMAP_LORENTZ_H
#include "methods/lorentz_step.h"
#include "methods/slow_start.h"
#include "solvers/hermite.h"

FUNCTION void step_start(Stepper *s) {
  if (SLOW_START) move_to_slow_manifold(s);
}

#endif
