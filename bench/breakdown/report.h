/* What bench_breakdown prints about results. */
#pragma once
#include <gyromap/gyromap.h>

/* Breakdowns and quantiles for each value of hbar or theta0. */
void report_scan(const gyro_results *results);
/* Both laws, for each tolerance that is swept. Only hbar from `least` to `most` is used. */
void report_laws(const gyro_results *results, double least, double most);
/* Flags the sweep points at which the control's breakdown times differ from the scan's. */
void report_control(const gyro_results *scan, const gyro_results *control, const char *changed);
