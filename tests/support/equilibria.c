#include "support/equilibria.h"

#include "support/harness.h"
#include "support/netcdf_array.h"

#include <netcdf.h>

typedef void Flow(const void *field, double mu, const double *state, double *rate);

static void integrate(Flow *flow, const void *field, double mu, double time, double *state) {
  enum { STEPS = 4000 };
  for (int step = 0; step < STEPS; step++) {
    double rate[4] = {0}, sum[4] = {0}, stage[4];
    for (int k = 0; k < 4; k++) {
      for (int i = 0; i < 4; i++) stage[i] = state[i] + (k == 3 ? 1 : 0.5) * time / STEPS * rate[i];
      flow(field, mu, stage, rate);
      for (int i = 0; i < 4; i++) sum[i] += rate[i] / (k % 3 ? 3 : 6);
    }
    for (int i = 0; i < 4; i++) state[i] += time / STEPS * sum[i];
  }
}

/* ---- Tokamaks ---- */

static const double HALF_WIDTH = 0.45, ELONGATION = 1.5, X_POINT = -0.8, NUDGE = 1e-5;
enum { ACROSS = 33, UP = 41, CORNERS = 90 };

double tokamak_psi_n(const Tokamak *t, double R, double Z) {
  const double unit = 2 * TOKAMAK_AXIS * HALF_WIDTH, u = Z / X_POINT;
  return pow((R * R - TOKAMAK_AXIS * TOKAMAK_AXIS) / unit, 2) +
         (t->diverted ? u * u * (3 - 2 * u) : pow(2 * R * Z / (ELONGATION * unit), 2));
}

/* R A_phi at the edge, and R B_phi, with phi anticlockwise. */
static double edge_flux(const Tokamak *t) { return t->reversed_current ? 0.2 : -0.2; }
static double F_of(const Tokamak *t, double psi_n) {
  return (t->reversed_field ? -1 : 1) * TOKAMAK_EDGE_F * (1.05 - 0.05 * psi_n);
}

void tokamak_field(const Tokamak *t, const double *x, double *B) {
  const double R = hypot(x[0], x[1]), Z = x[2], h = 1e-2;
  double by_R = 0, by_Z = 0;
  for (int k = -2; k <= 2; k++) { /* exact for a quartic */
    const double weight = (double[]){1, -8, 0, 8, -1}[k + 2] * edge_flux(t) / (12 * h);
    by_R += weight * tokamak_psi_n(t, R + k * h, Z),
        by_Z += weight * tokamak_psi_n(t, R, Z + k * h);
  }
  const double radial = -by_Z / R, toroidal = F_of(t, tokamak_psi_n(t, R, Z)) / R;
  B[0] = (radial * x[0] - toroidal * x[1]) / R;
  B[1] = (radial * x[1] + toroidal * x[0]) / R;
  B[2] = by_R / R;
}

static double dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Littlejohn's equations in vector form, in the plane y = 0. */
static void drift(const void *t, double mu, const double *state, double *rate) {
  double B[3], gradient[3] = {0}, turn[3][3] = {{0}}, starred[3], velocity[3];
  tokamak_field(t, (double[]){state[0], 0, state[1]}, B);
  for (int j = 0; j < 3; j++)
    for (int side = -1; side <= 1; side += 2) {
      double x[] = {state[0], 0, state[1]}, near[3];
      x[j] += side * NUDGE;
      tokamak_field(t, x, near);
      const double size = sqrt(dot(near, near));
      gradient[j] += side * size / (2 * NUDGE);
      for (int i = 0; i < 3; i++) turn[i][j] += side * near[i] / size / (2 * NUDGE);
    }
  for (int i = 0; i < 3; i++) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    starred[i] = B[i] + DEUTERON_MASS * state[3] / UNIT_CHARGE * (turn[k][j] - turn[j][k]);
    velocity[i] = state[3] * starred[i] +
                  mu / UNIT_CHARGE * (B[j] * gradient[k] - B[k] * gradient[j]) / sqrt(dot(B, B));
  }
  const double parallel = dot(starred, B) / sqrt(dot(B, B));
  rate[0] = velocity[0] / parallel;
  rate[1] = velocity[2] / parallel;
  rate[2] = velocity[1] / parallel / state[0];
  rate[3] = -mu / DEUTERON_MASS * dot(starred, gradient) / parallel;
}

void tokamak_orbit(const Tokamak *t, double mu, double time, double state[4]) {
  integrate(drift, t, mu, time, state);
}

/* Within a surface: the current, by the curl of B, and the integral of 1/R. */
static void sum_within(const Tokamak *t, double level, double *current, double *area) {
  const double h = 0.01;
  *current = *area = 0;
  for (int i = 0; i < 150; i++)
    for (int j = 0; j < 170; j++) {
      const double R = 1 + i * h, Z = X_POINT + j * h;
      if (tokamak_psi_n(t, R, Z) > level) continue;
      double here[3], above[3], beyond[3];
      tokamak_field(t, (double[]){R, 0, Z}, here);
      tokamak_field(t, (double[]){R, 0, Z + NUDGE}, above);
      tokamak_field(t, (double[]){R + NUDGE, 0, Z}, beyond);
      *current += (above[0] - here[0] - beyond[2] + here[2]) / NUDGE * h * h / (4e-7 * M_PI);
      *area += h * h / R;
    }
}

static void add_array(Text *text, int count, const double *values) {
  for (int i = 0; i < count; i++)
    text_add(text, "%16.9E%s", values[i], i % 5 == 4 || i == count - 1 ? "\n" : "");
}

static void add_boundary(Text *text, const Tokamak *t) {
  double corners[4 * CORNERS] = {0};
  for (int i = 0; i < CORNERS << t->boundary_twice; i++) {
    double *at = corners + 2 * i;
    at[0] = TOKAMAK_AXIS, at[1] = 0;
    while (tokamak_psi_n(t, at[0], at[1]) < 1 && at[1] > X_POINT)
      at[0] += 1e-4 * cos(2 * M_PI * i / CORNERS), at[1] += 1e-4 * sin(2 * M_PI * i / CORNERS);
  }
  add_array(text, 2 * CORNERS << t->boundary_twice, corners);
}

char *tokamak_text(const Tokamak *t) {
  /* Table I of Sauter and Medvedev, by the last digit. */
  static const double SIGMA_BP[] = {1, 1, -1, -1, 1, 1, -1, -1},
                      SIGMA_RHO_THETA_PHI[] = {1, 1, -1, -1, -1, -1, 1, 1};
  const double sense = t->cocos % 2 ? 1 : -1, simag = 0.3,
               range = -SIGMA_BP[t->cocos % 10 - 1] * sense * (t->cocos > 10 ? 2 * M_PI : 1) *
                       edge_flux(t);
  double current, inner, outer, fpol[ACROSS], q[ACROSS], psi[ACROSS * UP], zeros[ACROSS] = {0};
  sum_within(t, 0.4, &current, &inner);
  sum_within(t, 0.6, &current, &outer);
  sum_within(t, 1, &current, &(double){0});
  for (int i = 0; i < ACROSS; i++) {
    fpol[i] = sense * F_of(t, i / (ACROSS - 1.0));
    q[i] = SIGMA_RHO_THETA_PHI[t->cocos % 10 - 1] * copysign(1, sense * current) * fpol[i] *
           (outer - inner) / (2 * M_PI * 0.2 * fabs(edge_flux(t)));
    for (int j = 0; j < UP; j++)
      psi[j * ACROSS + i] = simag + range * fmin(t->flat_outside ? 1 : INFINITY,
                                                 tokamak_psi_n(t, 0.9 + 1.6 * i / (ACROSS - 1),
                                                               -1.2 + 2.4 * j / (UP - 1)));
  }
  SCOPED_TEXT text = {0};
  text_add(&text, "%-48s%4d%4d%4d\n", t->title ? t->title : "  MODEL 01/02/2003 #000001 1000ms", 3,
           ACROSS, UP);
  add_array(&text, 20,
            (double[20]){1.6, 2.4, TOKAMAK_AXIS, 0.9, 0, TOKAMAK_AXIS, 0, simag, simag + range,
                         fpol[ACROSS - 1] / TOKAMAK_AXIS, sense * current, simag, 0, TOKAMAK_AXIS,
                         0, 0, 0, simag + range});
  add_array(&text, ACROSS, fpol);
  for (int unused = 0; unused < 3; unused++) add_array(&text, ACROSS, zeros);
  add_array(&text, ACROSS * UP, psi);
  add_array(&text, ACROSS, q);
  if (t->no_boundary) return TEXT("%s", text.data);
  const double box[] = {1, -1.1, LIMITER_OUTER, -1.1, LIMITER_OUTER, 1.1, 1, 1.1};
  const int points = t->limiter ? t->limiter_points : t->no_limiter ? 0 : 4;
  text_add(&text, "%5d%5d\n", CORNERS << t->boundary_twice, points);
  add_boundary(&text, t);
  add_array(&text, 2 * points, t->limiter ? t->limiter : box);
  return TEXT("%s", text.data);
}

/* ---- Stellarators ---- */

enum { SURFACES = 16, MODES = 4, PERIODS = STELLARATOR_PERIODS };
static const double M[MODES] = {0, 1, 2, 0}, N[MODES] = {0, 0, PERIODS, PERIODS};
static const double MAJOR = STELLARATOR_MAJOR, MINOR = STELLARATOR_MINOR, STRENGTH = 2;

static double cosine_of_B(const Stellarator *f, int mode, double s) {
  const double sizes[] = {1 + 0.03 * s, -MINOR / MAJOR * sqrt(s), 0.05 * s, 0.02};
  return N[mode] != 0 && f->axisymmetric ? 0 : STRENGTH * sizes[mode];
}
static double sine_of_B(const Stellarator *f, int mode, double s) {
  return f->asymmetric ? 0.5 * cosine_of_B(f, mode, s) : 0;
}

double stellarator_strength(const Stellarator *f, const double place[3]) {
  double sum = 0;
  for (int k = 0; k < MODES; k++) {
    const double angle = M[k] * place[1] - N[k] * place[2];
    sum += cosine_of_B(f, k, place[0]) * cos(angle) + sine_of_B(f, k, place[0]) * sin(angle);
  }
  return sum;
}

/* Hamilton's equations in Boozer coordinates, with rho = m vpar/(e B) last. */
static void boozer_drift(const void *f, double mu, const double *state, double *rate) {
  const double s = state[0], rho = state[3], B = stellarator_strength(f, state);
  double by[3] = {0};
  for (int j = 0; j < 3; j++)
    for (int side = -1; side <= 1; side += 2) {
      double near[] = {s, state[1], state[2]};
      near[j] += side * NUDGE;
      by[j] += side * stellarator_strength(f, near) / (2 * NUDGE);
    }
  const double poloidal = iota_of(s) - rho * (G_of(s + 0.5) - G_of(s - 0.5)) / STELLARATOR_PSI0,
               toroidal = 1 + rho * (I_of(s + 0.5) - I_of(s - 0.5)) / STELLARATOR_PSI0,
               D = G_of(s) * toroidal + I_of(s) * poloidal,
               streaming = UNIT_CHARGE * rho * B * B / DEUTERON_MASS,
               force = streaming * rho / B + mu / UNIT_CHARGE;
  rate[0] = -force * (G_of(s) * by[1] - I_of(s) * by[2]) / (D * STELLARATOR_PSI0);
  rate[1] = (streaming * poloidal + G_of(s) * force * by[0] / STELLARATOR_PSI0) / D;
  rate[2] = (streaming * toroidal - I_of(s) * force * by[0] / STELLARATOR_PSI0) / D;
  rate[3] = -force * (poloidal * by[1] + toroidal * by[2]) / D;
}

void stellarator_orbit(const Stellarator *f, double mu, double time, double state[4]) {
  state[3] *= DEUTERON_MASS / (UNIT_CHARGE * stellarator_strength(f, state));
  integrate(boozer_drift, f, mu, time, state);
  state[3] /= DEUTERON_MASS / (UNIT_CHARGE * stellarator_strength(f, state));
}

static void put_array(int file, const char *name, int rows, int columns, const double *values) {
  cr_assert(netcdf_put_array(file, name, rows, columns, values));
}

void stellarator_write(const Stellarator *f, const char *path) {
  enum { BMNC, RMNC, ZMNS, PMNS, BMNS, RMNS, ZMNC, PMNC, SERIES };
  static const char *const NAMES[] = {"bmnc_b", "rmnc_b", "zmns_b", "pmns_b",
                                      "bmns_b", "rmns_b", "zmnc_b", "pmnc_b"};
  const int modes = f->axisymmetric ? 2 : MODES;
  int rows = 0;
  double series[SERIES][SURFACES * MODES] = {{0}}, profiles[4][SURFACES + 1] = {{0}},
                                   list[SURFACES];
  for (int j = 0; j < SURFACES; j++) {
    const double s = (j + 0.5) / SURFACES;
    profiles[0][j + 1] = iota_of(s), profiles[1][j + 1] = I_of(s), profiles[2][j + 1] = G_of(s);
    profiles[3][j + 1] = f->no_flux ? 0 : -2 * M_PI * STELLARATOR_PSI0 * (j + 1) / SURFACES;
    if (f->few_surfaces ? j >= 4 : f->uneven_surfaces && j % 5 > 2) continue;
    const int row = rows * modes;
    list[rows++] = j + 2;
    for (int k = 0; k < modes; k++)
      series[BMNC][row + k] = cosine_of_B(f, k, s), series[BMNS][row + k] = sine_of_B(f, k, s);
    series[RMNC][row] = MAJOR;
    series[RMNC][row + 1] = series[ZMNS][row + 1] = MINOR * sqrt(s);
    series[ZMNC][row] = 0.25;
  }
  if (f->not_finite) series[BMNC][7] = NAN;
  int file;
  cr_assert_eq(nc_create(path, NC_CLOBBER, &file), NC_NOERR);
  put_array(file, "nfp_b", 0, 0, &(double){PERIODS});
  put_array(file, "ns_b", 0, 0, &(double){SURFACES + 1});
  put_array(file, "lasym__logical__", 0, 0, &(double){f->asymmetric});
  put_array(file, "jlist", rows, 0, list);
  put_array(file, "ixm_b", modes, 0, M);
  put_array(file, "ixn_b", modes, 0, N);
  for (int i = 0; i < 4; i++)
    put_array(file, (const char *[]){"iota_b", "buco_b", "bvco_b", "phi_b"}[i], SURFACES + 1, 0,
              profiles[i]);
  for (int i = 0; i < (f->asymmetric ? SERIES : BMNS); i++)
    put_array(file, NAMES[i], rows, modes, series[i]);
  cr_assert_eq(nc_close(file), NC_NOERR);
}
