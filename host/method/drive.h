/* The formulas that only a driven system needs: the work done on it, and how fast its drive is. */
#pragma once
#include "method/model.h"

Expr time_derivative(const Model *model, Expr in);
/* Adds work_rate(), for a method that integrates it as one more component of the flow. */
void add_work_rate(Model *model);
/* Adds work_of_switching(), for kernels/diagnostics/energy.h. */
void add_work_of_switching(Model *model);
/* The most radians that a sine, cosine or tangent of the dynamics goes through in a step, if it
 * reads one of `groups`, which has a bit for each. */
Expr phase_angle(const Model *model, unsigned groups);
static inline Expr drive_angle(const Model *model) { return phase_angle(model, 1U << GROUP_TIME); }
/* The same for any formulas, along `flow`. */
Expr fastest_phase(const Model *model, unsigned groups, Binding flow, int count,
                   const Expr *formulas);
