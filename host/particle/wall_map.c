#include "particle/wall_map.h"

#include <string.h>

static void read_outline(WallMap *w, const char *text) {
  int numbers = 0;
  for (; *text; text += strcspn(text, " "), text += *text == ' ') {
    double value;
    if (!text_scan_number(text + (*text == '-'), &value)) value = NAN;
    APPEND(&w->arena, w->corners, numbers, *text == '-' ? -value : value);
  }
  w->corner_count = numbers / 2;
  w->distances = NEW(&w->arena, double, w->corner_count + 1);
  w->extent[0] = 0;
  for (int i = 1; i < w->corner_count; i++) {
    const double *to = w->corners + 2 * i;
    w->distances[i] = w->extent[0] += fmax(hypot(to[0] - to[-2], to[1] - to[-1]), 0);
  }
}

void wall_map_begin(WallMap *w, const Plan *plan, const char *outline) {
  w->extent[0] = w->extent[1] = 2 * M_PI;
  if (plan->chart->wall_element)
    measurer_begin(&w->surface, plan,
                   arena_format(&w->arena, "%s, R, Z", plan->chart->wall_element));
  else
    read_outline(w, outline ? outline : "");
}

void wall_map_release(WallMap *w) { measurer_release(&w->surface), arena_release(&w->arena); }

static double within_turn(double angle) { return angle - 2 * M_PI * floor(angle / (2 * M_PI)); }
static double edge_length(const WallMap *w, int i) { return w->distances[i + 1] - w->distances[i]; }

static double nearest_distance(const WallMap *w, double R, double Z) {
  double least = INFINITY, found = NAN;
  for (int i = 0; i + 1 < w->corner_count; i++) {
    const double *from = w->corners + 2 * i, length = edge_length(w, i);
    if (length == 0) continue;
    const double dR = (from[2] - from[0]) / length, dZ = (from[3] - from[1]) / length,
                 along = fmin(fmax((R - from[0]) * dR + (Z - from[1]) * dZ, 0), length),
                 off_R = from[0] + along * dR - R, off_Z = from[1] + along * dZ - Z,
                 square = off_R * off_R + off_Z * off_Z;
    if (square < least) least = square, found = w->distances[i] + along;
  }
  return found;
}

void wall_place(const WallMap *w, const double *position, double place[2]) {
  place[0] = w->distances ? nearest_distance(w, position[0], position[1])
                          : within_turn(atan2(position[1], position[0]));
  place[1] = within_turn(position[2]);
}

static double on_edge(const WallMap *w, int i, double distance, int component) {
  const double *from = w->corners + 2 * i + component;
  return from[0] + (from[2] - from[0]) * (distance - w->distances[i]) / edge_length(w, i);
}

void wall_point(const WallMap *w, const double place[2], double *R, double *Z) {
  if (!w->distances) {
    const double at[PLACES] = {1, place[0], place[1]};
    *R = measure_at(&w->surface, 1, at), *Z = measure_at(&w->surface, 2, at);
    return;
  }
  int i = 0;
  while (i + 2 < w->corner_count && w->distances[i + 1] <= place[0]) i++;
  *R = on_edge(w, i, place[0], 0), *Z = on_edge(w, i, place[0], 1);
}

/* A cell that is wider than this many radians is cut up for the Gauss rule. */
static const double WIDEST_PART = 0.21;
enum { AREA_NODES = 4 };

static double surface_area(const WallMap *w, const double low[2], const double width[2]) {
  const int across = (int)ceil(width[0] / WIDEST_PART), along = (int)ceil(width[1] / WIDEST_PART);
  const double part[PLACES] = {0, width[0] / across, width[1] / along};
  double area = 0;
  for (int i = 0; i < across; i++)
    for (int j = 0; j < along; j++)
      area += measure_over(&w->surface, (double[]){1, low[0] + i * part[1], low[1] + j * part[2]},
                           part, AREA_NODES);
  return area;
}

double wall_area(const WallMap *w, const double low[2], const double width[2]) {
  if (!w->distances) return surface_area(w, low, width);
  double area = 0;
  for (int i = 0; i + 1 < w->corner_count; i++) {
    const double from = fmax(low[0], w->distances[i]),
                 to = fmin(low[0] + width[0], w->distances[i + 1]);
    if (to > from) area += width[1] * (to - from) * on_edge(w, i, (from + to) / 2, 0);
  }
  return area;
}
