/* The boozmn files of booz_xform. */
#pragma once
#include "field/netcdf_file.h"
#include "field/scales.h"
#include "table/tables.h"

enum { SERIES_B, SERIES_R, SERIES_Z, SERIES_SHIFT, SERIES_COUNT }; /* the last is phi - zeta */
enum { PROFILE_I, PROFILE_G, PROFILE_IOTA, PROFILE_COUNT };

/* A series is the sum of cosine cos(a) + sine sin(a), with a = m theta - n zeta. */
typedef struct {
  int periods, modes;
  bool symmetric;
  double toroidal_flux;
  Grid s;
  double *m, *n;
  double *cosine[SERIES_COUNT], *sine[SERIES_COUNT]; /* by surface and mode; NULL for none */
  double *profiles;                                  /* by surface and profile */
} Boozmn;

gyro_status boozmn_read(Arena *arena, const NetcdfFile *file, Boozmn *contents);
void boozmn_scale(Boozmn *contents, FieldScales by);
/* `n` holds the factor of the periods. */
gyro_status check_modes(int count, const double *m, const double *n, int periods, int highest);
