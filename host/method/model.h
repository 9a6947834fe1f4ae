/* A system under one method: the functions and constants that the method's kernel is built from. */
#pragma once
#include "formula/calculus.h"
#include "formula/emit.h"
#include "system/geometry.h"

enum { SMALL_RESIDUAL = 200 }; /* in operations: what fits in the registers */

typedef struct {
  const char *name;
  int value;
} Constant;

typedef struct {
  const char *name;
  int count;
  double *values;
} NumberList;

/* What a function of the step takes after the state, or gives. */
typedef enum { NO_PART, PART_MOVE, PART_CARRY, PART_COUNT } StepPart;

typedef struct {
  Function function;
  StepPart takes, gives; /* a third argument is the carry */
} StepCall;

/* The invariant whose breakdown is watched. */
typedef enum { WATCHES_NONE, WATCHES_OWN, WATCHES_FORMULA, WATCHES_ACTION } Watched;

typedef struct {
  System *system;
  const Geometry *geometry;
  Space space; /* of the coordinates or positions */
  Expr dt, hbar;
  Expr time_step; /* by how much the time that formulas are given moves in a step */
  Expr time_rate; /* dt times any time scale */
  int order;
  int action_turns; /* by --action, or 0 */
  bool in_single;   /* by --precision */
  bool adapts;      /* by --step-error */
  bool lean_flow;   /* see methods.h */

  /* Set for the system, and changed by the method. */
  bool has_invariant; /* of the method's own */
  int state_count;
  Expr energy, invariant;
  Expr generator,
      first_level;    /* the Hamiltonian that is stepped: H, or g (H - E); and the first E */
  int unknowns;       /* how many of its variables a step works on together */
  int memory;         /* how many numbers it keeps from step to step, besides the state */
  int tangent_memory; /* and how many for a tangent */
  int flowing;        /* how many state variables `flow` has */
  int first_fast, fast_count; /* the part that oscillates about the slow manifold */
  const Expr *departure;      /* of a Hamiltonian system from that, which rotates by theta0 */
  const Expr *slow_flow;      /* and the multiple of its flow that is cheapest beside this */
  Expr *fast_at_rest;         /* then the change in the first that is a unit distance */
  Expr round_off_sources[2];  /* squares of what the step's and the position's last bits do to it */
  Expr *flow;                 /* dt times the right-hand side, or a discrete map's image */
  Expr *resolved_flow;        /* the part of it that the method's step must resolve */
  Expr *file_scales;          /* 0 where there is none; set when the source is generated */

  /* Also set then. */
  Watched watches;
  Expr watched, fast_frequency; /* the second is 0 where the system has none */
  LocatedText watched_text;     /* as the user gave it; otherwise its text is NULL */
  int angle_count, *angles;     /* the state variables that have a period */
  Expr *periods;
  int first_integral; /* among the turns */
  Expr *turn_rates;   /* where there are integrals: what each turn and integral gains in a step */
  int *section_winds, *stop_polygons, *has_phase; /* see kernels/particle/contract.h */
  bool *section_wraps;        /* it cannot follow the polar angle through its turns */
  bool *section_of_time;      /* alone */
  int slow_angle;             /* the one in the slow phasor's plane, or angle_count */
  int precessions;            /* how many angles the system's `precession` has */
  int first_rare, rare_count; /* the functions that no step calls */

  /* For single precision: see kinds.h. */
  Expr *size_guides; /* for each state variable, a formula as large as a step can make it */
  Expr *kind_guides; /* for each kind after the state's, a formula of the state of its size */
  int guided_kinds;

  SingleCode singles;
  Constant *constants;
  Function *functions;
  NumberList *tables;
  StepCall *calls; /* in order, they mimic a step on the host */
  int call_count, constant_count, function_count, table_count;
  int solve_functions, step_operations; /* see model_end_solve() */
  bool observes_in_stage;               /* it wants first_stage(): see kernels/methods/rk8.h */
  bool needs_registers; /* so that the system is not small, however few its operations */
} Model;

void model_begin(Model *model, System *system, const Geometry *geometry, bool lean_flow);
Expr model_input(const Model *model, int input);
void model_add_function(Model *model, const char *name, int arguments, int count,
                        const Expr *outputs);
/* The same, for one that must leave the orbit's bits alone. */
void model_add_apart(Model *model, const char *name, int arguments, int count, const Expr *outputs);
/* Likewise, for a user's formulas, which hold no derivative. */
void model_add_written(Model *model, const char *name, int arguments, int count,
                       const Expr *outputs);
/* Or NULL. */
const Function *model_function(const Model *model, const char *name);
/* The function that was added last is the next that a step calls, or the first if it gives the
 * carry. */
void model_add_call(Model *model, StepPart takes, StepPart gives);
void model_add_constant(Model *model, const char *name, int value);
/* Returns the table, to be filled. */
double *model_add_table(Model *model, const char *name, int count);
/* The functions so far are those that step_solve() calls, and `operations` is about what one of its
 * evaluations takes. */
void model_end_solve(Model *model, int operations);
static inline bool model_takes_action(const Model *m) {
  return m->action_turns || m->watches == WATCHES_ACTION;
}
static inline Expr model_table_address(const Model *m) {
  return model_input(m, geometry_reach(m->geometry) + 1);
}
/* One step in time, to differentiate along. */
static inline Binding model_time_step(const Model *m) {
  return (Binding){GROUP_TIME, 1, &m->time_step};
}
/* By how much formulas change in a step, along a flow, in time, and through the integrals. */
void model_change_in_step(const Model *model, Binding flow, int count, const Expr *formulas,
                          Expr *changes);
/* Of a fast-slow system. */
Expr model_epsilon(const Model *model);
/* epsilon (|P|^2/2 + V + `square` W), for a fast-slow system with these momenta. */
Expr slow_energy(const Model *model, const Expr *momenta, Expr square);
/* A fast-slow system's flow under a Hamiltonian, times dt. */
Expr *canonical_flow(const Model *model, Expr hamiltonian);
/* g (energy - E), or the energy where there is no time scale. */
Expr scaled_hamiltonian(const Model *model, Expr energy);
/* dt X_H, for a Hamiltonian system. */
Expr *hamiltonian_flow(const Model *model, Expr dt);
