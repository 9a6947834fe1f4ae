/* The kinetic energy that particles take with them where they meet a stop. */
#pragma once
#include "results/results.h"
#include "results/survival.h"

typedef struct {
  const double *row;          /* of the table `hits` */
  double order;               /* it rises with the time, in the run's direction */
  double weight, start, lost; /* the weight is relative, and the energies are in joules */
} Hit;

/* One sweep point's particles that have weight, and did not fail. */
typedef struct {
  Hit *hits; /* in their order */
  int64_t count;
  double unit_weight;
  Share all;
  double energy, energy_squares; /* their sums of w E and of (w E)^2, at the start */
} Hits;

/* `room` holds the hits. The rows of the results must be sorted by particle. */
gyro_status hits_of_point(const gyro_results *results, int64_t point, Spool *room, Hits *hits);

/* For the loss curve of one stop, writes the share of the starting energy and its 95% limits, at
 * `out` and then every `stride` numbers. */
void energy_loss_curve(const Hits *hits, int stop, const CurvePoint *curve, int64_t length,
                       double *out, int stride);
