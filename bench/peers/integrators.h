/* The integrators that bench_peers compares, each behind one function. */
#pragma once
#include "peers/peers.h"

#include <gyromap/gyromap.h>
#include <stdbool.h>

enum { PARTICLES = 32, MOST_PARTICLES = 256, SAMPLES = 125 };

enum { GOAL_COUNT = 3 };
/* As bits. The orbits of an uneven problem differ widely in their time scales. */
typedef enum { EVEN = 1, UNEVEN = 2, IN_FIELD = 4 } ProblemKind;

typedef struct {
  const char *name, *starts;
  ProblemKind kind;
  PeerSystem system;             /* of an even problem */
  const char *text, *time_scale; /* of an uneven one: its file, which ends within [system] */
  const char *field;             /* the path of the equilibrium */
  double horizon, longest_step, long_share; /* the last is of the factor --long */
  double goals[GOAL_COUNT];
  int particles; /* PARTICLES for an even problem */
  double states[MOST_PARTICLES][4], energies[MOST_PARTICLES];
  char hardware[256];
  const char *python; /* that has heyoka */
} Problem;

typedef struct {
  int order;
  int rung; /* on the ladder of ever shorter steps or smaller tolerances */
} Choice;

typedef struct {
  double setting, seconds, steps, error; /* the setting is a step or a tolerance */
} Trial;

typedef struct Integrator Integrator;
struct Integrator {
  const char *name, *method;
  Trial (*attempt)(const Integrator *integrator, const Problem *problem, double horizon,
                   Choice choice);
  PeerRun *peer;
  int lowest_order, highest_order; /* 0 where it is adaptive */
  unsigned kinds;                  /* of the problems that it takes */
  bool scales_time;
};

enum { INTEGRATOR_COUNT = 14 };
extern const Integrator INTEGRATORS[INTEGRATOR_COUNT];

/* On one core, with more settings. */
gyro_results *run_problem(const Problem *problem, bool scales_time, const char *settings);
/* The largest, over the particles' own energies. */
double relative_energy_error(const Problem *problem, const gyro_results *results);

/* The factors by which one rung lowers the error, and raises the cost, where the order shows. */
double gain_of_rung(Choice choice);
double cost_of_rung(Choice choice);
/* Ends the program unless the integrator solves the same equations as gyromap. */
void check_integrator(const Integrator *integrator, const Problem *problem);
