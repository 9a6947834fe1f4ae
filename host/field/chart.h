/* The coordinates in which a field is given, and what a system on it must know of them. Several
 * kinds of file can share a chart.
 *
 * Its template, in this folder, chooses a basis of three one-forms, and defines
 *
 *   B          the field's strength
 *   A_k        the components of the vector potential
 *   h_k, B_k   two factors of the field's components; h_k is a scale factor, or 1
 *
 * The particle model defines p_k, the components of the canonical momentum. The order of the
 * definitions decides how they are rounded. */
#pragma once
#include "abi/plasma.h"
#include "table/tables.h"

enum { MOST_FIELD_TABLES = 8 };
enum { PLACE_LABEL, PLACE_POLOIDAL, PLACE_TOROIDAL, PLACES };

typedef struct {
  const char *name;
  TableForm form;
} FieldTable;

typedef struct {
  const char *files; /* that have it, for messages */
  const char *template, *coordinates;
  const char *one_form;                 /* its components along the coordinates, from p_k */
  FieldTable tables[MOST_FIELD_TABLES]; /* as in the template, up to one that has no name */
  const char *loss;                     /* the stop that holds beyond the wall */
  const char *edge_flux;                /* the parameter that p_phi is compared with */
  const char *precession;               /* the angles along which a trapped particle drifts */
  /* The starts that place a particle: a flux label from 0 to 1, and two angles. */
  const char *places[PLACES];
  const char *volume_element; /* a formula of those, right but for a constant factor */
  const char *volume_factor;  /* that factor */
  const char *label_now;      /* the flux label along an orbit */
  const char *radii[2];       /* names for its root, in a file of profiles */
  const char *beyond_edge;    /* or NULL: positive outside the plasma, even where that is under 1 */
  const char *edge;           /* R, Z and phi of the last closed surface, by the two angles */
  const char *wall_element;   /* or NULL: the area by the two angles, if the edge is the wall */
  /* How many times as long a step may be, if the field's weakest modes need not be resolved. */
  double spare_resolution;
  bool is_cylindrical; /* its coordinates are R, Z and phi */
} FieldChart;

extern const FieldChart BOOZER_CHART, TOKAMAK_CHART;
