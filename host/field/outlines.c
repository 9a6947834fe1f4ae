#include "field/outlines.h"

#include <math.h>
#include <string.h>

/* Two points are one where they differ by this share of R, as in single precision. */
static const double SAME_PLACE = 1e-6;
/* A contour cuts the plasma where it passes below this psi_n. */
static const double DEEP_LEVEL = 0.9;
enum { LOOKS_A_CELL = 2, MOST_LOOKS = 4096 };

static const struct {
  double metres;
  const char *name;
} UNITS[] = {{1, "metres"}, {0.01, "centimetres"}, {0.001, "millimetres"}};

static void add_corner(Arena *arena, Polygon *polygon, const double *corner) {
  int length = 2 * polygon->count++;
  APPEND(arena, polygon->corners, length, corner[0]);
  APPEND(arena, polygon->corners, length, corner[1]);
}

/* The first unit in which its points lie round the axis. */
static int unit_of(const Flux *flux, Polygon points) {
  double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY};
  for (int i = 0; i < 2 * points.count; i++)
    low[i % 2] = fmin(low[i % 2], points.corners[i]),
            high[i % 2] = fmax(high[i % 2], points.corners[i]);
  for (int unit = 0; unit < COUNT_OF(UNITS); unit++) {
    const double R = flux->R_axis / UNITS[unit].metres, Z = flux->Z_axis / UNITS[unit].metres;
    if (low[0] < R && R < high[0] && low[1] < Z && Z < high[1]) return unit;
  }
  return 0;
}

/* Arrays of a fixed length are padded with zeros. */
static Polygon without_padding(Arena *arena, Polygon points) {
  Polygon kept = {0};
  for (const double *at = points.corners; at < points.corners + 2 * points.count; at += 2)
    if (at[0] != 0 || at[1] != 0) add_corner(arena, &kept, at);
  return kept;
}

static bool is_same_place(const double *a, const double *b) {
  return fabs(a[0] - b[0]) + fabs(a[1] - b[1]) <= SAME_PLACE * fabs(a[0]);
}

typedef struct {
  Arena *arena;
  Polygon line;   /* the points so far that belong to no closed contour */
  bool *joint;    /* for each of them, whether a contour was closed there */
  Outline closed; /* in no order or direction */
  bool has_chords;
} Tracing;

/* A loop that only leads from one contour to the next is the way of the pen, and no wall. */
static void close_loop(Tracing *t, int first) {
  Polygon loop = {0};
  bool only_joints = true;
  for (int i = first; i < t->line.count; i++) {
    add_corner(t->arena, &loop, t->line.corners + 2 * i);
    only_joints &= i == first || t->joint[i];
  }
  t->line.count = first + 1;
  if (loop.count < 2) return;
  t->has_chords |= only_joints;
  if (only_joints) return;
  t->joint[first] = true;
  APPEND(t->arena, t->closed.contours, t->closed.count, loop);
}

/* A contour is closed wherever the points come back to an earlier one, and by the last. */
static Tracing trace(Arena *arena, Polygon points, double metres) {
  Tracing t = {.arena = arena,
               .line = {0, NEW(arena, double, 2 * points.count)},
               .joint = NEW(arena, bool, points.count)};
  for (int i = 0; i < points.count; i++) {
    const double at[] = {metres * points.corners[2 * i], metres * points.corners[2 * i + 1]};
    int earlier = t.line.count - 1;
    while (earlier >= 0 && !is_same_place(t.line.corners + 2 * earlier, at)) earlier--;
    if (earlier >= 0) {
      close_loop(&t, earlier);
      continue;
    }
    t.joint[t.line.count] = false;
    memcpy(t.line.corners + 2 * t.line.count++, at, sizeof at);
  }
  if (t.line.count) close_loop(&t, 0);
  return t;
}

/* The least psi_n on a contour's edges within the last closed surface, or 1. */
static double deepest_level(const Flux *flux, Polygon contour) {
  const Grid R = flux->file->R;
  double least = 1;
  for (int i = 0; i < contour.count; i++) {
    const double *a = contour.corners + 2 * i, *b = contour.corners + 2 * ((i + 1) % contour.count);
    const double cells = hypot(b[0] - a[0], b[1] - a[1]) * (R.nodes - 1) / (R.last - R.first);
    const int looks = 1 + (int)fmin(LOOKS_A_CELL * cells, MOST_LOOKS);
    for (int k = 0; k < looks; k++) {
      const double at[] = {a[0] + (b[0] - a[0]) * k / looks, a[1] + (b[1] - a[1]) * k / looks},
                   level = flux_normalised(flux, at[0], at[1]);
      if (level < least && polygon_holds(flux->separatrix, at[0], at[1])) least = level;
    }
  }
  return least;
}

void outline_add(Arena *arena, const Flux *flux, Outline *outline, Polygon contour) {
  const int winding = polygon_winding(contour, flux->R_axis, flux->Z_axis);
  const bool reversed = winding ? winding < 0 : polygon_area(contour) > 0;
  Polygon directed = {0};
  for (int i = 0; i < contour.count; i++)
    add_corner(arena, &directed, contour.corners + 2 * (reversed ? contour.count - 1 - i : i));
  APPEND(arena, outline->contours, outline->count, directed);
  outline->winding += winding < 0 ? -winding : winding;
}

bool outline_holds(const Outline *outline, double R, double Z) {
  int winding = 0;
  for (int i = 0; i < outline->count; i++) winding += polygon_winding(outline->contours[i], R, Z);
  return outline->winding > 0 && winding >= outline->winding;
}

Outline outline_from(Arena *arena, const Flux *flux, Polygon points, const char *name,
                     const Notes *notes) {
  Outline outline = {0};
  points = without_padding(arena, points);
  if (points.count < 3) return outline;
  const int unit = unit_of(flux, points);
  if (unit) WARN(notes, "the %s is taken to be in %s", name, UNITS[unit].name);
  const Tracing traced = trace(arena, points, UNITS[unit].metres);
  bool tangled = false;
  double deepest = 1;
  for (const Polygon *c = traced.closed.contours; c < traced.closed.contours + traced.closed.count;
       c++) {
    const double level = deepest_level(flux, *c);
    if (level < DEEP_LEVEL && polygon_crosses_itself(*c)) {
      tangled = true;
      continue;
    }
    deepest = fmin(deepest, level);
    outline_add(arena, flux, &outline, *c);
  }
  if (!outline.winding) {
    WARN(notes, "the %s is not used, because it %s", name,
         tangled ? "crosses itself and the plasma" : "does not go round the axis");
    return (Outline){0};
  }
  if (traced.has_chords || tangled)
    WARN(notes, "the %s is taken as %d closed contours, without the lines that join them", name,
         outline.count);
  else if (outline.winding > 1)
    WARN(notes, "the %s goes round the axis %d times; the innermost way is taken", name,
         outline.winding);
  if (deepest < DEEP_LEVEL)
    WARN(notes, "the %s reaches into the plasma, as far as psi_n = %.2f", name, deepest);
  return outline;
}
