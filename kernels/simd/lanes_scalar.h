/* One lane: a GPU thread, or a CPU without a vector unit that has fused multiply-add. */
#ifndef GYROMAP_LANES_SCALAR_H
#define GYROMAP_LANES_SCALAR_H
#include "simd/singles.h"

typedef double real;
typedef bool mask;

FUNCTION real splat(double value) { return value; }
FUNCTION real real_fma(real a, real b, real c) { return BUILTIN(fma)(a, b, c); }
FUNCTION real real_fms(real a, real b, real c) { return real_fma(a, b, -c); }
FUNCTION real real_fnma(real a, real b, real c) { return real_fma(-a, b, c); }
FUNCTION real real_fnms(real a, real b, real c) { return real_fma(-a, b, -c); }
FUNCTION real real_sqrt(real a) { return BUILTIN(sqrt)(a); }
FUNCTION real real_abs(real a) { return BUILTIN(fabs)(a); }
FUNCTION real real_floor(real a) { return BUILTIN(floor)(a); }
FUNCTION real real_min(real a, real b) { return a < b ? a : b; }
FUNCTION real real_max(real a, real b) { return a > b ? a : b; }

FUNCTION mask less(real a, real b) { return a < b; }
FUNCTION mask at_most(real a, real b) { return a <= b; }
FUNCTION mask equal(real a, real b) { return a == b; }
FUNCTION mask both(mask a, mask b) { return a && b; }
FUNCTION mask either(mask a, mask b) { return a || b; }
FUNCTION mask except(mask a, mask b) { return a && !b; }
FUNCTION bool any(mask a) { return a; }
FUNCTION real choose(mask where, real yes, real no) { return where ? yes : no; }

FUNCTION void transpose(real *rows) { (void)rows; }

#define LANE(vector, lane) (vector)
#define HOLDS(where, lane) (where)

#define PAIRED 1 /* groups of lanes in a `single` */
FUNCTION single to_single(real first, real second) { return (void)second, (float)first; }
FUNCTION real from_single(single a, int half) { return (void)half, (double)a; }

FUNCTION single rounded(real a) { return (float)a; }
FUNCTION real promoted(single a) { return (double)a; }

/* The bits of two singles in the room of one real. */
#ifdef __CUDACC__
FUNCTION real packed(single first, single second) {
  return __hiloint2double(__float_as_int(second), __float_as_int(first));
}
FUNCTION single unpacked(real pair, int which) {
  return __int_as_float(which ? __double2hiint(pair) : __double2loint(pair));
}
#else
typedef union {
  single part[2];
  real whole;
} Packing;
FUNCTION real packed(single first, single second) { return (Packing){{first, second}}.whole; }
FUNCTION single unpacked(real pair, int which) { return (Packing){.whole = pair}.part[which]; }
#endif

#endif
