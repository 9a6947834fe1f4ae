/* At an X-point the distance has a cone's tip. So the levels crowd toward the edge, and rays are
 * added wherever the table misses its surfaces. */
#include "field/surfaces.h"

#include <math.h>

enum { EVEN_LEVELS = 64, MOST_LEVELS = 112, FIRST_RAYS = 128, MOST_RAYS = 1024, ROUNDS = 8 };
enum { CHECKED_EVERY = 4 }; /* of the levels */
static const double CROWDING = 0.75, NEAREST_TO_EDGE = 1e-6, LARGEST_MISS = 1e-6; /* in psi_n */
static const TableForm DISC = {.axes = 2, .periodic = 2};

typedef struct {
  double angle, *radii;
} Ray;

typedef struct {
  const Flux *flux;
  Arena *arena;
  double rho[MOST_LEVELS], levels[MOST_LEVELS];
  int level_count, ray_count;
  Ray *rays; /* the last is the first again */
} Fan;

static void set_levels(Fan *fan) {
  double left = 1;
  while (left > NEAREST_TO_EDGE) {
    fan->rho[fan->level_count++] = 1 - left;
    left = fmax(left - 1.0 / EVEN_LEVELS, CROWDING * left);
  }
  fan->rho[fan->level_count++] = 1;
  for (int i = 0; i < fan->level_count; i++) fan->levels[i] = fan->rho[i] * fan->rho[i];
}

static Ray ray_at(const Fan *fan, double angle) {
  const Ray ray = {angle, NEW(fan->arena, double, fan->level_count)};
  flux_along_ray(fan->flux, angle, fan->level_count, fan->levels, ray.radii);
  return ray;
}

static gyro_status fit(const Fan *fan, Tables *tables, int table) {
  SCOPED_ARENA arena = {0};
  double *angles = NEW(&arena, double, fan->ray_count),
         *values = NEW(&arena, double, fan->level_count * fan->ray_count);
  for (int j = 0; j < fan->ray_count; j++) {
    angles[j] = fan->rays[j].angle;
    for (int i = 0; i < fan->level_count; i++)
      values[i * fan->ray_count + j] = fan->rays[j].radii[i];
  }
  return tables_fit(
      tables, table, DISC,
      (Grid[]){uneven_grid(fan->level_count, fan->rho), uneven_grid(fan->ray_count, angles)},
      values);
}

static double miss_at(const Fan *fan, int level, double angle, double radius) {
  const Flux *flux = fan->flux;
  return fabs(fan->levels[level] - flux_normalised(flux, flux->R_axis + radius * cos(angle),
                                                   flux->Z_axis + radius * sin(angle)));
}

/* A ray may itself miss the last levels, where the file's sibry lies beyond its separatrix. */
static bool misses_after(const Fan *fan, const Tables *trial, const Ray *ray) {
  const double angle = (ray[0].angle + ray[1].angle) / 2;
  for (int i = fan->level_count - 1; i > 0; i -= CHECKED_EVERY) {
    const double radius = table_value(trial, 0, DISC, (double[]){fan->rho[i], angle}, NULL);
    if (miss_at(fan, i, angle, radius) > LARGEST_MISS +
                                             miss_at(fan, i, ray[0].angle, ray[0].radii[i]) +
                                             miss_at(fan, i, ray[1].angle, ray[1].radii[i]))
      return true;
  }
  return false;
}

static gyro_status refine(Fan *fan) {
  SCOPED(tables_release) Tables trial = {0};
  TRY(tables_begin(&trial, 1));
  TRY(fit(fan, &trial, 0));
  Ray *finer = NULL;
  int count = 0;
  for (const Ray *ray = fan->rays, *last = ray + fan->ray_count - 1; ray <= last; ray++) {
    APPEND(fan->arena, finer, count, *ray);
    if (ray < last && misses_after(fan, &trial, ray))
      APPEND(fan->arena, finer, count, ray_at(fan, (ray[0].angle + ray[1].angle) / 2));
  }
  fan->rays = finer, fan->ray_count = count;
  return GYRO_OK;
}

gyro_status surfaces_fit(const Flux *flux, Tables *tables, int table) {
  SCOPED_ARENA arena = {0};
  Fan fan = {.flux = flux, .arena = &arena, .rays = NEW(&arena, Ray, FIRST_RAYS + 1)};
  set_levels(&fan);
  for (int j = 0; j < FIRST_RAYS; j++) fan.rays[j] = ray_at(&fan, 2 * M_PI * j / FIRST_RAYS);
  fan.rays[FIRST_RAYS] = (Ray){2 * M_PI, fan.rays[0].radii};
  fan.ray_count = FIRST_RAYS + 1;
  for (int round = 0, before = 0; round < ROUNDS && before < fan.ray_count; round++) {
    before = fan.ray_count;
    if (before <= MOST_RAYS / 2) TRY(refine(&fan));
  }
  return fit(&fan, tables, table);
}
