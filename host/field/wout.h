/* The wout files of VMEC, and of the codes that write its format. */
#pragma once
#include "field/netcdf_file.h"

enum { WOUT_R, WOUT_Z, WOUT_LAMBDA, WOUT_B, WOUT_B_THETA, WOUT_B_ZETA, WOUT_SERIES };

/* The sum of cosine cos(a) + sine sin(a), with a = m theta - n zeta. */
typedef struct {
  int modes;
  double *m, *n;
  double *cosine, *sine; /* by surface and mode; NULL for none */
} Spectrum;

/* All of it is on the half grid, whose surface j lies at s = (j + 1/2)/surfaces. */
typedef struct {
  int periods, surfaces;
  bool symmetric;
  double toroidal_flux; /* for coordinates that are left-handed */
  double *iota;
  Spectrum series[WOUT_SERIES];
} Wout;

gyro_status wout_read(Arena *arena, const NetcdfFile *file, const Notes *notes, Wout *contents);
