/* The formulas that only a driven system needs: the work done on it, and how fast its drive is. */
#pragma once
#include "method/model.h"

Expr time_derivative(const Model *model, Expr in);
/* Adds work_rate(), for a method that integrates it as one more component of the flow. */
void add_work_rate(Model *model);
/* Adds work_of_switching(), for kernels/diagnostics/energy.h. */
void add_work_of_switching(Model *model);
/* The most radians that a sine, cosine or tangent that holds the time goes through in a step. */
Expr drive_angle(const Model *model);
/* The same for any formulas: the largest change along `flow` of the argument of a sine or its like
 * that reads one of `groups`, which has a bit for each. */
Expr fastest_phase(const Model *model, unsigned groups, Binding flow, int count,
                   const Expr *formulas);
