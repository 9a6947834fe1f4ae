#include "field/boozer_shape.h"

#include <math.h>

enum { R, Z, PHI, CYLINDRICAL };
enum { VALUE, BY_X, BY_Y, BY_ZETA, JET };

/* R, Z and phi at polar_x, polar_y and zeta, each with its gradient. */
static void shape_at(const Equilibrium *e, const double *point, double shape[CYLINDRICAL][JET]) {
  for (int i = 0; i < CYLINDRICAL; i++)
    table_gradient(&e->tables, SERIES_R + i, TORUS, point, shape[i]);
  shape[PHI][VALUE] += point[2];
  shape[PHI][BY_ZETA] += 1;
}

static void set_point(const Equilibrium *e, double radius, double poloidal_turns, double periods,
                      double *point) {
  point[0] = radius * cos(2 * M_PI * poloidal_turns);
  point[1] = radius * sin(2 * M_PI * poloidal_turns);
  point[2] = 2 * M_PI * periods / e->periods;
}

/* ---- The plasma's size ---- */

enum { EDGE_ANGLES = 96, INNER_ANGLES = 24, SHELLS = 32 };

/* By Green's theorem on the edge. The results are negative where the coordinates are left-handed.
 */
static void measure_edge(const Equilibrium *e, double *area, double *volume) {
  *area = *volume = 0;
  for (int i = 0; i < EDGE_ANGLES; i++)
    for (int j = 0; j < EDGE_ANGLES; j++) {
      double point[3], shape[CYLINDRICAL][JET], by_theta[CYLINDRICAL];
      set_point(e, 1, (double)i / EDGE_ANGLES, (double)j / EDGE_ANGLES, point);
      shape_at(e, point, shape);
      for (int k = 0; k < CYLINDRICAL; k++)
        by_theta[k] = point[0] * shape[k][BY_Y] - point[1] * shape[k][BY_X];
      const double fall = (by_theta[PHI] * shape[Z][BY_ZETA] - by_theta[Z] * shape[PHI][BY_ZETA]) *
                          2 * M_PI / (EDGE_ANGLES * EDGE_ANGLES);
      *area += shape[R][VALUE] * fall;
      *volume += M_PI * shape[R][VALUE] * shape[R][VALUE] * fall;
    }
}

static double mean_power_of_B(const Equilibrium *e, double s, int power) {
  double sum = 0, point[3];
  for (int i = 0; i < INNER_ANGLES; i++)
    for (int j = 0; j < INNER_ANGLES; j++) {
      set_point(e, sqrt(s), (double)i / INNER_ANGLES, (double)j / INNER_ANGLES, point);
      sum += pow(table_value(&e->tables, SERIES_B, TORUS, point, NULL), power);
    }
  return sum / (INNER_ANGLES * INNER_ANGLES);
}

/* The Jacobian of s, theta and zeta is psi0 (G + iota I)/B^2. */
double measure_plasma(Equilibrium *e, double psi0) {
  double area, volume, by_field = 0, squares = 0;
  measure_edge(e, &area, &volume);
  for (int shell = 0; shell < SHELLS; shell++) {
    const double s = (shell + 0.5) / SHELLS,
                 share = 4 * M_PI * M_PI / SHELLS *
                         (psi0 * table_value(&e->tables, TOROIDAL_G, LINE, &s, NULL) +
                          s * table_value(&e->tables, I_PER_S, LINE, &s, NULL) *
                              table_value(&e->tables, CHI, LINE, &s, (int[]){1}));
    squares += share;
    by_field += share * mean_power_of_B(e, s, -2);
  }
  e->size = (PlasmaSize){sqrt(fabs(area) / M_PI), sqrt(squares / by_field),
                         mean_power_of_B(e, 0, 1), fabs(volume)};
  return by_field * copysign(1, volume);
}

/* ---- Locating ---- */

enum { PLANES = 32, RINGS = 8, SPOKES = 48, PLANE_SEEDS = RINGS * SPOKES, NEWTON_STEPS = 20 };
/* In sqrt(s). A place on the edge is found a little to either side of it. */
static const double EDGE = 1.005, FARTHEST_TRIAL = 1.05;
static const double LONGEST_MOVE = 0.25, LAST_MOVE = 1e-7;

/* A point on a plane of constant phi. */
typedef struct Seed {
  double R, Z, x, y, shift;
} Seed;

Locator locator_new(Arena *arena, const Equilibrium *e) {
  const Locator locator = {e, NEW(arena, Seed, PLANES * PLANE_SEEDS)};
  for (int i = 0; i < PLANES * PLANE_SEEDS; i++) {
    const int plane = i / PLANE_SEEDS, ring = i / SPOKES % RINGS;
    double point[3], shape[CYLINDRICAL][JET];
    set_point(e, (ring + 0.5) / RINGS, (double)(i % SPOKES) / SPOKES, (double)plane / PLANES,
              point);
    const double phi = point[2];
    shape_at(e, point, shape);
    point[2] -= (shape[PHI][VALUE] - phi) / shape[PHI][BY_ZETA];
    shape_at(e, point, shape);
    locator.seeds[i] = (Seed){shape[R][VALUE], shape[Z][VALUE], point[0], point[1], phi - point[2]};
  }
  return locator;
}

static const Seed *nearest_seed(const Locator *locator, const double *wanted) {
  const double turns = wanted[PHI] * locator->e->periods / (2 * M_PI);
  const Seed *first = locator->seeds +
                      (int)lround((turns - floor(turns)) * PLANES) % PLANES * PLANE_SEEDS,
             *nearest = first;
  double least = INFINITY;
  for (const Seed *seed = first; seed < first + PLANE_SEEDS; seed++) {
    const double across = seed->R - wanted[R], up = seed->Z - wanted[Z];
    if (across * across + up * up < least) least = across * across + up * up, nearest = seed;
  }
  return nearest;
}

/* Of the gradients, with the misses in place of one column. */
static double determinant(double shape[CYLINDRICAL][JET], int replaced) {
  const int a = replaced == BY_X ? VALUE : BY_X, b = replaced == BY_Y ? VALUE : BY_Y,
            c = replaced == BY_ZETA ? VALUE : BY_ZETA;
  double sum = 0;
  for (int i = 0; i < CYLINDRICAL; i++) {
    const double *next = shape[(i + 1) % CYLINDRICAL], *last = shape[(i + 2) % CYLINDRICAL];
    sum += shape[i][a] * (next[b] * last[c] - next[c] * last[b]);
  }
  return sum;
}

/* Newton's method, which gives up when it is drawn beyond the edge again and again. */
static bool converge(const Equilibrium *e, const double *wanted, double *point) {
  for (int step = 0, beyond = 0; step < NEWTON_STEPS && beyond < 3; step++) {
    double shape[CYLINDRICAL][JET], move[3];
    shape_at(e, point, shape);
    for (int i = 0; i < CYLINDRICAL; i++) shape[i][VALUE] = wanted[i] - shape[i][VALUE];
    for (int i = 0; i < 3; i++) move[i] = determinant(shape, BY_X + i) / determinant(shape, VALUE);
    const double length = hypot(hypot(move[0], move[1]), move[2]);
    if (!isfinite(length)) return false;
    for (int i = 0; i < 3; i++) point[i] += move[i] * fmin(LONGEST_MOVE / length, 1);
    const double radius = hypot(point[0], point[1]);
    if (length < LAST_MOVE) return radius <= EDGE;
    beyond += radius > FARTHEST_TRIAL;
    for (int i = 0; i < 2; i++) point[i] *= fmin(FARTHEST_TRIAL / radius, 1);
  }
  return false;
}

void locate(const Locator *locator, const double cylindrical[3], double boozer[3]) {
  const double turns = round(cylindrical[PHI] / (2 * M_PI)),
               wanted[] = {cylindrical[R], cylindrical[Z], cylindrical[PHI] - 2 * M_PI * turns};
  for (int i = 0; i < 3; i++) boozer[i] = NAN;
  if (!isfinite(wanted[R] + wanted[Z] + wanted[PHI])) return;
  const Seed *seed = nearest_seed(locator, wanted);
  double point[] = {seed->x, seed->y, wanted[PHI] - seed->shift};
  if (!converge(locator->e, wanted, point)) return;
  boozer[0] = point[0] * point[0] + point[1] * point[1];
  boozer[1] = atan2(point[1], point[0]);
  boozer[2] = point[2] + 2 * M_PI * turns;
}
