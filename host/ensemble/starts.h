/* Where particles start: a column of a table, a draw or a formula, for each state variable and for
 * each parameter that differs by particle, and for any weight. Every sweep point gets the same
 * columns and draws. */
#pragma once
#include "ensemble/derived.h"
#include "input/csv.h"
#include "method/model.h"
#include "study/study.h"

typedef struct {
  bool given;     /* by the study, not by the system file */
  bool by_system; /* a parameter that counts as given, since it stands under [start] */
  int column;     /* in the table, or -1 */
  Draw draw;
} StartSource;

typedef struct {
  /* By state variable of the system, then by parameter, then by scale. The weight is the last. */
  StartSource *sources;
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
gyro_status starts_build(Arena *arena, const gyro_study *study, const Model *model,
                         Names result_columns, bool slow, Starts *starts);
void starts_release(Starts *starts);
/* Sets the state and the particle's own inputs to a start at a fraction of their ranges. Returns
 * false if that start is undefined. */
bool starts_typical(const Starts *starts, const System *system, double fraction, double time,
                    double *inputs, double *state);
