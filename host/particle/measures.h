/* Volumes and areas in an equilibrium. They come from the system's own formulas and tables, which a
 * stored run has too. Each is NaN where a user's system lacks a name that it needs. */
#pragma once
#include "formula/evaluate.h"
#include "plan/plan.h"

enum { MOST_MEASURED = 3 };

/* Formulas of the flux label and the two angles. Zero it first, do not move it, and release it. */
typedef struct {
  System system;
  const FieldChart *chart;
  Expr formulas[MOST_MEASURED];
  Evaluator evaluator;
  double *inputs;
  bool is_sound;
} Measurer;

/* `formulas` has commas between them. */
void measurer_begin(Measurer *m, const Plan *plan, const char *formulas);
void measurer_release(Measurer *m);
double measure_at(const Measurer *m, int formula, const double place[PLACES]);
/* The first formula's integral over a box, by a Gauss rule of so many nodes along each axis. An
 * axis of no width is not integrated along. */
double measure_over(const Measurer *m, const double low[PLACES], const double width[PLACES],
                    int nodes);

/* In m^3. The shells are even in the root of the flux label. */
void shell_volumes(const Plan *plan, int shells, double *volumes);
