/* A start value from its description. The random bits come from Philox4x32-10, keyed by the seed,
 * at the counter (stream, 0, particle's number within its sweep point). */
#ifndef GYROMAP_DRAW_H
#define GYROMAP_DRAW_H
#include "abi/shared.h"

#include <math.h>

enum { DRAW_FIXED, DRAW_UNIFORM, DRAW_NORMAL, DRAW_GRID, DRAW_PARTICLE_NUMBER };

typedef struct {
  int kind, offset, stream;
  double a, b;
  long long nodes, period; /* a grid moves to its next node every `period` particles */
  long long per_point;
  unsigned long long seed;
} Draw;

/* Node i of n from a to b, with both ends exact. */
SHARED double grid_node(double a, double b, long long i, long long n) {
  if (i == 0) return a;
  return i == n - 1 ? b : a + (b - a) * (double)i / (double)(n - 1);
}

/* `first` and `second` are uniform on (0, 1]. */
SHARED double draw_value(const Draw *draw, long long particle, double first, double second) {
  switch (draw->kind) {
  case DRAW_UNIFORM: return fma(draw->b - draw->a, first, draw->a);
  case DRAW_NORMAL: return fma(draw->b, sqrt(-2 * log(first)) * cos(2 * M_PI * second), draw->a);
  case DRAW_GRID:
    return grid_node(draw->a, draw->b, particle % draw->per_point / draw->period % draw->nodes,
                     draw->nodes);
  case DRAW_PARTICLE_NUMBER: return (double)particle;
  default: return draw->a;
  }
}

#endif
