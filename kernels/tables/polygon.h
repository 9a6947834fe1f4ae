/* Polygons, such as a machine's wall: the distance from one, and whether a line comes near one.
 * Each lane walks the tree of table_layout.h by itself, so all numbers here are plain doubles. */
#ifndef GYROMAP_POLYGON_H
#define GYROMAP_POLYGON_H
#include "tables/reading.h"

typedef struct {
  double x, y;
} Point;

FUNCTION Point point_at(double x, double y) {
  const Point point = {x, y};
  return point;
}
FUNCTION Point point_less(Point a, Point b) { return point_at(a.x - b.x, a.y - b.y); }
FUNCTION double point_dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
FUNCTION double lesser(double a, double b) { return a < b ? a : b; }
FUNCTION double greater(double a, double b) { return a > b ? a : b; }

/* Positive where the point is to the left of the line from a to b. */
FUNCTION double side_of(Point a, Point b, Point point) {
  return (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
}

/* To the point, from the nearest place between a and b. */
FUNCTION Point offset_from(Point a, Point b, Point point) {
  const Point edge = point_less(b, a), offset = point_less(point, a);
  const double along = point_dot(edge, offset), square = point_dot(edge, edge);
  const double share = along <= 0 ? 0 : along >= square ? 1 : along / square;
  return point_at(offset.x - share * edge.x, offset.y - share * edge.y);
}

FUNCTION double squared_gap(Point a, Point b, Point point) {
  const Point offset = offset_from(a, b, point);
  return point_dot(offset, offset);
}

/* 1 where the edge passes the point's right upward, and -1 where it does so downward. */
FUNCTION int edge_winding(Point a, Point b, Point point) {
  if ((a.y > point.y) == (b.y > point.y)) return 0;
  const double side = side_of(a, b, point);
  return b.y > point.y ? side > 0 : -(side < 0);
}

FUNCTION bool edges_cross(Point a, Point b, Point c, Point d) {
  return (side_of(a, b, c) > 0) != (side_of(a, b, d) > 0) &&
         (side_of(c, d, a) > 0) != (side_of(c, d, b) > 0);
}

typedef struct {
  Point first, second;
  int after;
} Part;

FUNCTION Part part_of(const double *tables, int table, int index) {
  const double *at = tables + (long long)entry_of(tables, table * TABLE_HEADER + TABLE_OFFSET) +
                     index * PART_WIDTH;
  const Part part = {{entry_of(at, PART_X0), entry_of(at, PART_Y0)},
                     {entry_of(at, PART_X1), entry_of(at, PART_Y1)},
                     (int)entry_of(at, PART_AFTER)};
  return part;
}

/* Sets the offset from the nearest edge, and returns whether the point is inside. */
SEPARATE_FUNCTION bool polygon_locate(const double *tables, int table, Point point, Point *offset) {
  const double *header = tables + table * TABLE_HEADER;
  double least = UNBOUNDED;
  int winding = 0;
  *offset = point_at(NOT_A_NUMBER, NOT_A_NUMBER);
  for (int i = 0; i < (int)entry_of(header, POLYGON_PARTS);) {
    const Part part = part_of(tables, table, i++);
    if (part.after == i) {
      const Point found = offset_from(part.first, part.second, point);
      if (point_dot(found, found) < least) least = point_dot(found, found), *offset = found;
      winding += edge_winding(part.first, part.second, point);
      continue;
    }
    const Point gap = {greater(greater(part.first.x - point.x, point.x - part.second.x), 0),
                       greater(greater(part.first.y - point.y, point.y - part.second.y), 0)};
    const bool may_wind = gap.y == 0 && point.x <= part.second.x;
    if (!may_wind && !(point_dot(gap, gap) < least)) i = part.after;
  }
  return (winding < 0 ? -winding : winding) >= (int)entry_of(header, POLYGON_WINDING);
}

/* The distance from the edges, which is negative inside, and its gradient, each at its
 * derivative_place(). Higher derivatives vanish, except beside a corner, and are given as 0. */
FUNCTION void polygon_evaluate(const double *tables, int table, int order, const real *point,
                               real *out) {
  real offset[2], sign;
  EACH_LANE (lane) {
    Point found;
    const bool inside =
        polygon_locate(tables, table, point_at(LANE(point[0], lane), LANE(point[1], lane)), &found);
    LANE(offset[0], lane) = found.x, LANE(offset[1], lane) = found.y;
    LANE(sign, lane) = inside ? -1 : 1;
  }
  const int entries = orders_up_to(order) * orders_up_to(order);
  EACH_TERM (i, entries) out[i] = splat(0);
  out[0] = sign * real_sqrt(real_squared_length(2, offset));
  if (!order) return;
  out[derivative_place(order, 0, 1, 0)] = offset[0] / out[0];
  out[derivative_place(order, 0, 0, 1)] = offset[1] / out[0];
}

/* Whether the line from a to b comes within `margin` of an edge. */
FUNCTION bool polygon_is_near(const double *tables, int table, Point a, Point b, double margin) {
  const Point low = {lesser(a.x, b.x) - margin, lesser(a.y, b.y) - margin},
              high = {greater(a.x, b.x) + margin, greater(a.y, b.y) + margin};
  const int parts = (int)entry_of(tables, table * TABLE_HEADER + POLYGON_PARTS);
  for (int i = 0; i < parts;) {
    const Part part = part_of(tables, table, i++);
    const Point c = part.first, d = part.second;
    const bool overlaps = lesser(c.x, d.x) <= high.x && low.x <= greater(c.x, d.x) &&
                          lesser(c.y, d.y) <= high.y && low.y <= greater(c.y, d.y);
    if (overlaps && part.after == i &&
        (edges_cross(a, b, c, d) ||
         lesser(lesser(squared_gap(a, b, c), squared_gap(a, b, d)),
                lesser(squared_gap(c, d, a), squared_gap(c, d, b))) <= margin * margin))
      return true;
    if (!overlaps) i = part.after;
  }
  return false;
}

#endif
