/* The particles that --species names. */
#pragma once
#include "base/text.h"

#define JOULES_PER_EV 1.602176634e-19

/* `species` is the place among the choices of the setting. */
void species_write(int species, Text *system);
