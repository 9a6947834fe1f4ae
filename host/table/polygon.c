#include "table/polygon.h"

#include <math.h>
#include <string.h>

#define LANES 1
#define SLEEF(name) name
#include "tables/polygon.h"

static Point corner(Polygon p, int i) {
  return point_at(p.corners[2 * (i % p.count)], p.corners[2 * (i % p.count) + 1]);
}

int polygon_winding(Polygon p, double x, double y) {
  int winding = 0;
  const double *before = p.corners + 2 * GREATER(p.count - 1, 0);
  for (const double *at = p.corners; at < p.corners + 2 * p.count; before = at, at += 2)
    winding += edge_winding(point_at(before[0], before[1]), point_at(at[0], at[1]), point_at(x, y));
  return winding;
}

double polygon_area(Polygon p) {
  double twice = 0;
  for (int i = 1; i < p.count; i++) twice += side_of(corner(p, 0), corner(p, i), corner(p, i + 1));
  return twice / 2;
}

bool polygon_crosses_itself(Polygon p) {
  for (int i = 0; i < p.count; i++)
    for (int j = 0; j < i; j++) {
      const Point a = corner(p, i), b = corner(p, i + 1), c = corner(p, j), d = corner(p, j + 1);
      if (side_of(a, b, c) * side_of(a, b, d) < 0 && side_of(c, d, a) * side_of(c, d, b) < 0)
        return true;
    }
  return false;
}

/* Writes the part for some edges at `index`, and all below it. Neighbours in a polygon's order are
 * near each other, so halving that order gives small boxes. */
static void write_tree(double *parts, int index, int count, const Part *edges) {
  double *part = parts + index * PART_WIDTH;
  const double own[PART_WIDTH] = {edges->first.x, edges->first.y, edges->second.x, edges->second.y,
                                  index + 2 * count - 1};
  memcpy(part, own, sizeof own);
  if (count == 1) return;
  part[PART_X1] = part[PART_X0], part[PART_Y1] = part[PART_Y0];
  for (int i = 0; i < 2 * count; i++) {
    const Point end = i % 2 ? edges[i / 2].second : edges[i / 2].first;
    part[PART_X0] = fmin(part[PART_X0], end.x), part[PART_X1] = fmax(part[PART_X1], end.x);
    part[PART_Y0] = fmin(part[PART_Y0], end.y), part[PART_Y1] = fmax(part[PART_Y1], end.y);
  }
  const int half = count / 2;
  write_tree(parts, index + 1, half, edges);
  write_tree(parts, index + 2 * half, count - half, edges + half);
}

gyro_status tables_store_polygons(Tables *t, int table, int count, const Polygon *polygons,
                                  int winding) {
  SCOPED_ARENA arena = {0};
  Part *edges = NULL;
  int edge_count = 0;
  for (const Polygon *p = polygons; p < polygons + count; p++)
    for (int i = 0; i < p->count; i++)
      APPEND(&arena, edges, edge_count, (Part){corner(*p, i), corner(*p, i + 1), 0});
  if (!edges) return REFUSE("a polygon needs corners");
  int64_t offset;
  TRY(tables_extend(t, (2 * edge_count - 1) * PART_WIDTH, &offset));
  double *header = t->values.data + table * TABLE_HEADER;
  header[TABLE_OFFSET] = (double)offset;
  header[POLYGON_PARTS] = 2 * edge_count - 1;
  header[POLYGON_WINDING] = winding;
  write_tree(t->values.data + offset, 0, edge_count, edges);
  return GYRO_OK;
}
