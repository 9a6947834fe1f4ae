/* One lane: a GPU thread, or a CPU without a vector unit that has fused multiply-add. */
#ifndef GYROMAP_LANES_SCALAR_H
#define GYROMAP_LANES_SCALAR_H
#include "simd/compiler.h"

typedef double real;
typedef bool mask;

#ifdef __CUDACC__
#define BUILTIN(name) name
#else
#define BUILTIN(name) __builtin_##name
#endif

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
typedef float single;
typedef bool single_mask;

FUNCTION single single_splat(float value) { return value; }
FUNCTION single single_fma(single a, single b, single c) { return BUILTIN(fmaf)(a, b, c); }
FUNCTION single single_sqrt(single a) { return BUILTIN(sqrtf)(a); }
FUNCTION single_mask single_less(single a, single b) { return a < b; }
FUNCTION bool single_any(single_mask a) { return a; }
FUNCTION single single_choose(single_mask where, single yes, single no) { return where ? yes : no; }
FUNCTION single to_single(real first, real second) { return (void)second, (float)first; }
FUNCTION real from_single(single a, int half) { return (void)half, (double)a; }

#endif
