/* Where particles start: a column of a table, a draw or a formula, for each state variable and for
 * each parameter that differs by particle, and for any weight. Every sweep point gets the same
 * columns and draws. */
#pragma once
#include "ensemble/derived.h"
#include "input/csv.h"
#include "method/model.h"
#include "study/study.h"

typedef struct {
  bool given;       /* by the study, not by the system file */
  bool by_system;   /* a parameter that counts as given, since it stands under [start] */
  bool is_optional; /* its start under [start] counts only where another start uses it */
  int column;       /* in the table, or -1 */
  Draw draw;
} StartSource;

/* Other names by which a study may give some starts. They count unless it gives all their rivals.
 */
enum { MOST_ALIASES = 3 };
typedef struct {
  Names names, rivals;
  const char *targets[MOST_ALIASES];
  bool needs_all;
  bool in_use; /* set by starts_read() */
} Aliases;

typedef struct {
  /* The system's state, its parameters, the scales, any displaced v, and the weight. */
  Names variables;
  StartSource *sources; /* for each of those */
  Aliases aliases;      /* set by the caller */
  /* Set by the caller: the names that give a particle its scales, and the columns of results that
   * would change an orbit if they were read. */
  Names scales, setting_columns;
  NumberTable table;
  DerivedStarts derived;
  int64_t per_row, per_point;
  bool random, is_weighted;
  int64_t copies; /* of one and the same start */
  Names own_parameters;
} Starts;

/* `result_columns` are the names that a start file may hold without their being starts. */
gyro_status starts_read(Arena *arena, const gyro_study *study, const Model *model,
                        Names result_columns, Starts *starts);
/* After that, lets a placer set starts that the study did not give. */
void starts_leave_to(Starts *starts, const Placer *placer);
/* Takes the rest from the system. */
gyro_status starts_complete(Arena *arena, const gyro_study *study, const Model *model, bool slow,
                            Starts *starts);
/* Whether the study gives it, for each particle or as a parameter. */
bool starts_are_given(const Starts *starts, const gyro_study *study, const char *name);
void starts_release(Starts *starts);
/* Sets the state and the particle's own inputs to a start at a fraction of their ranges. Returns
 * false if that start is undefined. */
bool starts_typical(const Starts *starts, const System *system, double fraction, double time,
                    double *inputs, double *state);
