/* Choosing a unit for each node of a step's functions, so that few sums need a factor. */
#pragma once
#include "formula/emit.h"
#include "formula/magnitude.h"
#include "formula/units.h"

typedef struct {
  Expr table_address;
  Expr time_magnitude;
  int variables, guided;         /* the kinds: those of the state, and then the others */
  const Expr *guides;            /* for each of the others, a formula of the state of its size */
  int first_integral, integrals; /* among the turns */
  const Expr *integral_guides;   /* formulas of the state, as large as each may get */
  bool sizes_are_related;        /* so that no variable is tiny beside the rest: see rough.h */
  ZeroInputs zero_inputs;
} UnitsGiven;

/* How one node is computed: in its own unit, from operands that are brought into theirs. */
typedef struct {
  Unit own, operands[MOST_AXES];
  int kind; /* if it is delicate */
  Expr result;
} Choice;

typedef struct {
  const Function *function;
  Expr *outputs;
  Magnitudes magnitudes;
  int nodes;
  bool *needed, *delicate;
  int *uses;
  Choice **choices;
} Work;

typedef struct {
  Arena *arena;
  Graph *g;
  const UnitsGiven *given;
  Units units;
  const Roughness *roughness; /* or NULL */
  const Expr *kind_magnitudes;
  Unit *kinds;
  int kind_count;
  Work *works;
  int work_count;
} Rewrite;

/* For those functions that have a signature. Those that are apart come last, and change no
 * unit of the others. */
Rewrite choose_all_units(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes,
                         int count, const Function *functions);
Unit unit_of_kind(const Rewrite *r, Kind kind);
static inline Unit unit_of(const Work *w, Expr e) {
  return e.varying ? w->choices[e.varying]->own : (Unit){0};
}

/* The magnitudes of the state's variables, from their sizes, and then those of the guides. */
Expr *magnitudes_of_kinds(Arena *arena, Graph *g, const UnitsGiven *given, const Expr *sizes);
