/* Cuts a batch's work into launches of a given duration, from the rate measured so far. A pass
 * goes once through the list of live particles, after which the back end compacts the list. */
#pragma once
#include "backend/backend.h"

/* A launch ends early once it has recorded this many rows. */
enum { ROW_LIMIT = 1 << 17 };

typedef struct {
  int64_t width;          /* particles that keep the hardware busy */
  int64_t most_particles; /* in one launch */
  Pass pass;
  Progress progress;
  int64_t listed, cursor;
  double rate; /* particle-steps a second */
} Pace;

void pace_begin(Pace *pace, Pass pass);
/* After the list was made. */
void pace_restart(Pace *pace, int64_t listed, double steps_left);
/* Sets the job's list, count and quota. */
void pace_plan(const Pace *pace, double seconds, const long long *list, Job *job);
/* Returns whether the list is to be made anew. */
bool pace_account(Pace *pace, const Job *job, double steps, double seconds);
