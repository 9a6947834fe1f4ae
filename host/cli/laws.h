/* Printing the laws of the breakdown time, for `gyromap fit` and for bench_breakdown. */
#pragma once
#include <gyromap/gyromap.h>

/* Fits the sweep points whose setting is from `least` to `most` in size. A sweep of the tolerance
 * is fitted for each tolerance, and other swept settings are pooled. */
gyro_status print_laws(const gyro_results *results, const char *against, double least, double most);
