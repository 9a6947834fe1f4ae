#include "batch/device_ops.h"

#include <cstdio>
#include <exception>

#include <curand_kernel.h>
#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/discard_iterator.h>
#include <thrust/reduce.h>
#include <thrust/sort.h>
#include <thrust/transform.h>
#include <thrust/transform_reduce.h>

namespace {

using Index = thrust::counting_iterator<long long>;

// No exception may cross into C.
template <typename Work> const char *guarded(Work work) {
  static thread_local char message[256];
  try {
    work();
    return nullptr;
  } catch (const std::exception &error) {
    std::snprintf(message, sizeof message, "%s", error.what());
    return message;
  }
}

struct Drawer {
  Draw draw;
  __device__ double operator()(long long particle) const {
    curandStatePhilox4_32_10_t stream;
    curand_init(draw.seed, particle % draw.per_point, 4ULL * draw.stream, &stream);
    const double2 uniform = curand_uniform2_double(&stream);
    return draw_value(&draw, particle, uniform.x, uniform.y);
  }
};

struct IsRunning {
  BatchView view;
  __host__ __device__ bool operator()(long long index) const { return is_running(&view, index); }
};

struct StepsToGo {
  BatchView view;
  __host__ __device__ double operator()(long long index) const { return steps_to_go(&view, index); }
};

struct Binner {
  BatchView view;
  __host__ __device__ Bin operator()(long long index) const {
    return bin_of_particle(&view, index);
  }
};

struct BinBefore {
  __host__ __device__ bool operator()(const Bin &a, const Bin &b) const {
    return bin_compare(&a, &b) < 0;
  }
};

struct SameBin {
  __host__ __device__ bool operator()(const Bin &a, const Bin &b) const {
    return bin_compare(&a, &b) == 0;
  }
};

struct Merge {
  __host__ __device__ Bin operator()(const Bin &a, const Bin &b) const { return bin_merge(a, b); }
};

struct Plus {
  __host__ __device__ double operator()(double a, double b) const { return a + b; }
};

} // namespace

const char *device_draw(const Draw *draw, long long first_particle, long long count,
                        double *values) {
  return guarded([&] {
    thrust::transform(thrust::device, Index(first_particle), Index(first_particle + count), values,
                      Drawer{*draw});
  });
}

const char *device_list_running(const BatchView *view, long long count, long long *live,
                                long long *live_count, double *steps_left) {
  return guarded([&] {
    long long *end =
        thrust::copy_if(thrust::device, Index(0), Index(count), live, IsRunning{*view});
    *live_count = end - live;
    *steps_left =
        thrust::transform_reduce(thrust::device, live, end, StepsToGo{*view}, 0.0, Plus{});
  });
}

const char *device_tally(const BatchView *view, long long count, Bin *bins, Bin *scratch,
                         long long *bin_count) {
  return guarded([&] {
    thrust::transform(thrust::device, Index(0), Index(count), scratch, Binner{*view});
    thrust::sort(thrust::device, scratch, scratch + count, BinBefore{});
    const auto ends =
        thrust::reduce_by_key(thrust::device, scratch, scratch + count, scratch,
                              thrust::make_discard_iterator(), bins, SameBin{}, Merge{});
    *bin_count = ends.second - bins;
  });
}
