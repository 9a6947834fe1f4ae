#include "formula/units.h"

#include <stdlib.h>

struct BaseUnit {
  Expr exponent;
  bool is_tied, is_held;
  Unit tied_to; /* of other bases, which may since have been tied too */
};

Unit unit_new(Units *units, Expr magnitude) {
  UnitFactor *factor = NEW(units->arena, UnitFactor, 1);
  *factor = (UnitFactor){units->count, 1};
  APPEND(units->arena, units->bases, units->count, (struct BaseUnit){.exponent = magnitude});
  return (Unit){1, factor};
}

/* The factors stay in the order of their bases, and none has the power 0. */
static void add_factor(UnitFactor *factors, int *count, UnitFactor factor) {
  if (!factor.power) return;
  int at = 0;
  while (at < *count && factors[at].base < factor.base) at++;
  if (at == *count || factors[at].base != factor.base) {
    for (int i = (*count)++; i > at; i--) factors[i] = factors[i - 1];
    factors[at] = factor;
  } else if (!(factors[at].power += factor.power)) {
    for (--*count; at < *count; at++) factors[at] = factors[at + 1];
  }
}

/* In bases that are not tied. */
Unit unit_product(const Units *units, Unit a, Unit b, int power) {
  int room = 0, count = 0;
  for (int i = 0; i < a.count + b.count; i++) {
    struct BaseUnit *base =
        &units->bases[(i < a.count ? a.factors[i] : b.factors[i - a.count]).base];
    if (base->is_tied) base->tied_to = unit_product(units, base->tied_to, (Unit){0}, 0);
    room += base->is_tied ? base->tied_to.count : 1;
  }
  UnitFactor *factors = NEW(units->arena, UnitFactor, room);
  for (int i = 0; i < a.count + b.count; i++) {
    UnitFactor f = i < a.count ? a.factors[i] : b.factors[i - a.count];
    const struct BaseUnit *base = &units->bases[f.base];
    f.power *= i < a.count ? 1 : power;
    if (!base->is_tied) add_factor(factors, &count, f);
    for (int k = 0; base->is_tied && k < base->tied_to.count; k++)
      add_factor(
          factors, &count,
          (UnitFactor){base->tied_to.factors[k].base, f.power * base->tied_to.factors[k].power});
  }
  return (Unit){count, factors};
}

static Unit in_leaders(const Units *units, Unit unit) {
  return unit_product(units, unit, (Unit){0}, 0);
}

bool unit_root(const Units *units, Unit square, Unit *root) {
  square = in_leaders(units, square);
  UnitFactor *factors = NEW(units->arena, UnitFactor, square.count);
  for (int i = 0; i < square.count; i++) {
    if (square.factors[i].power % 2) return false;
    factors[i] = (UnitFactor){square.factors[i].base, square.factors[i].power / 2};
  }
  *root = (Unit){square.count, factors};
  return true;
}

bool unit_is_loose(const Units *units, Unit unit) {
  unit = in_leaders(units, unit);
  return unit.count == 1 && unit.factors->power == 1 && !units->bases[unit.factors->base].is_held;
}

void unit_hold(Units *units, Unit unit) {
  unit = in_leaders(units, unit);
  for (int i = 0; i < unit.count; i++) units->bases[unit.factors[i].base].is_held = true;
}

/* Makes a ratio 1, by tying one of its factors to the others. */
static void tie_factor(Units *units, Unit ratio, int which) {
  UnitFactor *others = NEW(units->arena, UnitFactor, ratio.count);
  const UnitFactor own = ratio.factors[which];
  int count = 0;
  for (const UnitFactor *f = ratio.factors; f < ratio.factors + ratio.count; f++)
    if (f->base != own.base) others[count++] = (UnitFactor){f->base, -f->power / own.power};
  units->bases[own.base].is_tied = true;
  units->bases[own.base].tied_to = (Unit){count, others};
}

bool units_tie(Units *units, Unit a, Unit b) {
  const Unit ratio = unit_product(units, a, b, -1);
  const UnitFactor *f = ratio.factors;
  if (!ratio.count) return true;
  if (units->keeps_held &&
      (units->bases[f[0].base].is_held || units->bases[f[ratio.count - 1].base].is_held))
    return false;
  if (f[0].base >= units->fixed && ratio.count == 1) return tie_factor(units, ratio, 0), true;
  if (f[0].base >= units->fixed && ratio.count == 2 && f[0].power == -f[1].power) {
    struct BaseUnit *first = &units->bases[f[0].base], *second = &units->bases[f[1].base];
    if (!same_expr(first->exponent, second->exponent))
      first->exponent = apply(units->g, OP_MAX, first->exponent, second->exponent);
    first->is_held |= second->is_held;
    return tie_factor(units, ratio, 1), true;
  }
  return false;
}

bool units_tie_freely(Units *units, Unit a, Unit b) {
  if (units_tie(units, a, b)) return true;
  const Unit ratio = unit_product(units, a, b, -1);
  const UnitFactor *f = ratio.factors;
  for (int i = ratio.count - 1; i >= 0; i--)
    if (f[i].base >= units->fixed && !units->bases[f[i].base].is_held && abs(f[i].power) == 1)
      return tie_factor(units, ratio, i), true;
  return false;
}

Expr unit_exponent(const Units *units, Unit unit) {
  unit = in_leaders(units, unit);
  Expr sum = number(0);
  for (const UnitFactor *f = unit.factors; f < unit.factors + unit.count; f++)
    sum = add(units->g, sum, scale(f->power, units->bases[f->base].exponent));
  return sum;
}
