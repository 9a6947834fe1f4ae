/* What the loop asks of a diagnostic. The file diagnostics/NAME.h defines the hooks that its
 * description, host/diagnostic/NAME.c, lists. Each is called for the diagnostics in their order.
 *
 *   ON_START      void NAME_start(Particles *p, const Job *job, mask where, const real *seen)
 *                 At step 0. `where` also has the lanes whose start has failed.
 *   ON_LOAD       void NAME_load(Record *record, int lane, const Job *job, const Course *course)
 *                 When a particle enters a lane. It sets its REMINDERs, which are not stored.
 *   ON_STEP       void NAME_step(Particles *p, const Job *job, Step *step)
 *                 After each step of the lanes p->live, while p->state is still the old state.
 *   ON_EVENT      double NAME_first_event(const Job *job, double particle, double steps)
 *                 The first step after these at which one particle has an event.
 *                 real NAME_event(Particles *p, const Job *job, mask where)
 *                 After such a step. It returns the step of the next event.
 *   ON_RARE_EVENT The same two, for an event that is costly, and so is taken outside the loop.
 *   ON_ALARM      mask NAME_alarm(const Particles *p)
 *                 After each step: the lanes that need their rare event now.
 *   ON_WATCH      mask NAME_watch(const Particles *p)
 *                 Before ON_STEP: more lanes whose step is to be handed to ON_CROSSING.
 *   ON_CROSSING   void NAME_crossing(Path *path, mask where)
 *                 For a step in which a trigger may have been met: see triggers/crossings.h.
 *   ON_HALT       mask NAME_halts(Particles *p, mask where, real time, const real *state,
 *                                 const real *turns)
 *                 After a failed step: the lanes whose orbit it ends at this point of the flow.
 *   ON_JUMP       void NAME_jump(Particles *p, const Job *job, mask where, const Jump *jump)
 *                 After an operator has changed the particle. The lanes may have left the loop.
 *   ON_END        void NAME_end(Particles *p, const Job *job, mask where)
 *                 At the last state, if that is after step 0. A run may then be extended, so what
 *                 it sets must not carry over into later steps.
 *   ON_ROW        void NAME_row(const Row *row, mask where, real *head, real *extras)
 *                 For a row of any table. It sets extras[AT_ROW_NAME], of each quantity is_in_rows.
 *
 * A diagnostic keeps its numbers in the record, and never changes the state. */
#ifndef GYROMAP_DIAGNOSTIC_H
#define GYROMAP_DIAGNOSTIC_H
#include "particle/particles.h"

/* How far one particle has come. With its own clock, only the sign of dt tells. */
typedef struct {
  double start, dt, steps, time;
} Course;

typedef struct {
  real seen[SEEN_COUNT]; /* what observe() gives at p->next */
  /* The diagnostic `breakdown` leaves these two for those after it. */
  real window_weight;
  mask in_first_window;
  const coarse *displacement; /* of each of the POSITIONS */
} Step;

/* The energy and the observables on either side of an operator's kick, where observe() puts them.
 * One that no kick can change is 0. */
typedef struct {
  real before[SEEN_COUNT], after[SEEN_COUNT];
} Jump;

#endif
