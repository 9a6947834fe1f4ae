/* The formulas of kernels/particle/integrals.h. A user's formulas are given the integrals as
 * GROUP_B, after the turns of the angles. */
#pragma once
#include "method/methods.h"

/* After add_angles(), and before any formula that may name an integral is read. */
void name_integrals(Model *model);
gyro_status add_integrands(Model *model, const Method *method);
/* `what` names a formula that cannot hold an integral. */
gyro_status check_has_no_integral(const Model *model, const char *what, LocatedText text,
                                  Expr formula);
