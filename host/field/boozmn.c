#include "field/boozmn.h"

#include "base/limits.h"

#include <math.h>

enum { HIGHEST_HARMONIC = 256 };
/* Between two surfaces, in s; and beyond the first or the last, over the gap beside it. */
static const double WIDEST_GAP = 0.25, WIDEST_END = 2;

/* The gap beyond an end is bridged by extrapolation, so it must be about as narrow as the next. */
static bool surfaces_cover(int count, const double *s) {
  bool covered = count >= FEWEST_NODES && s[0] <= WIDEST_END * (s[1] - s[0]) &&
                 1 - s[count - 1] <= WIDEST_END * (s[count - 1] - s[count - 2]);
  for (int j = 1; j < count; j++) covered &= s[j] - s[j - 1] <= WIDEST_GAP;
  return covered;
}

static gyro_status read_surfaces(const ArrayReader *r, Boozmn *f) {
  static const char *const PROFILES[PROFILE_COUNT] = {"buco_b", "bvco_b", "iota_b"};
  int whole, count;
  double *numbers, *values;
  TRY(netcdf_count(r, "ns_b", 2, MAX_SURFACES, &whole));
  TRY(netcdf_length(r, "jlist", MAX_SURFACES, &count));
  TRY(netcdf_values(r, "jlist", count, 0, &numbers));
  double *s = NEW(r->arena, double, count);
  bool even = true;
  for (int j = 0; j < count; j++) {
    if (numbers[j] <= (j ? numbers[j - 1] : 1) || numbers[j] > whole ||
        numbers[j] != floor(numbers[j]))
      return REFUSE("its jlist must rise from 2 to at most %d, and entry %d is %g", whole, j + 1,
                    numbers[j]);
    s[j] = (numbers[j] - 1.5) / (whole - 1);
    even &= j < 2 || numbers[j] - numbers[j - 1] == numbers[1] - numbers[0];
  }
  if (!surfaces_cover(count, s))
    return REFUSE(
        "it has %d of the %d surfaces, from s = %.2g to %.2g, and needs at least %d, from "
        "the axis to the edge with no gap over %g; run booz_xform on all surfaces",
        count, whole - 1, s[0], s[count - 1], FEWEST_NODES, WIDEST_GAP);
  f->s = even ? even_grid(s[0], s[count - 1], count) : uneven_grid(count, s);
  f->profiles = NEW(r->arena, double, count *PROFILE_COUNT);
  for (int p = 0; p < PROFILE_COUNT; p++) {
    TRY(netcdf_values(r, PROFILES[p], whole, 1, &values));
    for (int j = 0; j < count; j++)
      f->profiles[j * PROFILE_COUNT + p] = values[(int)numbers[j] - 1];
  }
  TRY(netcdf_values(r, "phi_b", whole, 1, &values));
  f->toroidal_flux = values[whole - 1];
  return f->toroidal_flux != 0 ? GYRO_OK
                               : REFUSE("its toroidal flux, phi_b, is 0; have booz_xform keep the "
                                        "flux, as with read_wout(path, True)");
}

gyro_status check_modes(int count, const double *m, const double *n, int periods, int highest) {
  for (int k = 0; k < count; k++)
    if (m[k] < 0 || m[k] > highest || m[k] != floor(m[k]) || fmod(n[k], periods) != 0 ||
        fabs(n[k]) > highest * periods)
      return REFUSE("it has the mode m = %g, n = %g; m must be from 0 to %d, and n up to as many "
                    "times the %d field periods",
                    m[k], n[k], highest, periods);
  return GYRO_OK;
}

static gyro_status read_series(const ArrayReader *r, Boozmn *f) {
  static const char *const NAMES[SERIES_COUNT][2] = {
      {"bmnc_b", "bmns_b"}, {"rmnc_b", "rmns_b"}, {"zmnc_b", "zmns_b"}, {"pmnc_b", "pmns_b"}};
  TRY(netcdf_length(r, "ixm_b", MAX_MODES, &f->modes));
  if (f->modes * f->s.nodes > MAX_AMPLITUDES)
    return REFUSE("its surfaces times its modes are over %d", MAX_AMPLITUDES);
  TRY(netcdf_values(r, "ixm_b", f->modes, 0, &f->m));
  TRY(netcdf_values(r, "ixn_b", f->modes, 0, &f->n));
  TRY(check_modes(f->modes, f->m, f->n, f->periods, HIGHEST_HARMONIC));
  for (int series = 0; series < SERIES_COUNT; series++) {
    const bool is_even = series <= SERIES_R;
    if (is_even || !f->symmetric)
      TRY(netcdf_values(r, NAMES[series][0], f->modes * f->s.nodes, 0, &f->cosine[series]));
    if (!is_even || !f->symmetric)
      TRY(netcdf_values(r, NAMES[series][1], f->modes * f->s.nodes, 0, &f->sine[series]));
  }
  return GYRO_OK;
}

gyro_status boozmn_read(Arena *arena, const NetcdfFile *file, Boozmn *f) {
  const ArrayReader r = {arena, file, "boozmn"};
  int asymmetric;
  TRY(netcdf_count(&r, "nfp_b", 1, MAX_FIELD_PERIODS, &f->periods));
  TRY(netcdf_count(&r, "lasym__logical__", -1, 1, &asymmetric));
  f->symmetric = !asymmetric;
  TRY(read_surfaces(&r, f));
  return read_series(&r, f);
}

void boozmn_scale(Boozmn *f, FieldScales by) {
  const double factors[SERIES_COUNT] = {fabs(by.field), by.size, by.size, 1};
  for (int series = 0; series < SERIES_COUNT; series++) {
    multiply_all(f->cosine[series], f->modes * f->s.nodes, factors[series]);
    multiply_all(f->sine[series], f->modes * f->s.nodes, factors[series]);
  }
  for (int j = 0; j < f->s.nodes; j++)
    multiply_all(f->profiles + j * PROFILE_COUNT, PROFILE_IOTA, by.field * by.size);
  f->toroidal_flux *= by.field * by.size * by.size;
}
