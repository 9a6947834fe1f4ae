/* The tables `means` and `histogram`, from the sums of kernels/abi/sums.h. */
#pragma once
#include "results/results.h"

/* A row of either begins alike. */
enum { SUMMED_POINT, SUMMED_TIME, SUMMED_WEIGHT, SUMMED_HEAD };
/* Then come each mean and its variance, */
enum { SUMMED_PARTICLES = SUMMED_HEAD, SUMMED_EFFECTIVE, FIRST_MEAN };
/* or the bin's centre and width on each axis. */
enum { WEIGHT_OUTSIDE = SUMMED_HEAD, FIRST_AXIS };

/* Before it is checked, it may be beyond any integer. */
double bins_a_row(const Shape *shape);
/* `listed` holds the times and the edges. */
gyro_status tabulate_sums(gyro_results *results, const double *listed);
