/* A quasi-axisymmetric torus of a reactor's size, with a weak ripple. It is no equilibrium. What
 * matters to a benchmark is that its highest modes give |B| a table as large as a real one's. */
#include "support/stellarator.h"

#include "base/files.h"
#include "support/bench.h"
#include "support/netcdf_array.h"

#include <errno.h>
#include <netcdf.h>
#include <unistd.h>

enum { SURFACES = 32, PERIODS = 3, MODES = 5 };
static const double MAJOR = 7.75, MINOR = 1.7, STRENGTH = 5.7; /* in m and T */
static const double M[MODES] = {0, 1, 2, 6, 23},
                    N[MODES] = {0, 0, PERIODS, 4 * PERIODS, 16 * PERIODS};
/* Each mode's share of |B| at the edge. */
static const double AMPLITUDE[MODES] = {1, -0.1, 4e-3, 2e-3, 1e-3};

static bool write_arrays(int file) {
  double list[SURFACES], B[SURFACES][MODES], R[SURFACES][MODES] = {{0}}, Z[SURFACES][MODES] = {{0}};
  double iota[SURFACES + 1] = {0}, G[SURFACES + 1] = {0}, flux[SURFACES + 1] = {0};
  const double zeros[SURFACES * MODES] = {0};
  for (int j = 0; j < SURFACES; j++) {
    const double s = (j + 0.5) / SURFACES;
    list[j] = j + 2;
    iota[j + 1] = 0.42 + 0.23 * s;
    G[j + 1] = STRENGTH * MAJOR;
    flux[j + 1] = M_PI * MINOR * MINOR * STRENGTH * (j + 1) / SURFACES;
    for (int k = 0; k < MODES; k++) B[j][k] = STRENGTH * AMPLITUDE[k] * pow(s, M[k] / 2);
    R[j][0] = MAJOR;
    R[j][1] = Z[j][1] = MINOR * sqrt(s);
    R[j][MODES - 1] = Z[j][MODES - 1] = AMPLITUDE[MODES - 1] * pow(s, M[MODES - 1] / 2);
  }
  const struct {
    const char *name;
    int rows, columns;
    const double *values;
  } arrays[] = {{"nfp_b", 0, 0, &(double){PERIODS}},
                {"ns_b", 0, 0, &(double){SURFACES + 1}},
                {"lasym__logical__", 0, 0, zeros},
                {"jlist", SURFACES, 0, list},
                {"ixm_b", MODES, 0, M},
                {"ixn_b", MODES, 0, N},
                {"iota_b", SURFACES + 1, 0, iota},
                {"buco_b", SURFACES + 1, 0, zeros},
                {"bvco_b", SURFACES + 1, 0, G},
                {"phi_b", SURFACES + 1, 0, flux},
                {"bmnc_b", SURFACES, MODES, (const double *)B},
                {"rmnc_b", SURFACES, MODES, (const double *)R},
                {"zmns_b", SURFACES, MODES, (const double *)Z},
                {"pmns_b", SURFACES, MODES, zeros}};
  for (int i = 0; i < COUNT_OF(arrays); i++)
    if (!netcdf_put_array(file, arrays[i].name, arrays[i].rows, arrays[i].columns,
                          arrays[i].values))
      return false;
  return true;
}

static char path[4096];
static void remove_file(void) { unlink(path); }

const char *model_stellarator(void) {
  if (*path) return path;
  snprintf(path, sizeof path, "%s/gyromap-stellarator-XXXXXX", temporary_folder());
  int file = mkstemp(path);
  if (file < 0) quit(GYRO_FAILED, "cannot write %s: %s (set TMPDIR)", path, strerror(errno));
  close(file);
  atexit(remove_file);
  if (nc_create(path, NC_CLOBBER, &file) != NC_NOERR || !write_arrays(file) ||
      nc_close(file) != NC_NOERR)
    quit(GYRO_FAILED, "cannot write the model stellarator to %s (set TMPDIR)", path);
  return path;
}
