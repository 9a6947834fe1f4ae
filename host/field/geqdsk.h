/* The G-EQDSK format. Names are those of its description. */
#pragma once
#include "field/scales.h"
#include "input/lines.h"
#include "table/polygon.h"

typedef struct {
  Grid R, Z;
  double rmaxis, zmaxis, current;
  double simag[2], sibry[2]; /* each stands twice */
  double *fpol, *q;          /* by even steps of psi, as many as R has nodes */
  double *psi;               /* with R fastest */
  Polygon boundary, limiter; /* as they stand: see outlines.h */
  int stated_cocos;          /* by the first line, or 0 */
} Geqdsk;

gyro_status geqdsk_read(Arena *arena, Lines *lines, Geqdsk *file);
void geqdsk_scale(Geqdsk *file, FieldScales by);
