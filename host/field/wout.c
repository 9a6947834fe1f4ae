#include "field/wout.h"

#include "base/limits.h"
#include "field/boozmn.h"

#include <math.h>

enum { HIGHEST_HARMONIC = 128, SUCCESSFUL_END = 11 /* an ier_flag, as 0 is */ };

/* One that not every code writes. */
static gyro_status read_flag(const ArrayReader *r, const char *name, int *flag) {
  return netcdf_has(r->file, name) ? netcdf_count(r, name, -1000, 1000, flag) : GYRO_OK;
}

static gyro_status read_modes(const ArrayReader *r, const Wout *f, const char *m, const char *n,
                              Spectrum *series) {
  TRY(netcdf_length(r, m, MAX_MODES, &series->modes));
  if (series->modes * (f->surfaces + 1) > MAX_AMPLITUDES)
    return REFUSE("its surfaces times its modes are over %d", MAX_AMPLITUDES);
  TRY(netcdf_values(r, m, series->modes, 0, &series->m));
  TRY(netcdf_values(r, n, series->modes, 0, &series->n));
  return check_modes(series->modes, series->m, series->n, f->periods, HIGHEST_HARMONIC);
}

/* An odd mode goes as sqrt(s) at the axis, so it is its quotient by that which is interpolated. */
static void move_to_half_grid(const Spectrum *series, int surfaces, double *amplitudes) {
  const int modes = series->modes;
  for (int k = 0; k < modes; k++) {
    double *at = amplitudes + k;
    const bool is_odd = fmod(series->m[k], 2) != 0;
    for (int j = 1; j <= surfaces && is_odd; j++) at[j * modes] /= sqrt(j);
    if (is_odd) at[0] = series->m[k] == 1 ? 2 * at[modes] - at[2 * modes] : 0;
    for (int j = 0; j < surfaces; j++)
      at[j * modes] = (at[j * modes] + at[(j + 1) * modes]) / 2 * (is_odd ? sqrt(j + 0.5) : 1);
  }
}

/* On the half grid, the first row is a dummy. */
static gyro_status read_amplitudes(const ArrayReader *r, const Wout *f, int which, const char *name,
                                   double **amplitudes) {
  const Spectrum *series = &f->series[which];
  const int dummies = which > WOUT_Z ? series->modes : 0;
  TRY(netcdf_values(r, name, series->modes * (f->surfaces + 1), dummies, amplitudes));
  if (!dummies) move_to_half_grid(series, f->surfaces, *amplitudes);
  *amplitudes += dummies;
  return GYRO_OK;
}

static gyro_status read_series(const ArrayReader *r, Wout *f) {
  static const char *const NAMES[WOUT_SERIES][2] = {
      {"rmnc", "rmns"}, {"zmnc", "zmns"},         {"lmnc", "lmns"},
      {"bmnc", "bmns"}, {"bsubumnc", "bsubumns"}, {"bsubvmnc", "bsubvmns"}};
  Spectrum of_shape = {0}, of_field = {0};
  TRY(read_modes(r, f, "xm", "xn", &of_shape));
  TRY(read_modes(r, f, "xm_nyq", "xn_nyq", &of_field));
  for (int which = 0; which < WOUT_SERIES; which++) {
    Spectrum *series = &f->series[which];
    const bool is_even = which != WOUT_Z && which != WOUT_LAMBDA;
    *series = which < WOUT_B ? of_shape : of_field;
    if (is_even || !f->symmetric)
      TRY(read_amplitudes(r, f, which, NAMES[which][0], &series->cosine));
    if (!is_even || !f->symmetric)
      TRY(read_amplitudes(r, f, which, NAMES[which][1], &series->sine));
  }
  return GYRO_OK;
}

static gyro_status read_profiles(const ArrayReader *r, Wout *f) {
  int handedness = -1;
  double *flux;
  TRY(read_flag(r, "signgs", &handedness));
  TRY(netcdf_values(r, "iotas", f->surfaces + 1, 1, &f->iota));
  TRY(netcdf_values(r, "phi", f->surfaces + 1, 0, &flux));
  f->iota++;
  f->toroidal_flux = handedness > 0 ? -flux[f->surfaces] : flux[f->surfaces];
  return f->toroidal_flux != 0 ? GYRO_OK : REFUSE("its toroidal flux, phi, is 0");
}

gyro_status wout_read(Arena *arena, const NetcdfFile *file, const Notes *notes, Wout *f) {
  const ArrayReader r = {arena, file, "wout"};
  int asymmetric, of_pinch = 0, error = 0;
  TRY(read_flag(&r, "ier_flag", &error));
  if (error && !netcdf_has(file, "bmnc"))
    return REFUSE("VMEC ended with the error ier_flag = %d, and wrote no field", error);
  TRY(read_flag(&r, "lrfp__logical__", &of_pinch));
  if (of_pinch)
    return REFUSE("it was made with LRFP, so its surfaces are labelled by the poloidal flux; only "
                  "the toroidal flux can be read");
  TRY(netcdf_count(&r, "nfp", 1, MAX_FIELD_PERIODS, &f->periods));
  TRY(netcdf_count(&r, "lasym__logical__", -1, 1, &asymmetric));
  TRY(netcdf_count(&r, "ns", FEWEST_NODES + 1, MAX_SURFACES, &f->surfaces));
  f->symmetric = !asymmetric;
  f->surfaces--;
  TRY(read_profiles(&r, f));
  TRY(read_series(&r, f));
  if (error && error != SUCCESSFUL_END)
    WARN(notes, "VMEC ended with ier_flag = %d, so the file may hold no converged equilibrium",
         error);
  return GYRO_OK;
}
