/* For functions that both the host's C and the Thrust code call. */
#ifndef GYROMAP_SHARED_H
#define GYROMAP_SHARED_H
#include "abi.h"

#ifdef __CUDACC__
#define SHARED static inline __host__ __device__
#else
#define SHARED static inline
#endif

#endif
