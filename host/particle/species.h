/* The particles that --species names. */
#pragma once
#include "field/equilibrium.h"

enum { SPECIES_FACTS = 3 };

/* `species` is the place among the choices of the setting. */
void species_facts(int species, Fact facts[SPECIES_FACTS]);
