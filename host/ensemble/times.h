/* The settings that are times: the start, the end and the step. Each is a constant or a formula of
 * the system's parameters. */
#pragma once
#include "formula/evaluate.h"
#include "study/study.h"
#include "system/system.h"

typedef struct {
  LocatedText text; /* whose text is NULL where it is not given */
  bool is_formula;
  Expr value;
  Evaluator evaluator;
} TimeSetting;

/* Zero it first, and do not move it. */
typedef struct {
  System system; /* a copy for the formulas, if there are any */
  TimeSetting start, end;
  TimeSetting step; /* only its text is set where it is a sweep's list */
} Times;

gyro_status times_read(Times *times, Arena *arena, const gyro_study *study, const System *system);
void times_release(Times *times);

/* For a sweep point's or a particle's inputs. One that is not given is 0. */
double time_value(const TimeSetting *setting, const double *inputs);
bool time_reads_parameter(Times *times, const TimeSetting *setting, int parameter);
/* --dt, or the formula that --time and --steps give for it. Its text may be NULL. */
LocatedText step_of_study(Arena *arena, const gyro_study *study);
