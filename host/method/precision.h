/* The formulas of --precision single: see kernels/particle/units.h. */
#pragma once
#include "method/model.h"

/* size_guides(), which no step calls. */
void add_size_guides(Model *model);
/* Moves the functions that have a signature out of the library and into its single code, and leaves
 * their delicate parts. Appends the constants that those need. */
void move_step_to_single(Model *model, Library *library, Text *source);
