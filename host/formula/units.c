#include "formula/units.h"

enum { PLAIN_NUMBER = -1 };

struct BaseUnit {
  int tied_to; /* an earlier one, itself, or PLAIN_NUMBER */
  Expr exponent;
};

static int leader_of(const Units *units, int base) {
  while (base != PLAIN_NUMBER && units->bases[base].tied_to != base)
    base = units->bases[base].tied_to;
  return base;
}

Unit unit_new(Units *units, Expr magnitude) {
  UnitFactor *factor = NEW(units->arena, UnitFactor, 1);
  *factor = (UnitFactor){units->count, 1};
  APPEND(units->arena, units->bases, units->count, (struct BaseUnit){factor->base, magnitude});
  return (Unit){1, factor};
}

/* The factors stay in the order of their bases, and none has the power 0. */
static void add_factor(UnitFactor *factors, int *count, UnitFactor factor) {
  if (factor.base == PLAIN_NUMBER || !factor.power) return;
  int at = 0;
  while (at < *count && factors[at].base < factor.base) at++;
  if (at == *count || factors[at].base != factor.base) {
    for (int i = (*count)++; i > at; i--) factors[i] = factors[i - 1];
    factors[at] = factor;
  } else if (!(factors[at].power += factor.power)) {
    for (--*count; at < *count; at++) factors[at] = factors[at + 1];
  }
}

Unit unit_product(const Units *units, Unit a, Unit b, int power) {
  UnitFactor *factors = NEW(units->arena, UnitFactor, a.count + b.count);
  int count = 0;
  for (int i = 0; i < a.count + b.count; i++) {
    const UnitFactor f = i < a.count ? a.factors[i] : b.factors[i - a.count];
    add_factor(factors, &count,
               (UnitFactor){leader_of(units, f.base), i < a.count ? f.power : power * f.power});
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

bool unit_is_base(const Units *units, Unit unit) {
  unit = in_leaders(units, unit);
  return unit.count == 1 && unit.factors->power == 1;
}

/* A tie such as x y = 1 is not made: where x is tiny, it would give y a unit far above its size. */
bool units_tie(Units *units, Unit a, Unit b) {
  const Unit ratio = unit_product(units, a, b, -1);
  const UnitFactor *f = ratio.factors;
  if (!ratio.count) return true;
  if (ratio.count > 2 || f[0].base < units->fixed) return false;
  struct BaseUnit *first = &units->bases[f[0].base];
  if (ratio.count == 1) {
    first->tied_to = PLAIN_NUMBER;
    return true;
  }
  if (f[0].power != -f[1].power) return false;
  struct BaseUnit *second = &units->bases[f[1].base];
  second->tied_to = f[0].base;
  if (!same_expr(first->exponent, second->exponent))
    first->exponent = apply(units->g, OP_MAX, first->exponent, second->exponent);
  return true;
}

Expr unit_exponent(const Units *units, Unit unit) {
  unit = in_leaders(units, unit);
  Expr sum = number(0);
  for (const UnitFactor *f = unit.factors; f < unit.factors + unit.count; f++)
    sum = add(units->g, sum, scale(f->power, units->bases[f->base].exponent));
  return sum;
}
