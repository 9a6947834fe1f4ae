/* Units that are powers of two, and are chosen for each particle when it runs.
 *
 * A base unit is made for a value of some magnitude, and any other is a product of powers of those.
 * Two base units may be tied, so that values in them can be added as they are. Both are then the
 * larger. One may also be tied to 1. */
#pragma once
#include "formula/graph.h"

typedef struct {
  int base, power;
} UnitFactor;

typedef struct {
  int count; /* 0 for a plain number */
  const UnitFactor *factors;
} Unit;

typedef struct {
  Arena *arena;
  Graph *g;
  struct BaseUnit *bases;
  int count;
  int fixed;       /* this many, from the first, take no more ties */
  bool keeps_held; /* no tie changes one that is held */
} Units;

Unit unit_new(Units *units, Expr magnitude);
/* a b^power */
Unit unit_product(const Units *units, Unit a, Unit b, int power);
/* Returns false if it would have a fractional power. */
bool unit_root(const Units *units, Unit square, Unit *root);
/* Whether it is a base unit that is not held. */
bool unit_is_loose(const Units *units, Unit unit);
/* Its bases are then not tied freely. */
void unit_hold(Units *units, Unit unit);
/* Makes two units the same, if they are or one tie does that. */
bool units_tie(Units *units, Unit a, Unit b);
/* The same, but a base may also be tied to any product of others, whatever its own magnitude. That
 * is safe only where neither unit is that of something tiny. */
bool units_tie_freely(Units *units, Unit a, Unit b);
/* The exponent of two, as a uniform formula. It holds once no more ties are made. */
Expr unit_exponent(const Units *units, Unit unit);
