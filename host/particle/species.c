#include "particle/species.h"

/* Masses are CODATA's of 2022. The energies are those at birth by fusion, but for a beam's deuteron
 * and a hot electron. */
static const struct {
  double mass, charges, energy;
} SPECIES[] = {{6.6446573450e-27, 2, 3.52e6}, {1.67262192595e-27, 1, 3.02e6},
               {3.3435837768e-27, 1, 8e4},    {5.0073567512e-27, 1, 1.01e6},
               {5.0064127862e-27, 2, 8.2e5},  {9.1093837139e-31, -1, 1e3}};

void species_facts(int species, Fact facts[SPECIES_FACTS]) {
  facts[0] = (Fact){"mass", SPECIES[species].mass};
  facts[1] = (Fact){"charge", SPECIES[species].charges * JOULES_PER_EV};
  facts[2] = (Fact){"kinetic_energy", SPECIES[species].energy};
}
