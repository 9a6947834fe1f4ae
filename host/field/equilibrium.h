/* An equilibrium file, as tables and as the field's part of a system's text. */
#pragma once
#include "field/chart.h"
#include "field/netcdf_file.h"
#include "field/scales.h"

typedef struct {
  int cocos; /* or 0, where it is to be inferred */
  FieldScales scales;
} FieldOptions;

typedef struct {
  const char *path;
  Text bytes;
  NetcdfFile netcdf; /* open, if it is one */
  FieldOptions options;
  const Notes *notes;
} FieldFile;

/* A parameter whose value comes from the file. */
typedef struct {
  const char *name;
  double value;
} Fact;
enum { MOST_FACTS = 4 };

/* What reactor studies scale by. The first two are VMEC's Aminor_p and volavgB. */
typedef struct {
  double minor_radius; /* of a circle as large as the mean cross-section */
  double mean_field;   /* the root mean square over the volume */
  double axis_field;   /* the mean over the toroidal angle */
  double volume;
} PlasmaSize;

/* Zero it first, and release it whatever happened. */
typedef struct {
  const FieldChart *chart;
  Tables tables;
  Fact facts[MOST_FACTS];
  int fact_count, periods;
  Text system;      /* the chart's template, and then the file's own parameters */
  Text description; /* for people, a fact a line */
  Text assumption;  /* what the file left open, if anything */
  Text outline;     /* R and Z of the wall's corners, between spaces */
  PlasmaSize size;
  /* For the step: the radians a metre that it must resolve along the field, the field on the axis,
   * and the plasma's half width. */
  double wavenumber, strength, half_width;
  double strongest; /* |B| within the plasma, in a cylindrical chart */
} Equilibrium;
void equilibrium_release(Equilibrium *e);

gyro_status equilibrium_load(Equilibrium *e, const char *path, FieldOptions options,
                             const Notes *notes);
/* The chart that has a table, and its number there; or NULL. */
const FieldChart *chart_with_table(const char *name, int *number);
/* Whether a stop's text is some chart's loss, but for spaces. */
bool is_loss_at_wall(const char *stop, size_t length);
