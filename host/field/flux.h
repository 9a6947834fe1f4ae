/* The flux surfaces of a G-EQDSK file, in its own psi. They are found along rays from the axis. */
#pragma once
#include "field/geqdsk.h"

/* Zero it first, and release it whatever happened. */
typedef struct {
  const Geqdsk *file;
  Tables tables;                   /* psi, and fpol over the file's normalised psi */
  double R_axis, Z_axis, psi_axis; /* the spline's own extremum */
  double simag, sibry;
  Polygon separatrix; /* the surface psi_n = 1 */
  const bool *filled; /* see continuation.h */
  Arena arena;
} Flux;
static inline void flux_release(Flux *flux) {
  tables_release(&flux->tables), arena_release(&flux->arena);
}

/* It mends the file's psi where that is flat. */
gyro_status flux_build(Flux *flux, Geqdsk *file, const Notes *notes);
double flux_psi(const Flux *flux, double R, double Z, int by_R, int by_Z);
/* 0 on the axis, and 1 at sibry. */
double flux_normalised(const Flux *flux, double R, double Z);
/* fpol where psi is this, and the edge's beyond it. */
double flux_fpol(const Flux *flux, double psi);

/* How far a ray goes until the normalised flux reaches each of some rising levels. It ends early at
 * the grid's edge, or where the flux falls again toward a private region. */
void flux_along_ray(const Flux *flux, double angle, int count, const double *levels, double *radii);
Polygon flux_surface(Arena *arena, const Flux *flux, double level);

/* The integrals round a surface of |grad psi|/R and of 1/(R |grad psi|). */
typedef struct {
  double ampere, safety;
} Loop;
Loop flux_loop(const Flux *flux, double level);
