#include "field/flux.h"

#include "field/continuation.h"

#include <math.h>

enum { PSI, FPOL, TABLES };
static const TableForm PLANE = {.axes = 2}, LINE = {.axes = 1};
enum { RAYS = 512, NEWTON_STEPS = 30, MARCHES = 512 };
/* The stated psi on the axis may miss by this share of its range, and the axis by this of the grid.
 */
static const double MISSED_FLUX = 0.05, MISSED_AXIS = 0.05;
/* A ray whose flux falls again above this level has passed between X-points. */
static const double NEAR_SEPARATRIX = 0.9;

double flux_psi(const Flux *flux, double R, double Z, int by_R, int by_Z) {
  return table_value(&flux->tables, PSI, PLANE, (double[]){Z, R}, (int[]){by_Z, by_R});
}

double flux_normalised(const Flux *flux, double R, double Z) {
  return (flux_psi(flux, R, Z, 0, 0) - flux->psi_axis) / (flux->sibry - flux->psi_axis);
}

double flux_fpol(const Flux *flux, double psi) {
  const double level = fmin(fmax((psi - flux->simag) / (flux->sibry - flux->simag), 0), 1);
  return table_value(&flux->tables, FPOL, LINE, &level, NULL);
}

static gyro_status find_axis(Flux *flux) {
  const Geqdsk *f = flux->file;
  double R = f->rmaxis, Z = f->zmaxis, determinant = 0;
  if (isnan(flux_psi(flux, R, Z, 0, 0)))
    return REFUSE("the axis, at R = %g and Z = %g, is outside the grid", R, Z);
  for (int i = 0; i < NEWTON_STEPS; i++) {
    const double by_R = flux_psi(flux, R, Z, 1, 0), by_Z = flux_psi(flux, R, Z, 0, 1),
                 RR = flux_psi(flux, R, Z, 2, 0), RZ = flux_psi(flux, R, Z, 1, 1),
                 ZZ = flux_psi(flux, R, Z, 0, 2);
    determinant = RR * ZZ - RZ * RZ;
    R -= (ZZ * by_R - RZ * by_Z) / determinant;
    Z -= (RR * by_Z - RZ * by_R) / determinant;
  }
  if (!(determinant > 0 &&
        hypot(R - f->rmaxis, Z - f->zmaxis) < MISSED_AXIS * (f->R.last - f->R.first)))
    return REFUSE("psi has no extremum near the stated axis, at R = %g and Z = %g", f->rmaxis,
                  f->zmaxis);
  flux->R_axis = R, flux->Z_axis = Z, flux->psi_axis = flux_psi(flux, R, Z, 0, 0);
  return GYRO_OK;
}

/* Of the two copies, the one that matches psi on the axis, and runs the way that psi does. */
static bool find_range(Flux *flux, double sign) {
  const Geqdsk *f = flux->file;
  const double curvature = flux_psi(flux, flux->R_axis, flux->Z_axis, 2, 0);
  double least = MISSED_FLUX;
  for (int copy = 0; copy < 2; copy++) {
    const double simag = sign * f->simag[copy], sibry = sign * f->sibry[copy],
                 miss = fabs((simag - flux->psi_axis) / (sibry - simag));
    if (miss < least && (sibry - simag) * curvature > 0)
      least = miss / 2, flux->simag = simag, flux->sibry = sibry;
  }
  return least < MISSED_FLUX;
}

static gyro_status choose_range(Flux *flux, const Notes *notes) {
  const Geqdsk *f = flux->file;
  if (find_range(flux, 1)) return GYRO_OK;
  if (!find_range(flux, -1))
    return REFUSE("simag = %g and sibry = %g do not match psi, which %s from %g on the axis",
                  f->simag[0], f->sibry[0],
                  flux_psi(flux, flux->R_axis, flux->Z_axis, 2, 0) > 0 ? "rises" : "falls",
                  flux->psi_axis);
  WARN(notes, "simag and sibry have the opposite sign to the array psi, whose sign is taken");
  return GYRO_OK;
}

gyro_status flux_build(Flux *flux, Geqdsk *f, const Notes *notes) {
  flux->file = f;
  if (!(f->R.first >= 0 && f->R.last > f->R.first && f->Z.last > f->Z.first &&
        isfinite(f->R.last - f->Z.first + f->Z.last)))
    return REFUSE("the grid spans R from %g to %g and Z from %g to %g; each must rise, and R "
                  "cannot be negative",
                  f->R.first, f->R.last, f->Z.first, f->Z.last);
  for (int i = 0; i < f->R.nodes; i++)
    if (!(f->fpol[i] * f->fpol[0] > 0) && (f->fpol[0] == 0 || i < f->R.nodes / 2))
      return REFUSE(
          "fpol is 0 or changes its sign near the axis, so there is no toroidal field to follow");
  flux->filled = continue_flux(&flux->arena, f);
  TRY(tables_begin(&flux->tables, TABLES));
  TRY(tables_fit(&flux->tables, PSI, PLANE, (Grid[]){f->Z, f->R}, f->psi));
  TRY(tables_fit(&flux->tables, FPOL, LINE, (Grid[]){even_grid(0, 1, f->R.nodes)}, f->fpol));
  TRY(find_axis(flux));
  TRY(choose_range(flux, notes));
  flux->separatrix = flux_surface(&flux->arena, flux, 1);
  return GYRO_OK;
}

typedef struct {
  const Flux *flux;
  double cosine, sine;
} Ray;

static double level_at(Ray ray, double radius) {
  return flux_normalised(ray.flux, ray.flux->R_axis + radius * ray.cosine,
                         ray.flux->Z_axis + radius * ray.sine);
}

static double slope_at(Ray ray, double radius) {
  const double R = ray.flux->R_axis + radius * ray.cosine, Z = ray.flux->Z_axis + radius * ray.sine;
  return (ray.cosine * flux_psi(ray.flux, R, Z, 1, 0) + ray.sine * flux_psi(ray.flux, R, Z, 0, 1)) /
         (ray.flux->sibry - ray.flux->psi_axis);
}

static bool goes_on(double found, double slope, double level) {
  return found < level && (found < NEAR_SEPARATRIX || slope > 0);
}

/* Narrows a bracket round the place where the ray reaches a level, or else its highest flux. It
 * takes Newton's steps where they stay inside. */
static double end_of_rise(Ray ray, double inner, double outer, double level) {
  const double narrowest = ldexp(outer - inner, -NEWTON_STEPS);
  double radius = (inner + outer) / 2;
  for (int i = 0; i < 2 * NEWTON_STEPS && outer - inner > narrowest; i++) {
    const double found = level_at(ray, radius), slope = slope_at(ray, radius),
                 next = radius + (level - found) / slope;
    *(goes_on(found, slope, level) ? &inner : &outer) = radius;
    if (slope > 0 && fabs(next - radius) <= narrowest) return next;
    radius = slope > 0 && next > inner && next < outer ? next : (inner + outer) / 2;
  }
  return inner;
}

void flux_along_ray(const Flux *flux, double angle, int count, const double *levels,
                    double *radii) {
  const Ray ray = {flux, cos(angle), sin(angle)};
  const Geqdsk *f = flux->file;
  const double stride = hypot(f->R.last - f->R.first, f->Z.last - f->Z.first) / MARCHES;
  double inner = 0;
  for (int i = 0; i < count; i++) {
    for (int march = 0; march < MARCHES; march++, inner += stride)
      if (!goes_on(level_at(ray, inner + stride), slope_at(ray, inner + stride), levels[i])) break;
    if (levels[i] > 0) inner = end_of_rise(ray, inner, inner + stride, levels[i]);
    radii[i] = inner;
  }
}

Polygon flux_surface(Arena *arena, const Flux *flux, double level) {
  const Polygon surface = {RAYS, NEW(arena, double, 2 * RAYS)};
  for (int i = 0; i < RAYS; i++) {
    double radius;
    flux_along_ray(flux, 2 * M_PI * i / RAYS, 1, &level, &radius);
    surface.corners[2 * i] = flux->R_axis + radius * cos(2 * M_PI * i / RAYS);
    surface.corners[2 * i + 1] = flux->Z_axis + radius * sin(2 * M_PI * i / RAYS);
  }
  return surface;
}

/* Along a surface, dl/|grad psi| is r dangle over the slope of psi along the ray. */
Loop flux_loop(const Flux *flux, double level) {
  SCOPED_ARENA arena = {0};
  const Polygon surface = flux_surface(&arena, flux, level);
  Loop loop = {0};
  for (const double *at = surface.corners; at < surface.corners + 2 * surface.count; at += 2) {
    const double by_R = flux_psi(flux, at[0], at[1], 1, 0),
                 by_Z = flux_psi(flux, at[0], at[1], 0, 1);
    const double R = at[0] - flux->R_axis, Z = at[1] - flux->Z_axis;
    const double share =
        2 * M_PI / surface.count * (R * R + Z * Z) / fabs(R * by_R + Z * by_Z) / at[0];
    loop.safety += share;
    loop.ampere += share * (by_R * by_R + by_Z * by_Z);
  }
  return loop;
}
