/* The surfaces of a field in Boozer coordinates, as they lie in space. */
#pragma once
#include "field/boozmn.h"
#include "field/equilibrium.h"

/* The tables of boozer.ini, after one for each series. */
enum { I_PER_S = SERIES_COUNT, TOROIDAL_G, CHI, BOOZER_TABLES };
#define TORUS_FORM                                                                                 \
  { .axes = 3, .periodic = 4 }
static const TableForm TORUS = TORUS_FORM, LINE = {.axes = 1};

/* Sets e->size. Returns the volume that the field gives, which is negative where its sign
 * contradicts the shape. */
double measure_plasma(Equilibrium *e, double psi0);

/* Finds the Boozer coordinates of places in space. */
typedef struct {
  const Equilibrium *e;
  struct Seed *seeds;
} Locator;

Locator locator_new(Arena *arena, const Equilibrium *e);
/* From R, Z and phi to s, theta and zeta. They are NaN outside the plasma. */
void locate(const Locator *locator, const double cylindrical[3], double boozer[3]);
