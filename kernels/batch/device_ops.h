/* Work on whole batches, done on the current device by Thrust and cuRAND. Pointers to arrays are
 * device memory. Each function waits for its work, and returns NULL or what went wrong. */
#ifndef GYROMAP_DEVICE_OPS_H
#define GYROMAP_DEVICE_OPS_H
#include "batch/draw.h"
#include "batch/tally.h"

#ifdef __cplusplus
extern "C" {
#endif

const char *device_draw(const Draw *draw, long long first_particle, long long count,
                        double *values);
/* Lists the running particles in `live`, in order. */
const char *device_list_running(const BatchView *view, long long count, long long *live,
                                long long *live_count, double *steps_left);
/* `bins` and `scratch` have room for `count` each. */
const char *device_tally(const BatchView *view, long long count, Bin *bins, Bin *scratch,
                         long long *bin_count);

#ifdef __cplusplus
}
#endif
#endif
