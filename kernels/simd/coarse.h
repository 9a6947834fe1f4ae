/* A step works in the type `coarse`, which is `single` under --precision single and otherwise is
 * `real`. A plain number must not meet it in an expression, which C would widen to a double: write
 * coarse_splat(0.5) * x. */
#ifndef GYROMAP_COARSE_H
#define GYROMAP_COARSE_H
#include "simd/lanes.h"

#if SINGLE_PRECISION
typedef single coarse;
typedef float coarse_number; /* the same in all lanes */
#define IN_COARSE(name) single_##name
#define BY_PRECISION(in_double, in_single) (in_single)
#else
typedef real coarse;
typedef double coarse_number;
#define IN_COARSE(name) real_##name
#define BY_PRECISION(in_double, in_single) (in_double)
#endif

#define COARSE_EPSILON BY_PRECISION(EPSILON, 0x1p-24)
#define COARSE_TINY BY_PRECISION(TINY, 0x1p-100)

#define coarse_splat(value) IN_COARSE(splat)((coarse_number)(value))
#define coarse_fma IN_COARSE(fma)
#define coarse_fms IN_COARSE(fms)
#define coarse_fnma IN_COARSE(fnma)
#define coarse_reciprocal IN_COARSE(reciprocal)
#define coarse_sqrt IN_COARSE(sqrt)
#define coarse_abs IN_COARSE(abs)
#define coarse_min IN_COARSE(min)
#define coarse_max IN_COARSE(max)
#define coarse_less IN_COARSE(less)
#define coarse_at_most IN_COARSE(at_most)
#define coarse_equal IN_COARSE(equal)
#define coarse_choose IN_COARSE(choose)
#define coarse_is_finite IN_COARSE(is_finite)
#define coarse_assign IN_COARSE(assign)
#define coarse_squared_length IN_COARSE(squared_length)

/* Of a pure number, which has no unit. */
FUNCTION coarse to_coarse(real a) { return BY_PRECISION(a, rounded(a)); }
FUNCTION real from_coarse(coarse a) { return BY_PRECISION(a, promoted(a)); }
FUNCTION coarse coarse_times(coarse_number factor, coarse a) { return coarse_splat(factor) * a; }

#endif
