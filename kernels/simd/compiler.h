/* What CUDA and a C compiler spell differently: inlining, unrolling, constants and atomics. */
#ifndef GYROMAP_COMPILER_H
#define GYROMAP_COMPILER_H

#ifdef __CUDACC__
#define LANES 1
#define THREADS_SHARE_ALL 1
#define FUNCTION static __device__ __forceinline__
#define SEPARATE_FUNCTION static __device__ __noinline__
#define COLD_FUNCTION FUNCTION /* a call would move the particle from registers to memory */
#define NOT_A_NUMBER __longlong_as_double(0x7ff8000000000000LL)
#define UNBOUNDED __longlong_as_double(0x7ff0000000000000LL)
#define RARELY(condition) (condition)
#define UNROLL _Pragma("unroll")
#define UNROLL_FEW _Pragma("unroll 64")
#define NO_UNROLL _Pragma("unroll 1")
#define ALWAYS_UNROLL _Pragma("unroll")
#define TABLE_DATA static __device__ const
#define INFERRED auto
#define BUILTIN(name) name
#define COUNT(counter, more) atomicAdd(counter, more)
#define BITS_OF(number) ((unsigned long long)__double_as_longlong(number))
#define HIGH_PRODUCT(a, b) __umul64hi(a, b)
#else
#include <stdbool.h>
#define THREADS_SHARE_ALL 0 /* so that none has sums of its own */
#define FUNCTION static inline __attribute__((always_inline))
#define SEPARATE_FUNCTION static __attribute__((noinline))
#define COLD_FUNCTION SEPARATE_FUNCTION
#define NOT_A_NUMBER __builtin_nan("")
#define UNBOUNDED __builtin_inf()
#define RARELY(condition) __builtin_expect(condition, 0)
#define UNROLL _Pragma("GCC unroll 40")
#define UNROLL_FEW
#define NO_UNROLL _Pragma("GCC unroll 1")
#define ALWAYS_UNROLL _Pragma("GCC unroll 40")
#define TABLE_DATA static const
#define INFERRED __auto_type
#define BUILTIN(name) __builtin_##name
#define COUNT(counter, more) __atomic_fetch_add(counter, more, __ATOMIC_RELAXED)
#define BITS_OF(number)                                                                            \
  (((union {                                                                                       \
     double value;                                                                                 \
     unsigned long long bits;                                                                      \
   }){number})                                                                                     \
       .bits)
#define HIGH_PRODUCT(a, b) ((unsigned long long)((__uint128_t)(a) * (b) >> 64))
#endif

/* The host sets it for --precision single. */
#ifndef SINGLE_PRECISION
#define SINGLE_PRECISION 0
#endif

/* Where a GPU's registers cannot hold the uniforms, formulas are called, and read them from memory.
 */
#ifndef CALLS_FORMULAS
#define CALLS_FORMULAS 0
#endif
#if CALLS_FORMULAS
#define SHORT_FORMULA SEPARATE_FUNCTION
#else
#define SHORT_FORMULA FUNCTION
#endif

/* For the pieces of a long formula that no step calls. Their time is mostly that of compiling. */
#if defined(__CUDACC__) || defined(__clang__)
#define RARE_FUNCTION SEPARATE_FUNCTION
#else
#define RARE_FUNCTION SEPARATE_FUNCTION __attribute__((optimize("Og,fp-contract=off")))
#endif

#endif
