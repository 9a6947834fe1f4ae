/* An equilibrium file, as tables and as the field's part of a system's text.
 *
 * That part is a template in this folder. It chooses a basis of three one-forms, and defines
 *
 *   B          the field's strength
 *   A_k        the components of the vector potential
 *   h_k, B_k   two factors of the field's components; h_k is a scale factor, or 1
 *
 * The particle model defines p_k, the components of the canonical momentum. The order of the
 * definitions decides how they are rounded. */
#pragma once
#include "field/netcdf_file.h"
#include "table/tables.h"

typedef struct {
  const char *path;
  Text bytes;
  NetcdfFile netcdf; /* open, if it is one */
  int cocos;         /* or 0, where it is to be inferred */
  const Notes *notes;
} FieldFile;

typedef struct Equilibrium Equilibrium;

/* A kind of file. It is known by one of its netCDF arrays, or by a piece of its text. */
typedef struct {
  const char *arrays[2], *text;
  const char *refusal; /* where it cannot be read; nothing else is then set */
  gyro_status (*load)(const FieldFile *file, Equilibrium *e);
  const char *template, *coordinates;
  const char *one_form;   /* its components along the coordinates, from p_k */
  const char *loss;       /* the stop that holds beyond the wall */
  const char *first_fact; /* from this parameter up to the particle's, they come from the file */
  bool takes_cocos;
} FieldSource;

/* Zero it first, and release it whatever happened. */
struct Equilibrium {
  const FieldSource *source;
  Tables tables;
  Text system;      /* the source's template, and then the file's own parameters */
  Text description; /* for people, a fact a line */
  Text assumption;  /* what the file left open, if anything */
  Text outline;     /* R and Z of the wall's corners, between spaces */
  /* For the step: the radians a metre that it must resolve along the field, the field on the axis,
   * and the plasma's half width. */
  double wavenumber, strength, minor_radius;
};
void equilibrium_release(Equilibrium *e);

/* `cocos` is 0 where it is to be inferred. */
gyro_status equilibrium_load(Equilibrium *e, const char *path, int cocos, const Notes *notes);
