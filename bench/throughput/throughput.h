/* bench_throughput: how fast gyromap steps, on this machine's CPU and GPU. */
#pragma once
#include "support/bench.h"
#include "support/workloads.h"

typedef struct {
  double rate, steps; /* particle-steps a second, and steps each */
  double compile_seconds, transfer_seconds, stepping_seconds, fp64_peak;
  char hardware[256];
} Timing;

/* Runs the study with this many steps. No particle may fail. */
Timing time_steps(gyro_study *study, double steps);
/* With as many steps as take about `seconds`. Compilation is timed on the first try. */
Timing time_for(gyro_study *study, double seconds);

/* Ratios on the CPU, each between runs that take turns. */
void report_ratios(double seconds);
