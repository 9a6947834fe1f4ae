/* Fixed-boundary codes fill psi with a constant outside the plasma. A spline through that kink
 * would ring far into the plasma, so psi is first continued smoothly. */
#pragma once
#include "field/geqdsk.h"

/* Returns a flag for each node whose value it has replaced, or NULL if psi is flat nowhere. */
const bool *continue_flux(Arena *arena, Geqdsk *file);
