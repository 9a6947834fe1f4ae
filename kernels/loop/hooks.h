/* Calling the diagnostics and operators in use. For each hook of diagnostics/diagnostic.h, the
 * generated header has a list such as ON_STEP(X), which stands for X(energy) X(breakdown) and so
 * on. */
#ifndef GYROMAP_HOOKS_H
#define GYROMAP_HOOKS_H
#include "operators/operator.h"
#include "triggers/crossings.h"

/* On this second reading, it only includes their files. */
#define INCLUDE_DIAGNOSTICS
#include "system.h"

// NOLINTBEGIN(bugprone-macro-parentheses): these expand to statements and to terms
#define CALL_START(name) name##_start(p, job, where, seen);
FUNCTION void run_start_hooks(Particles *p, const Job *job, mask where, const real *seen) {
  ON_START(CALL_START);
}

#define CALL_LOAD(name) name##_load(RECORD_POINTER(p), lane, job, course);
FUNCTION void run_load_hooks(Particles *p, int lane, const Job *job, const Course *course) {
  ON_LOAD(CALL_LOAD);
}

#define CALL_STEP(name) name##_step(p, job, step);
FUNCTION void run_step_hooks(Particles *p, const Job *job, Step *step) { ON_STEP(CALL_STEP); }

#define OR_WATCH(name) due = either(due, name##_watch(p));
FUNCTION mask run_watch_hooks(const Particles *p) {
  mask due = no_lanes();
  ON_WATCH(OR_WATCH);
  return due;
}

#define CALL_CROSSING(name) name##_crossing(path, where);
FUNCTION void run_crossing_hooks(Path *path, mask where) { ON_CROSSING(CALL_CROSSING); }

#define CALL_ROW(name) name##_row(row, where, head, extras);
FUNCTION void run_row_hooks(const Row *row, mask where, real *head, real *extras) {
  ON_ROW(CALL_ROW);
}

#define PLUS_ONE(name) +1
enum {
  CAN_HALT = 0 ON_HALT(PLUS_ONE),
  HAS_OPERATORS = 0 ON_KICK(PLUS_ONE),
  HAS_END_HOOKS = 0 ON_END(PLUS_ONE),
  HAS_WATCH_HOOKS = 0 ON_WATCH(PLUS_ONE)
};

#define CALL_END(name) name##_end(p, job, where);
COLD_FUNCTION void run_end_hooks(Particles *p, const Job *job, mask where) { ON_END(CALL_END); }

#define CALL_HALTS(name)                                                                           \
  halted = either(halted, name##_halts(p, except(where, halted), time, state, turns));
FUNCTION mask run_halt_hooks(Particles *p, mask where, real time, const real *state,
                             const real *turns) {
  mask halted = no_lanes();
  ON_HALT(CALL_HALTS);
  return halted;
}

/* ---- Operators ---- */

#define CALL_BEGIN(name) name##_begin(p, job);
FUNCTION void run_begin_hooks(Particles *p, const Job *job) { ON_KICK(CALL_BEGIN); }

#define OR_KICK(name) due = either(due, name##_is_due(p));
FUNCTION mask kick_is_due(const Particles *p) {
  mask due = no_lanes();
  ON_KICK(OR_KICK);
  return due;
}

#define CALL_KICK(name) name##_kick(p, job, both(where, name##_is_due(p)));
FUNCTION void run_kick_hooks(Particles *p, const Job *job, mask where) { ON_KICK(CALL_KICK); }

#define CALL_JUMP(name) name##_jump(p, job, where, jump);
FUNCTION void run_jump_hooks(Particles *p, const Job *job, mask where, const Jump *jump) {
  ON_JUMP(CALL_JUMP);
}

/* ---- Events ---- */

#define CALL_FIRST_EVENT(name)                                                                     \
  LANE(DUE_STEP(p, name), lane) = name##_first_event(job, particle, steps);
FUNCTION void schedule_lane(Particles *p, int lane, const Job *job, double particle, double steps) {
  ON_EVENT(CALL_FIRST_EVENT);
  ON_RARE_EVENT(CALL_FIRST_EVENT);
}

FUNCTION void find_next_event(Particles *p) {
  real next = DUE_STEP(p, last_step);
  EACH_TERM (i, SCHEDULES - FIRST_EVENT_SCHEDULE)
    next = real_min(next, IN_SCHEDULE(p->record, FIRST_EVENT_SCHEDULE + i));
  DUE_STEP(p, next_event) = next;
}

#define OR_ALARM(name) due = either(due, name##_alarm(p));
FUNCTION mask any_event_is_due(const Particles *p) {
  mask due = equal(QUANTITY(p, STEPS), DUE_STEP(p, next_event));
  ON_ALARM(OR_ALARM);
  ON_KICK(OR_KICK);
  return due;
}

#define IS_SCHEDULED(name) equal(QUANTITY(p, STEPS), DUE_STEP(p, name))
#define OR_SCHEDULED(name) due = either(due, IS_SCHEDULED(name));
FUNCTION mask rare_event_is_due(const Particles *p) {
  mask due = no_lanes();
  ON_RARE_EVENT(OR_SCHEDULED);
  ON_ALARM(OR_ALARM);
  ON_KICK(OR_KICK);
  return due;
}

#define FIND_DUE(name) mask name##_is_due = both(where, IS_SCHEDULED(name));
#define ADD_ALARM(name) name##_is_due = either(name##_is_due, both(where, name##_alarm(p)));
#define CALL_EVENT(name)                                                                           \
  if (any(name##_is_due))                                                                          \
    assign(name##_is_due, &DUE_STEP(p, name), name##_event(p, job, name##_is_due));

FUNCTION void run_events(Particles *p, const Job *job, mask where) {
  ON_EVENT(FIND_DUE);
  ON_EVENT(CALL_EVENT);
}

/* They may end lanes. */
COLD_FUNCTION void run_rare_events(Particles *p, const Job *job, mask where) {
  ON_RARE_EVENT(FIND_DUE);
  ON_ALARM(ADD_ALARM);
  ON_RARE_EVENT(CALL_EVENT);
  find_next_event(p);
}
// NOLINTEND(bugprone-macro-parentheses)

#endif
