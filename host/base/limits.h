/* The limits on input. docs/input-files.md states them. */
#pragma once

enum {
  MAX_DIMENSION = 128, /* coordinates, or a fast-slow system's positions */
  MAX_COUPLED = 32,    /* coordinates in constant blocks of omega, or under a given metric */
  MAX_SECTIONS = 64,
  MAX_STATE = 2 * MAX_DIMENSION + 2,
  MAX_ORDER = 12,
  MAX_MEMORY = MAX_ORDER * MAX_STATE, /* numbers that a method keeps for a particle */
  MAX_PARAMETERS = 256,
  MAX_OBSERVABLES = 64,
  MAX_MEANS = 64,
  MAX_BINS = 1 << 22,      /* of a histogram, at all its times and sweep points */
  MAX_SUM_WORDS = 1 << 26, /* of the means, the histogram and the collisions */
  MAX_BACKGROUNDS = 64,
  MAX_SHELLS = 10000,
  MAX_WALL_CELLS = 100000, /* in each direction */
  MAX_PROFILE_ROWS = 100000,
  MAX_ACTION_TURNS = 64,
  MAX_TABLES = 64,
  MAX_TABLE_NODES = 20000000,
  MAX_FIELD_BYTES = 128 << 20,
  MAX_FLUX_NODES = 2049, /* along each axis of a G-EQDSK grid */
  MAX_CORNERS = 9999,    /* of its boundary or its limiter */
  MAX_SURFACES = 2048,   /* of a Boozer or VMEC file */
  MAX_FIELD_PERIODS = 1000,
  MAX_MODES = 16384,
  MAX_AMPLITUDES = 1 << 21, /* its surfaces times its modes */
  MAX_NAME_BYTES = 64,
  MAX_NESTING = 1000, /* parentheses, signs and powers within each other */
  MAX_DERIVATIVE = 8, /* the order that one diff() can be given */
  MAX_INI_BYTES = 1 << 20,
  MAX_INI_ENTRIES = 4096,
  MAX_LINE_BYTES = 1 << 20,
  MAX_CSV_COLUMNS = 1024,
  MAX_GRAPH_NODES = 1000000,
  MAX_KERNEL_OPERATIONS = 300000,
  MAX_SWEEP_POINTS = 1000000,
  MAX_THREADS = 1024,
  MAX_DEVICES = 64
};
#define MAX_PARTICLES 1e12
