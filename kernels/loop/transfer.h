/* Moving a particle between its home in the batch and a lane. Its record moves once in a launch. A
 * GPU moves its orbit more often: that is the state, the turns and the method's memory. */
#ifndef GYROMAP_TRANSFER_H
#define GYROMAP_TRANSFER_H
#include "loop/hooks.h"
#include "loop/rewind.h"

FUNCTION double target_at(Home home, const Job *job) {
  const double *inputs = point_of(job, *at_home(home, AT_PARTICLE));
#if TIMED
  return target_of(&job->rules, inputs, *at_home(home, AT_START_TIME), *at_home(home, AT_END_TIME));
#else
  return target_of(&job->rules, inputs, 0, job->rules.end_time);
#endif
}

/* Each launch leaves paced particles in phase with one another: see operators/operator.h. */
FUNCTION double last_of_launch(double steps, const Job *job) {
  return PACED ? next_multiple(steps + job->quota - 1, LONGEST_PERIOD) : steps + job->quota;
}

FUNCTION void load_record(Particles *p, int lane, Home home, const Job *job) {
  EACH (i, LOADED)
    LANE(IN_RECORD(p->record, FIRST_LOADED + i), lane) = *at_home(home, FIRST_LOADED + i);
  const double steps = *at_home(home, AT_STEPS), last = last_of_launch(steps, job),
               target = target_at(home, job);
  LANE(DUE_STEP(p, last_step), lane) = last < target ? last : target;
  schedule_lane(p, lane, job, *at_home(home, AT_PARTICLE), steps);
  Course course = {0, point_of(job, *at_home(home, AT_PARTICLE))[INPUT_DT], steps, 0};
#if TIMED
  course.start = *at_home(home, AT_START_TIME), course.time = *at_home(home, AT_TIME);
#endif
  run_load_hooks(p, lane, job, &course);
}

FUNCTION bool is_at_target(const Particles *p, int lane, Home home, const Job *job) {
#if OWN_CLOCK
  if (LANE(QUANTITY(p, TIME), lane) == *at_home(home, AT_END_TIME)) return true;
#endif
  return LANE(QUANTITY(p, STEPS), lane) == target_at(home, job);
}

/* Of a lane that has left the loop, which it also does to wait for the next launch. */
FUNCTION bool has_ended(const Particles *p, int lane, Home home, const Job *job) {
  return LANE(QUANTITY(p, STATUS), lane) != STATUS_RUNNING || is_at_target(p, lane, home, job);
}

/* After store_orbit(). */
FUNCTION void store_record(const Particles *p, int lane, Home home, const Job *job) {
  const double steps = LANE(QUANTITY(p, STEPS), lane);
  COUNT(&job->counters->steps, (unsigned long long)(steps - *at_home(home, AT_STEPS)));
  EACH (i, LOADED)
    *at_home(home, FIRST_LOADED + i) = LANE(IN_RECORD(p->record, FIRST_LOADED + i), lane);
  if (*at_home(home, AT_STATUS) == STATUS_RUNNING && is_at_target(p, lane, home, job))
    *at_home(home, AT_STATUS) = STATUS_FINISHED;
#if OWN_CLOCK
  copy_for_rewinding(home);
#elif TIMED
  *at_home(home, AT_TIME) = LANE(time_by_inputs(p), lane);
#endif
}

/* It is taken from the start, so that a restart does not change it. */
FUNCTION double reach_of(Home home) {
  double reach = SCALES ? 1 : 0;
  EACH (i, POSITIONS) {
    const double at = *at_home(home, AT_START + i);
    reach += (at < 0 ? -at : at) / (SCALES ? *at_home(home, AT_SCALES + i) : 1);
  }
  return reach > 0 ? reach : 1;
}

/* With its inputs. */
FUNCTION void load_orbit(Particles *p, int lane, Home home, const Job *job) {
  EACH (i, STATE) LANE(p->state[i], lane) = *at_home(home, AT_STATE + i);
  EACH (i, TURNS) LANE(p->turns[i], lane) = *at_home(home, AT_TURNS + i);
  EACH_OF_MANY (i, MEMORY) LANE(p->memory[i], lane) = *at_home(home, AT_MEMORY + i);
  const double *inputs = point_of(job, *at_home(home, AT_PARTICLE));
  EACH (i, INPUTS) LANE(p->in[i], lane) = inputs[i];
  EACH (i, OWN_PARAMETERS) LANE(p->in[own_parameter(i)], lane) = *at_home(home, AT_PARAMETERS + i);
  EACH (i, SCALES) LANE(p->in[FIRST_SCALE + i], lane) = *at_home(home, AT_SCALES + i);
  LANE(p->in[INPUT_LIFTED_ZERO], lane) = LIFTED_ZERO;
  LANE(p->in[INPUT_REACH], lane) = SINGLE_UNIFORMS ? reach_of(home) : 1;
  LANE(p->in[INPUT_TABLES], lane) = (double)(long long)job->tables;
#if SINGLE_PRECISION
  EACH (i, STATE) LANE(p->in[FIRST_SIZE + i], lane) = *at_home(home, AT_SIZES + i);
#endif
#if TIMED
  LANE(p->in[INPUT_START_TIME], lane) = *at_home(home, AT_START_TIME);
  LANE(p->in[INPUT_END_TIME], lane) = *at_home(home, AT_END_TIME);
  LANE(p->in[INPUT_EXACT_STEP], lane) = job->rules.ends_exactly ? job->rules.target : NOT_A_NUMBER;
#endif
#if ADAPTS || PACED
  const double own_dt = *at_home(home, AT_TIME_UNIT);
  if (own_dt != 0) LANE(p->in[INPUT_DT], lane) = own_dt;
  if (PACED && own_dt != 0) LANE(p->in[INPUT_TAU], lane) = own_dt / inputs[INPUT_HBAR];
#endif
#ifdef AT_MU_NOW
  const double kicked = *at_home(home, AT_MU_NOW); /* which has no value before step 0 */
  if (kicked <= UNBOUNDED) LANE(p->in[KICKED_INPUT], lane) = kicked;
#endif
}

FUNCTION void store_orbit(const Particles *p, int lane, Home home) {
  EACH (i, STATE) *at_home(home, AT_STATE + i) = LANE(p->state[i], lane);
  EACH (i, TURNS) *at_home(home, AT_TURNS + i) = LANE(p->turns[i], lane);
  EACH_OF_MANY (i, MEMORY) *at_home(home, AT_MEMORY + i) = LANE(p->memory[i], lane);
}

/* After step 0. The angles are stored as they were given. */
FUNCTION void store_start(const Particles *p, int lane, Home home) {
  real given[STATE], none[ANGLES + 1] = {splat(0)};
  copy_reals(STATE, p->state, given);
  recount_turns(p->u, p->turns, none, given);
  EACH (i, STATE) *at_home(home, AT_START + i) = LANE(given[i], lane);
  EACH (i, SCALES) *at_home(home, AT_SCALES + i) = LANE(p->in[FIRST_SCALE + i], lane);
}

#endif
