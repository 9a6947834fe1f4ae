/* The particles of --species, and those that a plasma can be made of. */
#pragma once
#include "field/equilibrium.h"
#include "input/located.h"

enum { SPECIES_FACTS = 3 };
/* The mass, the charge and a likely energy, by the place among the setting's choices. */
void species_facts(int species, Fact facts[SPECIES_FACTS]);

/* A name, or ion(Z, A) with a charge number and a mass in daltons. *name is fit for a column. */
gyro_status species_read(Arena *arena, LocatedText text, const char **name, double *mass,
                         double *charge);
