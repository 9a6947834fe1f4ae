#include "field/wall.h"

#include <math.h>

/* The share of the grid's width that lies between its edge and the wall, at the least. */
static const double GRID_MARGIN = 1.0 / 384;
/* Where psi is known no farther than this psi_n, it is known up to the boundary. */
static const double NEAR_BOUNDARY = 1.05;

static void add_all(Arena *arena, const Flux *flux, Outline *wall, const Outline *more) {
  for (int i = 0; i < more->count; i++) outline_add(arena, flux, wall, more->contours[i]);
}

/* The least psi_n within an outline at which the file has no psi of its own, or infinity. */
static double first_filled_level(const Flux *flux, const Outline *outline) {
  const Geqdsk *f = flux->file;
  double least = INFINITY;
  for (int node = 0; flux->filled && node < f->R.nodes * f->Z.nodes; node++) {
    const int row = node / f->R.nodes;
    const double R = grid_place(f->R, node % f->R.nodes), Z = grid_place(f->Z, row);
    const double level = flux->filled[node] ? flux_normalised(flux, R, Z) : INFINITY;
    if (level < least && outline_holds(outline, R, Z)) least = level;
  }
  return least;
}

static void describe(const Outline *wall, const char *name, Equilibrium *e) {
  int points = 0;
  for (const Polygon *c = wall->contours; c < wall->contours + wall->count; c++) {
    points += c->count;
    for (int i = 0; i < 2 * (c->count + 1); i++) {
      if (e->outline.length) text_add(&e->outline, " ");
      text_add_number(&e->outline, round(1e6 * c->corners[i % (2 * c->count)]) / 1e6);
    }
    if (wall->count > 1) text_add(&e->outline, " nan nan");
  }
  text_add(&e->description, "wall: the %s, of %d points\n", name, points);
}

/* Beyond the grid there is no field, so where the wall is not within it, the grid's edge stands in.
 */
static void keep_within_grid(Arena *arena, const Flux *flux, Outline *wall, const char *name,
                             const Notes *notes) {
  const Grid R = flux->file->R, Z = flux->file->Z;
  const double margin = GRID_MARGIN * fmin(R.last - R.first, Z.last - Z.first);
  double overhang = -INFINITY;
  for (const Polygon *c = wall->contours; c < wall->contours + wall->count; c++)
    for (const double *at = c->corners; at < c->corners + 2 * c->count; at += 2)
      overhang = fmax(fmax(fmax(R.first - at[0], at[0] - R.last), overhang),
                      fmax(Z.first - at[1], at[1] - Z.last));
  if (overhang > margin)
    WARN(notes, "the %s reaches beyond the grid of psi; a particle is also lost at the grid's edge",
         name);
  const double left = R.first + margin, right = R.last - margin, bottom = Z.first + margin,
               top = Z.last - margin;
  if (overhang > -margin)
    outline_add(arena, flux, wall,
                (Polygon){4, (double[]){left, bottom, right, bottom, right, top, left, top}});
}

gyro_status wall_build(const Flux *flux, const Outline *boundary, int table, const Notes *notes,
                       Equilibrium *e) {
  SCOPED_ARENA arena = {0};
  Outline wall = outline_from(&arena, flux, flux->file->limiter, "limiter", notes);
  const char *name = "limiter";
  const double known = first_filled_level(flux, &wall);
  if (!wall.count || known < NEAR_BOUNDARY) {
    const char *edge = boundary->count ? "boundary" : "last closed surface";
    name = wall.count ? arena_format(&arena, "limiter and the %s", edge) : edge;
    add_all(&arena, flux, &wall, boundary);
    if (!boundary->count) outline_add(&arena, flux, &wall, flux->separatrix);
  } else if (isfinite(known)) {
    name = arena_format(&arena, "limiter and the surface psi_n = %.2f", known);
    outline_add(&arena, flux, &wall, flux_surface(&arena, flux, known));
  }
  if (flux->filled)
    WARN(notes,
         "psi is constant outside the plasma, so it is continued smoothly from within; a particle "
         "is lost at the %s",
         name);
  describe(&wall, name, e);
  keep_within_grid(&arena, flux, &wall, name, notes);
  return tables_store_polygons(&e->tables, table, wall.count, wall.contours, wall.winding);
}
