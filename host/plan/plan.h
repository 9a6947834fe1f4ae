/* A study, checked and turned into a kernel's source, a sweep and starts. run/planning.c makes it.
 */
#pragma once
#include "ensemble/starts.h"
#include "ensemble/sweep.h"
#include "field/equilibrium.h"
#include "method/source.h"
#include "results/results.h"

/* A Maxwellian species of the plasma. */
typedef struct {
  double mass, charge;
  LocatedText profiles[2]; /* its density and its temperature */
} Background;

/* Zero it first, do not move it, and release it whatever happened. */
typedef struct {
  Arena arena;
  const gyro_study *study; /* the one that was given, or that one completed for a field */
  gyro_study completed;
  const FieldChart *chart;              /* or NULL, where the system takes no field file */
  const struct ParticleModel *particle; /* that such a system is, or is like; or NULL */
  Equilibrium field;
  Background *backgrounds; /* for each of the shape's */
  Tables profiles;         /* of --profiles */
  bool chooses_step, samples_within_steps;
  System system;
  Geometry geometry;
  const Method *method;
  int asked_order; /* by --order, or the method's own */
  bool as_printed; /* the Lorentz map with --hbar or --tau */
  Model model;
  KernelOptions options;
  Times times;
  double *listed; /* the numbers of each Listing in the rules */
  int64_t listed_count;
  LocatedText *summed;              /* the name of each mean, and then of each axis */
  const char *summed_fast_variable; /* one of those that has no value within a step, or NULL */
  Sweep sweep;
  Starts starts;
  Shape shape;
  int64_t sum_words; /* of the ensemble's sums, and then of those of collisions */
  uint64_t steps;
  Text source;
} Plan;

void plan_release(Plan *plan);

/* Adds rising numbers to those that the back ends are given. */
Listing plan_list(Plan *plan, const double *numbers, int64_t count);
/* Reads times, which are sorted and listed once each. */
gyro_status plan_list_times(Plan *plan, LocatedText text, Listing *times);
static inline const double *plan_listed(const Plan *plan, Listing list) {
  return plan->listed + list.first;
}
/* Whether some particle may pass one of them within a step. */
bool plan_passes_within_steps(const Plan *plan, Listing times);

static inline const double *plan_point(const Plan *plan, int64_t point) {
  return plan->sweep.points.data + point * plan->shape.input_count;
}
/* A particle's inputs: its sweep point's, with its own parameters. */
void plan_inputs(const Plan *plan, const gyro_results *results, int64_t particle, double *inputs);

/* The host then works on each start after it is drawn. */
static inline bool plan_computes_starts(const Plan *plan) {
  return plan->starts.derived.count || shape_is_polar(&plan->shape);
}
static inline bool plan_is_discrete(const Plan *plan) { return plan->system.kind->is_discrete; }
static inline bool plan_has_own_clock(const Plan *plan) { return plan->shape.rules.own_clock; }
static inline ClockKind plan_clock(const Plan *plan) {
  if (plan->model.adapts) return CONTROLLED_CLOCK;
  if (plan_has_own_clock(plan)) return plan->options.paced ? PACED_CLOCK : SCALED_CLOCK;
  return plan->options.timed ? TIMED_CLOCK : COUNTED_CLOCK;
}
/* Such a study is about orbits that trade their slow energy with the fast rotation. */
bool plan_seeks_breakdown(const Plan *plan);
/* The action is compared with its start, and any other invariant with its first window. */
static inline int plan_first_judged_window(const Plan *plan) {
  return plan->model.watches == WATCHES_ACTION ? 1 : 2;
}
/* How well a step follows the flow that it must resolve. The fast-slow map takes that by the
 * midpoint rule. */
static inline int plan_flow_order(const Plan *plan) { return GREATER(plan->model.order, 2); }
/* The radians of that flow that one step can span and still be trusted. */
static inline double plan_longest_angle(const Plan *plan) { return plan_flow_order(plan) / 4.0; }
