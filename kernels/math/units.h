/* A float's range is too small for the user's units. So in single precision each kind of value that
 * a step works on counts in a unit of its own: a power of two, which changes no rounding. The first
 * kinds are the state's variables. In double precision, these functions change nothing.
 *
 * The uniforms then begin with the tables' address, each unit and its inverse, and the uniforms in
 * single precision, two to a `real`. */
#ifndef GYROMAP_UNITS_H
#define GYROMAP_UNITS_H
#include "simd/coarse.h"

#if SINGLE_PRECISION
enum { TABLE_UNIFORM, FIRST_UNIT };
#define FIRST_PACKED (FIRST_UNIT + 2 * UNITS)
#define SINGLE_UNIFORM(i) unpacked(u[FIRST_PACKED + (i) / 2], (i) % 2)
/* Of a generated function that comes in both precisions. */
#define COARSE(name) single_##name

FUNCTION real unit_of(const real *u, int kind) { return u[FIRST_UNIT + 2 * kind]; }
FUNCTION real over_unit(const real *u, int kind, real value) {
  return value * u[FIRST_UNIT + 2 * kind + 1];
}
FUNCTION coarse in_unit(const real *u, int kind, real value) {
  return rounded(over_unit(u, kind, value));
}
FUNCTION real from_unit(const real *u, int kind, coarse value) {
  return promoted(value) * unit_of(u, kind);
}
FUNCTION real moved_by(const real *u, int kind, real value, coarse change) {
  return real_fma(promoted(change), unit_of(u, kind), value);
}
#else
#define COARSE(name) name

FUNCTION real unit_of(const real *u, int kind) { return splat(1); }
FUNCTION real over_unit(const real *u, int kind, real value) { return value; }
FUNCTION coarse in_unit(const real *u, int kind, real value) { return value; }
FUNCTION real from_unit(const real *u, int kind, coarse value) { return value; }
FUNCTION real moved_by(const real *u, int kind, real value, coarse change) {
  return value + change;
}
#endif

#endif
