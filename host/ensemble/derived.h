/* Starts that are formulas of other starts, of parameters and of a draw. The host computes them,
 * so they are the same on every back end. Starts are numbered as in starts.h. */
#pragma once
#include "batch/draw.h"
#include "formula/evaluate.h"
#include "system/system.h"

/* One particle's numbers. A formula's own place holds its draw, until it is computed. */
typedef struct {
  double *inputs, *state;
  double time, *weight;
  int64_t particle; /* within its sweep point; or negative, where any likely start will do */
} StartValues;

/* One of an evaluator's formulas, at those numbers. */
static inline double value_at_start(const Evaluator *e, Expr formula, StartValues values) {
  evaluator_run(
      e, (const double *[GROUP_COUNT]){values.inputs, values.state, [GROUP_TIME] = &values.time});
  return evaluator_value(e, formula);
}

/* Sets several starts at once, where no formula could. */
typedef struct Placer {
  bool (*place)(struct Placer *placer, StartValues values);        /* false where it fails */
  void (*report)(const struct Placer *placer, const Notes *notes); /* or NULL */
  int count, sets[3];
  bool is_last;        /* it follows all formulas, which see the starts as they were before */
  const char *failure; /* why a particle has no start */
} Placer;

typedef struct {
  int start;
  LocatedText text;
  Expr value;
  Evaluator evaluator;
  int use_count, *uses; /* the state variables and parameters that it reads */
  Placer *placer;       /* in place of the formula, or NULL */
} DerivedStart;

/* It must not be moved, and is released whatever happened. */
typedef struct {
  System system; /* a copy; first, so that a Scope * is this too */
  int count;
  DerivedStart *formulas; /* once sorted, each follows those that it uses */
  Draw *draw;             /* of the text that is being read */
  int weight;             /* its number as a start, or -1 */
} DerivedStarts;

gyro_status derived_begin(DerivedStarts *d, const System *system, int weight);
/* Sets the draw that the text holds. If the text is more than that, it joins the formulas. */
gyro_status derived_read(DerivedStarts *d, int start, LocatedText text, Draw *draw);
/* It reads the starts that a formula of d->system does, and with `reads_own` those that it sets.
 * Returns its entry, which is valid until the next is added. */
DerivedStart *derived_add_placer(DerivedStarts *d, Placer *placer, LocatedText text, Expr reads,
                                 bool reads_own);
gyro_status derived_sort(DerivedStarts *d);
const char *derived_name(const DerivedStarts *d, int start);
/* Whether a formula reads this state variable or parameter. Returns the first, or NULL. */
const DerivedStart *derived_user(const DerivedStarts *d, int start);

double *derived_place(const DerivedStarts *d, StartValues values, int start);
/* Returns the first formula, other than the weight's, that has no finite value, or NULL. */
const DerivedStart *derived_compute(const DerivedStarts *d, StartValues values);
/* After that, turns a polar pair into the coordinates that are stepped. */
void derived_leave_polar(const DerivedStarts *d, double *state);
