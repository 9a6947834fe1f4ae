/* The sweep: the Cartesian product of the swept settings, as a table of kernel inputs. */
#pragma once
#include "base/spool.h"
#include "ensemble/times.h"
#include "method/methods.h"

typedef struct {
  Names swept; /* the first changes slowest */
  int64_t count;
  Spool points;       /* `count` rows of geometry.input_count */
  bool has_tolerance; /* whether any tolerance is above round-off */
} Sweep;

gyro_status sweep_build(Arena *arena, const gyro_study *study, const System *system,
                        const Geometry *geometry, const Method *method, const Times *times,
                        Sweep *sweep);
/* The names of a point's inputs, up to the last parameter. */
Names sweep_input_names(Arena *arena, const gyro_study *study, const System *system);
/* A list, linspace(a,b,n) or geomspace(a,b,n). */
gyro_status read_sweep_values(Arena *arena, LocatedText text, int64_t *count, double **values);
/* The `n` of linspace(a,b,n) and its like. */
gyro_status read_node_count(LocatedText where, const ConstantList *list, double most,
                            int64_t *count);
