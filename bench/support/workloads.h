/* Ensembles for the built-in systems and the methods. */
#pragma once
#include "support/bench.h"

#define STANDARD_STARTS "start=x=uniform(1.6,2.2) start=y=uniform(-0.2,0.2)"
#define TOKAMAK_STARTS "start=u=uniform(0.1,0.5)"
#define LOTKA_VOLTERRA_STARTS "start=x=uniform(1.2,2)"
#define LOTKA_VOLTERRA_WORKLOAD "system=lotka-volterra dt=0.05 " LOTKA_VOLTERRA_STARTS
#define STANDARD_WORKLOAD "system=figure-eight hbar=0.05 theta0=2 " STANDARD_STARTS
#define TOKAMAK_WORKLOAD "system=tokamak dt=0.25 " TOKAMAK_STARTS
#define STELLARATOR_WORKLOAD "system=guiding-centre species=alpha start=s=0.3 dt=1.44e-7"

typedef struct {
  const char *system, *method, *settings;
  const char *precision;
} Workload;

/* Those in double precision, and then the same in single. */
enum { WORKLOADS_A_PRECISION = 22, WORKLOAD_COUNT = 2 * WORKLOADS_A_PRECISION };
Workload workload(int index);
/* With `more` settings. */
gyro_study *workload_study(Workload w, const char *more);

/* FP64 instructions a step, as bench/instruction_counts.csv has them. NaN if it has none. */
double fp64_per_step(Workload w);
