/* Reading all of immintrin.h takes longer than compiling a planar system. Where it is known to
 * work, only the parts in use are read. */
#if !defined(__clang__) && __GNUC__ == 12
#define _IMMINTRIN_H_INCLUDED
#include <smmintrin.h>

#include <avxintrin.h>
#include <fmaintrin.h>
#if LANES == 8
#include <avx2intrin.h>
#include <avx512fintrin.h>
#endif
#else
#include <immintrin.h>
#endif
