#include "particle/species.h"

#include "formula/parser.h"

#include <math.h>
#include <string.h>

#define DALTON 1.66053906892e-27
#define ELECTRON_MASS 9.1093837139e-31
/* Of an element's standard atomic weight, less its electrons. */
#define BARE(weight, charges) ((weight)*DALTON - (charges)*ELECTRON_MASS), charges

/* The first are those of --species, in its order. Their masses are CODATA's of 2022. The energies
 * are those at birth by fusion, but for a beam's deuteron and a hot electron. */
static const struct {
  const char *names[3];
  double mass, charges, energy;
} SPECIES[] = {{{"alpha", "helium", "He"}, 6.6446573450e-27, 2, 3.52e6},
               {{"proton", "hydrogen", "H"}, 1.67262192595e-27, 1, 3.02e6},
               {{"deuteron", "deuterium", "D"}, 3.3435837768e-27, 1, 8e4},
               {{"triton", "tritium", "T"}, 5.0073567512e-27, 1, 1.01e6},
               {{"helium-3", "He3"}, 5.0064127862e-27, 2, 8.2e5},
               {{"electron", "electrons", "e"}, ELECTRON_MASS, -1, 1e3},
               {{"lithium", "Li"}, BARE(6.94, 3), 0},
               {{"beryllium", "Be"}, BARE(9.0122, 4), 0},
               {{"boron", "B"}, BARE(10.81, 5), 0},
               {{"carbon", "C"}, BARE(12.011, 6), 0},
               {{"nitrogen", "N"}, BARE(14.007, 7), 0},
               {{"oxygen", "O"}, BARE(15.999, 8), 0},
               {{"neon", "Ne"}, BARE(20.180, 10), 0}};

void species_facts(int species, Fact facts[SPECIES_FACTS]) {
  facts[0] = (Fact){"mass", SPECIES[species].mass};
  facts[1] = (Fact){"charge", SPECIES[species].charges * JOULES_PER_EV};
  facts[2] = (Fact){"kinetic_energy", SPECIES[species].energy};
}

static gyro_status read_ion(Arena *arena, LocatedText text, double *mass, double *charge) {
  static const double LIGHTEST = 1e-4, HEAVIEST = 1e6, MOST_CHARGES = 1e3;
  ConstantList list;
  TRY(parse_constant_list(arena, text, (Names){(const char *[]){"ion"}, 1}, &list));
  if (list.form != 0 || list.count != 2 || list.values[0] == 0 ||
      fabs(list.values[0]) > MOST_CHARGES || list.values[1] < LIGHTEST || list.values[1] > HEAVIEST)
    return REFUSE_AT(text, "expected a charge number and a mass in daltons, as in ion(40, 183.84)");
  *charge = list.values[0] * JOULES_PER_EV, *mass = list.values[1] * DALTON;
  return GYRO_OK;
}

gyro_status species_read(Arena *arena, LocatedText text, const char **name, double *mass,
                         double *charge) {
  *name = "ion";
  if (strchr(text.text, '(')) return read_ion(arena, text, mass, charge);
  Names known = {0};
  for (int i = 0; i < COUNT_OF(SPECIES); i++) {
    const char *const *names = SPECIES[i].names;
    names_add(arena, &known, names[0]);
    for (int k = 0; k < COUNT_OF(SPECIES[i].names) && names[k]; k++) {
      const bool is_symbol = strlen(names[k]) < 3; /* "n" and "ne" are more likely densities */
      if (is_symbol ? !text_equal(names[k], text.text) : !text_equal_any_case(names[k], text.text))
        continue;
      *name = strchr(names[0], '-') ? "helium_3" : names[0];
      *mass = SPECIES[i].mass, *charge = SPECIES[i].charges * JOULES_PER_EV;
      return GYRO_OK;
    }
  }
  return REFUSE_AT(text, "unknown species '%.64s'; give one of %s, or ion(Z, A)", text.text,
                   names_join(arena, known));
}
