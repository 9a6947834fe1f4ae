/* The model stellarator in angles that are not Boozer's. Those are given in closed form, and each
 * series is a plain sum over a grid. */
#include "support/equilibria.h"
#include "support/harness.h"
#include "support/netcdf_array.h"

#include <netcdf.h>

enum { ROWS = 17, HIGHEST_M = 7, HIGHEST_N = 4, ACROSS = 2 * HIGHEST_N + 1 };
enum { MODES = (HIGHEST_M + 1) * ACROSS - HIGHEST_N, THETAS = 20, ZETAS = 12 };
enum { R, Z, LAMBDA, B, B_THETA, B_ZETA, SERIES };
static const double NUDGE = 1e-5;

static double lambda_of(const Stellarator *f, double s, double theta, double zeta) {
  return 0.12 * sqrt(s) * sin(theta + 0.4 * f->asymmetric) +
         0.03 * s * sin(2 * theta - STELLARATOR_PERIODS * zeta);
}

static void boozer_place(const Stellarator *f, double s, double theta, double zeta, double *place) {
  const double nu = 0.02 * sqrt(s) * sin(theta - STELLARATOR_PERIODS * zeta + f->asymmetric) +
                    0.01 * sin(STELLARATOR_PERIODS * zeta);
  place[0] = s, place[1] = theta + lambda_of(f, s, theta, zeta) + iota_of(s) * nu;
  place[2] = zeta + nu;
}

static double value_of(const Stellarator *f, int series, double s, double theta, double zeta) {
  double at[3], before[3], after[3];
  boozer_place(f, s, theta, zeta, at);
  if (series == R) return STELLARATOR_MAJOR + STELLARATOR_MINOR * sqrt(s) * cos(at[1]);
  if (series == Z) return 0.25 * f->asymmetric + STELLARATOR_MINOR * sqrt(s) * sin(at[1]);
  if (series == LAMBDA) return lambda_of(f, s, theta, zeta);
  if (series == B) return stellarator_strength(f, at);
  const double by_theta = series == B_THETA ? NUDGE : 0, by_zeta = NUDGE - by_theta;
  boozer_place(f, s, theta - by_theta, zeta - by_zeta, before);
  boozer_place(f, s, theta + by_theta, zeta + by_zeta, after);
  return (I_of(s) * (after[1] - before[1]) + G_of(s) * (after[2] - before[2])) / (2 * NUDGE);
}

static void write_series(const Stellarator *f, int file, int series, const double *m,
                         const double *n) {
  static const char *const NAMES[SERIES][2] = {{"rmnc", "rmns"},         {"zmnc", "zmns"},
                                               {"lmnc", "lmns"},         {"bmnc", "bmns"},
                                               {"bsubumnc", "bsubumns"}, {"bsubvmnc", "bsubvmns"}};
  double *cosine = NEW(&scratch, double, ROWS *MODES), *sine = NEW(&scratch, double, ROWS *MODES);
  for (int row = series > Z; row < ROWS; row++)
    for (int j = 0; j < THETAS; j++)
      for (int i = 0; i < ZETAS; i++) {
        const double theta = 2 * M_PI * j / THETAS,
                     zeta = 2 * M_PI * i / (ZETAS * STELLARATOR_PERIODS),
                     value =
                         value_of(f, series, (row - 0.5 * (series > Z)) / (ROWS - 1), theta, zeta);
        for (int k = 0; k < MODES; k++) {
          const double share = (k ? 2.0 : 1.0) * value / (THETAS * ZETAS);
          cosine[row * MODES + k] += share * cos(m[k] * theta - n[k] * zeta);
          sine[row * MODES + k] += share * sin(m[k] * theta - n[k] * zeta);
        }
      }
  const bool is_even = series != Z && series != LAMBDA;
  if (is_even || f->asymmetric)
    cr_assert(netcdf_put_array(file, NAMES[series][0], ROWS, MODES, cosine));
  if (!is_even || f->asymmetric)
    cr_assert(netcdf_put_array(file, NAMES[series][1], ROWS, MODES, sine));
}

void stellarator_write_wout(const Stellarator *f, const char *path) {
  double m[MODES], n[MODES], iota[ROWS], flux[ROWS];
  for (int k = 0; k < MODES; k++) {
    m[k] = floor((double)(k + HIGHEST_N) / ACROSS);
    n[k] = STELLARATOR_PERIODS * ((k + HIGHEST_N) % ACROSS - HIGHEST_N);
  }
  for (int row = 0; row < ROWS; row++) {
    iota[row] = row ? iota_of((row - 0.5) / (ROWS - 1)) : NAN;
    flux[row] = -2 * M_PI * STELLARATOR_PSI0 * row / (ROWS - 1);
  }
  const struct {
    const char *name;
    int count;
    const double *values;
  } arrays[] = {{"ns", 0, &(double){ROWS}},
                {"nfp", 0, &(double){STELLARATOR_PERIODS}},
                {"lasym__logical__", 0, &(double){f->asymmetric}},
                {"signgs", 0, &(double){-1}},
                {"ier_flag", 0, &(double){0}},
                {"lrfp__logical__", 0, &(double){0}},
                {"xm", MODES, m},
                {"xn", MODES, n},
                {"xm_nyq", MODES, m},
                {"xn_nyq", MODES, n},
                {"iotas", ROWS, iota},
                {"phi", ROWS, flux}};
  int file;
  cr_assert_eq(nc_create(path, NC_CLOBBER, &file), NC_NOERR);
  for (int i = 0; i < COUNT_OF(arrays); i++)
    cr_assert(netcdf_put_array(file, arrays[i].name, arrays[i].count, 0, arrays[i].values));
  for (int series = 0; series < SERIES; series++) write_series(f, file, series, m, n);
  cr_assert_eq(nc_close(file), NC_NOERR);
}
