/* A Hamiltonian system's omega and metric, from the formulas of its file. */
#pragma once
#include "system/system.h"

/* From the one-form, or from a magnetic field. It sets the induction too. */
void derive_omega(System *system, const Formula *given);
/* From the file's, which is of its own coordinates. */
Expr *whole_metric(System *system, const Expr *given);
