/* Starts that are formulas of other starts, of parameters and of a draw. The host computes them,
 * so they are the same on every back end. Starts are numbered as in starts.h. */
#pragma once
#include "batch/draw.h"
#include "formula/evaluate.h"
#include "system/system.h"

typedef struct {
  int start;
  LocatedText text;
  Expr value;
  Evaluator evaluator;
  int use_count, *uses; /* the state variables and parameters that it reads */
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
gyro_status derived_sort(DerivedStarts *d);
const char *derived_name(const DerivedStarts *d, int start);
/* Whether a formula reads this state variable or parameter. Returns the first, or NULL. */
const DerivedStart *derived_user(const DerivedStarts *d, int start);

/* One particle's numbers. A formula's own place holds its draw, until it is computed. */
typedef struct {
  double *inputs, *state;
  double time, *weight;
} StartValues;
double *derived_place(const DerivedStarts *d, StartValues values, int start);
/* Returns the first formula, other than the weight's, that has no finite value, or NULL. */
const DerivedStart *derived_compute(const DerivedStarts *d, StartValues values);
/* After that, turns a polar pair into the coordinates that are stepped. */
void derived_leave_polar(const DerivedStarts *d, double *state);
