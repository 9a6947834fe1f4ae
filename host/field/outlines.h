/* A G-EQDSK file's boundary or limiter, as the closed contours that its points were meant to draw.
 */
#pragma once
#include "field/flux.h"

/* Those round the axis run anticlockwise, and the others, which are obstacles, clockwise. So the
 * space round the axis is where they wind most. */
typedef struct {
  Polygon *contours;
  int count;
  int winding; /* at the axis; 0 for an outline that cannot be used */
} Outline;

/* Warns of all that it has to assume. `name` is for those warnings. */
Outline outline_from(Arena *arena, const Flux *flux, Polygon points, const char *name,
                     const Notes *notes);
void outline_add(Arena *arena, const Flux *flux, Outline *outline, Polygon contour);
bool outline_holds(const Outline *outline, double R, double Z);
