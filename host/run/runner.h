/* Taking an ensemble through its steps, batch by batch, with checkpoints. */
#pragma once
#include "file/output.h"
#include "run/planning.h"
#include "run/pool.h"

/* How long the back ends work between two looks at the observer and the clock. */
static const double REPORT_SECONDS = 0.1;

/* Zero it first and do not move it. */
typedef struct {
  const gyro_study *study;
  gyro_study merged; /* of a resumed run: the stored study, with what the caller changed */
  Plan plan;
  Output output;
  BackendPool pool;
  gyro_results *results;
  Histogram histogram; /* of the batches that are done */
  bool avoids_gpu;     /* one has failed */
  bool has_stepped;    /* so that the results no longer hold all that has happened */
  double checkpoint_every, last_saved;
  double compile_seconds, transfer_seconds, stepping_seconds;
} Run;

/* Draws every start and takes it through step 0, so that a checkpoint never depends on who drew. */
gyro_status run_draw_starts(Run *run);
/* Tallies the records on the host, and saves. */
gyro_status run_checkpoint(Run *run);
/* Returns GYRO_INTERRUPTED, after a checkpoint, if asked to stop. */
gyro_status run_steps(Run *run);
/* Tells the study's observer how far the run is, and returns its wish. */
gyro_request run_report(const Run *run, double fraction);
