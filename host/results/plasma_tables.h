/* The rows of the tables `heating`, `distribution` and `footprint`. Each begins with its sweep
 * point. */
#pragma once

/* Then come, for each background, its power and that over the volume. */
enum { HEATING_RADIUS = 1, HEATING_WIDTH, HEATING_VOLUME, FIRST_HEATING };

#define DISTRIBUTION_COLUMNS(X)                                                                    \
  X(DISTRIBUTION_ENERGY, "kinetic_energy_now")                                                     \
  X(DISTRIBUTION_PITCH, "pitch_now")                                                               \
  X(DISTRIBUTION_WEIGHT, "weight")                                                                 \
  X(DISTRIBUTION_ENERGY_WIDTH, "kinetic_energy_now_width")                                         \
  X(DISTRIBUTION_PITCH_WIDTH, "pitch_now_width")

/* Before these come the cell's centre in two directions, and after them its widths. */
#define FOOTPRINT_COLUMNS(X)                                                                       \
  X(FOOTPRINT_R, "R")                                                                              \
  X(FOOTPRINT_Z, "Z")                                                                              \
  X(FOOTPRINT_AREA, "area")                                                                        \
  X(FOOTPRINT_HITS, "hits")                                                                        \
  X(FOOTPRINT_WEIGHT, "weight")                                                                    \
  X(FOOTPRINT_POWER, "power")                                                                      \
  X(FOOTPRINT_DENSITY, "power_density")                                                            \
  X(FOOTPRINT_ERROR, "power_density_error")

#define AS_PLASMA_COLUMN(id, name) id,
enum { DISTRIBUTION_POINT, DISTRIBUTION_COLUMNS(AS_PLASMA_COLUMN) DISTRIBUTION_ROW };
enum {
  FOOTPRINT_CENTRE = 1,
  FOOTPRINT_LAST_CENTRE,
  FOOTPRINT_COLUMNS(AS_PLASMA_COLUMN) FOOTPRINT_WIDTHS,
  FOOTPRINT_ROW = FOOTPRINT_WIDTHS + 2
};
