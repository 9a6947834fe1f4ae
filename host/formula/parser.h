/* Reading formulas into a graph. */
#pragma once
#include "base/names.h"
#include "formula/graph.h"
#include "formula/words.h"

enum { MOST_ARGUMENTS = 8 };
typedef struct {
  LocatedText place;
  int count;
  Expr arguments[MOST_ARGUMENTS];
} Call;

typedef struct Scope Scope;
/* What names mean. `lookup` sets *found, and may itself parse, as for a definition. */
struct Scope {
  Graph *graph;
  gyro_status (*lookup)(Scope *scope, LocatedText name, bool *found, Expr *value);
  Names known; /* for suggestions */
  /* Further functions, which `call` knows by their place in this list. */
  Names functions;
  gyro_status (*call)(Scope *scope, int function, const Call *call, Expr *value);
  Expr time; /* what that name stands for, if more than its variable; otherwise 0 */
  int nesting;
};

gyro_status parse_formula(Scope *scope, LocatedText text, Expr *value);
/* Formulas between commas. *count is how many there were; no more than `room` are accepted. */
gyro_status parse_formulas(Scope *scope, LocatedText text, int room, Expr *values, int *count);
/* "A > B" or "A < B", as a value that is positive where the condition holds. */
gyro_status parse_condition(Scope *scope, LocatedText text, Expr *excess);

/* A formula without names, such as 3*pi/4. */
gyro_status parse_constant(LocatedText text, double *value);

/* Constants between commas, on their own or as the arguments of one of `forms`. */
typedef struct {
  int form; /* an index into `forms`, or -1 for a plain list */
  int count;
  double *values;
} ConstantList;
gyro_status parse_constant_list(Arena *arena, LocatedText text, Names forms, ConstantList *list);

/* Whether every formula can call this. */
bool is_function(const char *name);
/* A count that a formula gives, such as 70/0.07, is taken as whole if only rounding spoils it. */
double whole_if_near(double value);
