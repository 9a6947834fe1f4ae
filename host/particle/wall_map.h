/* The wall of an equilibrium, in two coordinates. In a tokamak they are the distance along the
 * wall's outline, and phi. Where the wall is the last surface, they are its two angles. */
#pragma once
#include "particle/measures.h"

/* Zero it first, do not move it, and release it. */
typedef struct {
  double extent[2];
  Measurer surface;
  Arena arena;
  /* Of an outline. An edge from or to a corner that has no value is a gap between two contours. */
  int corner_count;
  double *corners, *distances;
} WallMap;

/* `outline` is the results' attribute, or NULL. */
void wall_map_begin(WallMap *wall, const Plan *plan, const char *outline);
void wall_map_release(WallMap *wall);
/* Of the nearest point, from the three coordinates that are stepped. */
void wall_place(const WallMap *wall, const double *position, double place[2]);
void wall_point(const WallMap *wall, const double place[2], double *R, double *Z);
double wall_area(const WallMap *wall, const double low[2], const double width[2]);
