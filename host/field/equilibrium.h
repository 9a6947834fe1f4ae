/* An equilibrium file, as the tables and the text of a guiding-centre system. */
#pragma once
#include "base/text.h"
#include "table/tables.h"

#define GUIDING_CENTRE "guiding-centre"

/* Zero it first, and release it whatever happened. */
typedef struct {
  Tables tables;
  Text system;            /* all but the particle */
  Text description;       /* for people, a fact a line */
  Text assumption;        /* what the file left open, if anything */
  Text outline;           /* R and Z of the wall's corners, between spaces */
  const char *loss;       /* the stop that holds beyond the wall */
  const char *first_fact; /* from this parameter up to the particle's, they come from the file */
  /* For the step: the radians a metre that it must resolve along the field, the field on the axis,
   * and the plasma's half width. */
  double wavenumber, strength, minor_radius;
} Equilibrium;
void equilibrium_release(Equilibrium *e);

/* `cocos` is 0 where it is to be inferred. */
gyro_status equilibrium_load(Equilibrium *e, const char *path, int cocos, const Notes *notes);
