/* The CPU kernel. Each thread keeps up to GROUPS * LANES particles in hand, and gives a lane the
 * next particle as soon as its last one ends. */
#include "loop/failure.h"
#include "loop/operate.h"
#include "loop/start.h"
#include "loop/transfer.h"

typedef struct {
  Stepper group[GROUPS];
  long long index[GROUPS][LANES]; /* -1 in an idle lane */
  const Job *job;
  TakeFunction *take;
  void *context;
} Workset;

static void workset_open(Workset *work, const Job *job, TakeFunction *take, void *context) {
  __builtin_memset(work->group, 0, sizeof work->group);
  __builtin_memset(work->index, -1, sizeof work->index);
  work->job = job;
  work->take = take;
  work->context = context;
}

static void load_lane(Particles *p, int lane, const Job *job, long long index) {
  load_record(p, lane, home_of(job, index), job);
  load_orbit(p, lane, home_of(job, index), job);
}

static void store_lane(const Particles *p, int lane, const Job *job, long long index) {
  store_orbit(p, lane, home_of(job, index));
  store_record(p, lane, home_of(job, index), job);
}

static void mark_live_lanes(Workset *work, int group) {
  real occupied = splat(0);
  EACH_LANE (lane) LANE(occupied, lane) = work->index[group][lane] >= 0;
  work->group[group].particles.live = less(splat(0), occupied);
}

static __attribute__((noinline)) void ready_group(Workset *work, int group, bool has_new_inputs) {
  if (has_new_inputs) apply_inputs(&work->group[group].particles);
  ready_steps(&work->group[group]);
#if SINGLE_UNIFORMS
  ready_singles(&work->group[group - group % PAIRED]);
#endif
}

/* A particle that joined at another step would be kicked apart from the others. */
static bool is_in_phase(const Particles *p) {
  const real periods = QUANTITY(p, STEPS) * (1.0 / LONGEST_PERIOD);
  return !PACED || !any(p->live) || any(both(p->live, equal(periods, real_floor(periods))));
}

/* Returns whether any lane was filled. */
static bool fill_idle_lanes(Workset *work, int group) {
  Particles *p = &work->group[group].particles;
  const bool may_fill = is_in_phase(p);
  bool filled = false;
  EACH_LANE (lane) {
    long long *index = &work->index[group][lane];
    if (*index < 0 && work->take && may_fill) {
      *index = work->take(work->context);
      if (*index < 0)
        work->take = 0;
      else
        load_lane(p, lane, work->job, *index), filled = true;
    }
  }
  mark_live_lanes(work, group);
  return filled;
}

static void end_particles(Workset *work, int group) {
  Particles *p = &work->group[group].particles;
  real ended = splat(0);
  EACH_LANE (lane) {
    const long long index = work->index[group][lane];
    LANE(ended, lane) = index >= 0 && !HOLDS(p->live, lane) &&
                        has_ended(p, lane, home_of(work->job, index), work->job);
  }
  if (any(less(splat(0), ended))) run_end_hooks(p, work->job, less(splat(0), ended));
}

/* An idle lane costs what a live one does. So once no particle waits, those of the last group move
 * to idle lanes of the others, if there are enough. Returns whether they did. */
static bool empty_last_group(Workset *work, int last) {
  int room = 0, from = 0;
  for (int group = 0; group <= last; group++)
    EACH_LANE (lane) room += work->index[group][lane] < 0;
  if (room < LANES) return false;
  Particles *source = &work->group[last].particles;
  for (int group = 0; group < last; group++) {
    Particles *p = &work->group[group].particles;
    bool filled = false;
    EACH_LANE (lane) {
      while (from < LANES && work->index[last][from] < 0) from++;
      if (from == LANES || work->index[group][lane] >= 0) continue;
      const long long index = work->index[group][lane] = work->index[last][from];
      work->index[last][from] = -1;
      store_lane(source, from, work->job, index);
      load_lane(p, lane, work->job, index);
      LANE(DUE_STEP(p, last_step), lane) = LANE(DUE_STEP(source, last_step), from);
      filled = true;
    }
    mark_live_lanes(work, group);
    if (filled) ready_group(work, group, true);
  }
  mark_live_lanes(work, last);
  return true;
}

/* Returns how many groups, from the first, still hold a live particle. */
static __attribute__((noinline)) int exchange_particles(Workset *work, int groups) {
  int busy = 0;
  for (int group = 0; group < groups; group++) {
    Particles *p = &work->group[group].particles;
    pause_lanes(&work->group[group]);
    const bool changes_units = any(both(p->rare_event_due, has_outgrown(p)));
    if (any(p->rare_event_due)) run_rare_events(p, work->job, p->rare_event_due);
    if (any(p->failed)) examine_failures(p, work->job);
    const bool is_kicked =
        HAS_OPERATORS && run_operators(&work->group[group], work->job, p->rare_event_due);
    p->rare_event_due = no_lanes();
    if (HAS_END_HOOKS) end_particles(work, group);
    EACH_LANE (lane) {
      long long *index = &work->index[group][lane];
      if (*index < 0 || HOLDS(p->live, lane)) continue;
      store_lane(p, lane, work->job, *index);
      *index = -1;
    }
    const bool has_new_inputs = fill_idle_lanes(work, group) || changes_units;
    if (has_new_inputs || is_kicked) ready_group(work, group, has_new_inputs);
    if (any(p->live)) busy = group + 1;
  }
  while (busy > 1 && !work->take && empty_last_group(work, busy - 1)) busy--;
  return busy;
}

FUNCTION bool advance(Stepper *all, int groups, const Job *job) {
  bool eventful = false;
  step_solve(all, groups);
  /* Judging a step is one long chain of roots, so the groups do it side by side. */
  EACH_GROUP (s, all, ADAPTS ? groups : 0) step_finish(s), judge_step(s);
  EACH_GROUP (s, all, groups) {
    if (!ADAPTS) step_finish(s);
    eventful |= accept_step(s, job);
  }
  return eventful;
}

void gyro_advance(const Job *job, int groups, TakeFunction *take, void *context) {
  Workset work;
  workset_open(&work, job, take, context);
  while ((groups = exchange_particles(&work, groups)) > 0)
    while (!advance(work.group, groups, job)) continue;
}

void gyro_start(const Job *job, int groups, TakeFunction *take, void *context) {
  (void)groups;
  Workset work;
  workset_open(&work, job, take, context);
  while (fill_idle_lanes(&work, 0)) {
    start(work.group, job);
    EACH_LANE (lane) {
      const long long index = work.index[0][lane];
      if (index < 0) continue;
      store_lane(&work.group->particles, lane, job, index);
      store_start(&work.group->particles, lane, home_of(job, index));
      work.index[0][lane] = -1;
    }
    mark_live_lanes(&work, 0);
  }
}

const int gyro_groups = GROUPS;
