#include "field/boozmn.h"

#include "base/limits.h"

#include <math.h>
#include <netcdf.h>

enum { MOST_PERIODS = 1000, HIGHEST_HARMONIC = 256 };
/* netCDF's mark for a value that was never written is far above this. */
static const double LARGEST_VALUE = 1e30;
/* Between two surfaces, in s; and beyond the first or the last, over the gap beside it. */
static const double WIDEST_GAP = 0.25, WIDEST_END = 2;

typedef struct {
  Arena *arena;
  int file;
} Reader;

static gyro_status find_variable(const Reader *r, const char *name, int *variable, double *size) {
  int rank, dimensions[NC_MAX_VAR_DIMS];
  if (nc_inq_varid(r->file, name, variable) != NC_NOERR ||
      nc_inq_varndims(r->file, *variable, &rank) != NC_NOERR || rank > 2 ||
      nc_inq_vardimid(r->file, *variable, dimensions) != NC_NOERR)
    return REFUSE("it has no array '%s', which a boozmn file must have", name);
  *size = 1;
  for (int i = 0; i < rank; i++) {
    size_t length = 0;
    nc_inq_dimlen(r->file, dimensions[i], &length);
    *size *= (double)length;
  }
  return GYRO_OK;
}

/* The first `dummies` entries may hold anything. */
static gyro_status read_values(const Reader *r, const char *name, int count, int dummies,
                               double **values) {
  int variable;
  double size;
  TRY(find_variable(r, name, &variable, &size));
  if (size != count)
    return REFUSE("'%s' has %.0f values where the other arrays call for %d", name, size, count);
  *values = NEW(r->arena, double, count);
  if (nc_get_var_double(r->file, variable, *values) != NC_NOERR)
    return REFUSE("'%s' cannot be read: the file is truncated or damaged", name);
  for (int i = dummies; i < count; i++)
    if (!(fabs((*values)[i]) < LARGEST_VALUE))
      return REFUSE("value %d of '%s' is not a finite number", i + 1, name);
  return GYRO_OK;
}

static gyro_status read_count(const Reader *r, const char *name, int least, int most, int *count) {
  double *value;
  TRY(read_values(r, name, 1, 0, &value));
  if (*value < least || *value > most)
    return REFUSE("'%s' is %g, and must be from %d to %d", name, *value, least, most);
  *count = (int)*value;
  return GYRO_OK;
}

static gyro_status read_length(const Reader *r, const char *name, int most, int *length) {
  double size;
  TRY(find_variable(r, name, &(int){0}, &size));
  if (size < 1 || size > most)
    return REFUSE("'%s' has %.0f values, and must have from 1 to %d", name, size, most);
  *length = (int)size;
  return GYRO_OK;
}

/* The gap beyond an end is bridged by extrapolation, so it must be about as narrow as the next. */
static bool surfaces_cover(int count, const double *s) {
  bool covered = count >= FEWEST_NODES && s[0] <= WIDEST_END * (s[1] - s[0]) &&
                 1 - s[count - 1] <= WIDEST_END * (s[count - 1] - s[count - 2]);
  for (int j = 1; j < count; j++) covered &= s[j] - s[j - 1] <= WIDEST_GAP;
  return covered;
}

static gyro_status read_surfaces(const Reader *r, Boozmn *f) {
  static const char *const PROFILES[PROFILE_COUNT] = {"buco_b", "bvco_b", "iota_b"};
  int whole, count;
  double *numbers, *values;
  TRY(read_count(r, "ns_b", 2, MAX_SURFACES, &whole));
  TRY(read_length(r, "jlist", MAX_SURFACES, &count));
  TRY(read_values(r, "jlist", count, 0, &numbers));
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
    TRY(read_values(r, PROFILES[p], whole, 1, &values));
    for (int j = 0; j < count; j++)
      f->profiles[j * PROFILE_COUNT + p] = values[(int)numbers[j] - 1];
  }
  TRY(read_values(r, "phi_b", whole, 1, &values));
  f->toroidal_flux = values[whole - 1];
  return f->toroidal_flux != 0 ? GYRO_OK
                               : REFUSE("its toroidal flux, phi_b, is 0; have booz_xform keep the "
                                        "flux, as with read_wout(path, True)");
}

static gyro_status read_series(const Reader *r, Boozmn *f) {
  static const char *const NAMES[SERIES_COUNT][2] = {
      {"bmnc_b", "bmns_b"}, {"rmnc_b", "rmns_b"}, {"zmnc_b", "zmns_b"}, {"pmnc_b", "pmns_b"}};
  TRY(read_length(r, "ixm_b", MAX_MODES, &f->modes));
  if (f->modes * f->s.nodes > MAX_AMPLITUDES)
    return REFUSE("its surfaces times its modes are over %d", MAX_AMPLITUDES);
  TRY(read_values(r, "ixm_b", f->modes, 0, &f->m));
  TRY(read_values(r, "ixn_b", f->modes, 0, &f->n));
  for (int k = 0; k < f->modes; k++)
    if (f->m[k] < 0 || f->m[k] > HIGHEST_HARMONIC || f->m[k] != floor(f->m[k]) ||
        fmod(f->n[k], f->periods) != 0 || fabs(f->n[k]) > HIGHEST_HARMONIC * f->periods)
      return REFUSE("it has the mode m = %g, n = %g; m must be from 0 to %d, and n up to as many "
                    "times the %d field periods",
                    f->m[k], f->n[k], HIGHEST_HARMONIC, f->periods);
  for (int series = 0; series < SERIES_COUNT; series++) {
    const bool is_even = series <= SERIES_R;
    if (is_even || !f->symmetric)
      TRY(read_values(r, NAMES[series][0], f->modes * f->s.nodes, 0, &f->cosine[series]));
    if (!is_even || !f->symmetric)
      TRY(read_values(r, NAMES[series][1], f->modes * f->s.nodes, 0, &f->sine[series]));
  }
  return GYRO_OK;
}

gyro_status boozmn_read(Arena *arena, const NetcdfFile *file, Boozmn *f) {
  Reader r = {arena, file->id};
  int asymmetric;
  TRY(read_count(&r, "nfp_b", 1, MOST_PERIODS, &f->periods));
  TRY(read_count(&r, "lasym__logical__", -1, 1, &asymmetric));
  f->symmetric = !asymmetric;
  TRY(read_surfaces(&r, f));
  return read_series(&r, f);
}
