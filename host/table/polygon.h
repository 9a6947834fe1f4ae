/* Closed polygons in a plane, and the table of kernels/tables/polygon.h that holds some. */
#pragma once
#include "table/tables.h"

typedef struct {
  int count;
  double *corners; /* the two coordinates of each */
} Polygon;

/* How often it goes round the point, anticlockwise. */
int polygon_winding(Polygon polygon, double x, double y);
static inline bool polygon_holds(Polygon polygon, double x, double y) {
  return polygon_winding(polygon, x, y) != 0;
}
/* Negative where it runs clockwise. */
double polygon_area(Polygon polygon);
bool polygon_crosses_itself(Polygon polygon);

/* Inside is where they wind `winding` times or more in all. */
gyro_status tables_store_polygons(Tables *tables, int table, int count, const Polygon *polygons,
                                  int winding);
