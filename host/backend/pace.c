#include "backend/pace.h"

#include <math.h>

/* Loading and storing a particle costs about ten of its cheapest steps. */
static const double WORTHWHILE_QUOTA = 1024, FIRST_STEPS_A_SECOND = 200, MOST_GROWTH = 4;

void pace_begin(Pace *pace, Pass pass) {
  pace->pass = pass;
  pace->rate = FIRST_STEPS_A_SECOND * (double)pace->width;
}

void pace_restart(Pace *pace, int64_t listed, double steps_left) {
  pace->listed = listed;
  pace->cursor = 0;
  pace->progress = (Progress){listed, steps_left};
}

void pace_plan(const Pace *pace, double seconds, const long long *list, Job *job) {
  const double width = (double)pace->width, budget = fmax(pace->rate * seconds, width);
  const double even_share = budget / (double)pace->listed;
  job->quota = pace->pass == PASS_START
                   ? 1
                   : floor(fmin(fmax(even_share, WORTHWHILE_QUOTA), budget / width));
  const int64_t affordable = (int64_t)ceil(budget / job->quota / width) * pace->width;
  job->live = list + pace->cursor;
  job->count = LESSER(LESSER(affordable, pace->most_particles), pace->listed - pace->cursor);
}

/* The rate counts only steps that were taken, so particles that end early never make the next
 * launch too long. Fewer particles than the width take as long as the full width would. */
bool pace_account(Pace *pace, const Job *job, double steps, double seconds) {
  const double done = pace->pass == PASS_START ? (double)job->count : steps;
  const double at_full_width = done * fmax(1, (double)pace->width / (double)job->count);
  pace->rate =
      fmin(MOST_GROWTH * pace->rate, fmax(at_full_width / fmax(seconds, 1e-6), pace->rate / 16));
  pace->rate = fmax(pace->rate, (double)pace->width);
  pace->cursor += job->count;
  pace->progress.steps_left -= steps;
  if (pace->pass == PASS_START) pace->progress.live -= job->count;
  return pace->pass == PASS_ADVANCE && pace->cursor == pace->listed;
}
