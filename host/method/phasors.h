/* The complex numbers whose winding kernels/diagnostics/frequencies.h counts.
 *
 * The fast one is the first component of the departure from the slow manifold, with that of its
 * quarter turn. The slow one is the flow, in the plane of the first position and its partner. */
#pragma once
#include "method/methods.h"

/* After add_angles(). */
void add_phasors(Model *model, const Method *method);
