/* Model equilibria: their fields in closed form, their files, and orbits in them from the drift
 * equations. None of it shares code with the product. */
#pragma once
#include <stdbool.h>

#define DEUTERON_MASS 3.3435837768e-27
#define UNIT_CHARGE 1.602176634e-19

/* Solov'ev's flux, or one with an X-point below the axis. F falls linearly to the edge. */
typedef struct {
  int cocos;
  bool diverted, reversed_field, reversed_current, no_boundary, no_limiter;
  bool flat_outside, boundary_twice;
  const char *title;
  const double *limiter; /* R and Z of each point, in the place of a box */
  int limiter_points;
} Tokamak;
#define TOKAMAK_AXIS 1.7
#define TOKAMAK_EDGE_F 3.4
#define LIMITER_OUTER 2.3

double tokamak_psi_n(const Tokamak *t, double R, double Z);
/* As EFIT would write it. The text lives until the test ends. */
char *tokamak_text(const Tokamak *t);
/* Of x, y and z, at such a point. */
void tokamak_field(const Tokamak *t, const double *x, double *B);
/* Advances a deuteron's R, Z, phi and vpar. */
void tokamak_orbit(const Tokamak *t, double mu, double time, double state[4]);

/* A circular torus with a few modes in |B|. The members after `asymmetric` spoil its file. */
typedef struct {
  bool axisymmetric, uneven_surfaces, asymmetric;
  bool no_flux, few_surfaces, not_finite;
} Stellarator;

#define STELLARATOR_MAJOR 5.0
#define STELLARATOR_MINOR 0.8
#define STELLARATOR_PERIODS 3
/* With theta and zeta both anticlockwise, the coordinates are left-handed. */
#define STELLARATOR_PSI0 (-STELLARATOR_MINOR * STELLARATOR_MINOR)
static inline double iota_of(double s) { return 0.6 + 0.2 * s; }
static inline double I_of(double s) { return 0.05 * s * (1 + s); }
static inline double G_of(double s) { return 2 * STELLARATOR_MAJOR * (1 - 0.02 * s); }

void stellarator_write(const Stellarator *s, const char *path);
double stellarator_strength(const Stellarator *s, const double place[3]);
/* Advances a deuteron's s, theta, zeta and vpar, away from the axis. */
void stellarator_orbit(const Stellarator *s, double mu, double time, double state[4]);

/* The same field in other angles, as VMEC would write it. Its surfaces are bent by the difference
 * of the toroidal angles. */
void stellarator_write_wout(const Stellarator *s, const char *path);
