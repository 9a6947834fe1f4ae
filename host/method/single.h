/* The formulas of kernels/solvers/single_newton.h. */
#pragma once
#include "method/parts.h"

/* Whether a planar solve, with its exact Jacobian, can begin in single precision. */
bool suits_single(const Model *model, const SolveFormulas *formulas);
/* The carry must be a covector. */
void add_single_solve(Model *model, const SolveFormulas *formulas);
