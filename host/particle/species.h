/* The particles that --species names. */
#pragma once
#include "base/text.h"
#include "field/chart.h"

/* `species` is the place among the choices of the setting. */
void species_write(int species, Text *system);
