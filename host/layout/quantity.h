/* Descriptions of what a run keeps: the quantities in each particle's record, and the tables of
 * rows. The offsets, the columns and the checkpoint all follow from them. */
#pragma once
#include "batch/tally.h"

#include <stdbool.h>

typedef enum { CELL_REAL, CELL_INTEGER, CELL_STATUS } CellType;

/* How many numbers a quantity has. */
typedef enum {
  ONE,
  ONE_IF_DRIVEN,
  ONE_IF_POLAR,
  PER_VARIABLE,
  PER_OBSERVABLE,
  PER_TURN,   /* each angle, any polar angle, and then each integral */
  PER_MOMENT, /* the state, the turns, the time and the length of a step */
  PER_OWN_PARAMETER,
  PER_SCALE,
  PER_MEMORY,
  PER_TANGENT_MEMORY,
  PER_CHANGING /* all that a step can change: see shape_changing() */
} Extent;

/* When the kernel uses it. This orders the record, and tells a GPU what to keep at hand. */
typedef enum {
  USED_SELDOM,
  USED_EVERY_STEP,
  USED_AS_HEAD,  /* at the offsets that kernels/abi/job.h fixes */
  USED_AS_ORBIT, /* the loop moves it itself */
  USED_AT_HOME   /* the same, but it is never in hand */
} Use;

typedef struct Quantity {
  const char *name; /* in capitals, the kernel knows it by this too */
  const char
      *column; /* if not the name. "%s" stands for each observable or the like; "" is none. */
  const char *time_column;         /* of a second column, which has the quantity times dt */
  const struct Quantity *timed_by; /* or has this, where the run holds it */
  const char *stands_for; /* a parameter that it is the present value of, in `particles` too */
  Extent extent;
  Use use;
  CellType type;
  bool is_result;          /* it is in the table `particles`, and not in `checkpoint` */
  bool is_in_rows;         /* and is also a last column of every table of rows */
  double initial;          /* before step 0, and in a file that is too old to have it */
  int since;               /* the format version that brought it, if that is not 1 */
  bool is_of_new_setting;  /* which came with it, so an older file has no use for it */
  bool outlasts_rewinding; /* it keeps its value when the last steps are taken back */
  Tallied tallied;
} Quantity;

/* What a quantity needs to have come with the ensemble's statistics, in format 9. */
#define OF_THE_ENSEMBLE .since = 9, .is_of_new_setting = true

/* And with collisions, in format 11. */
#define OF_COLLISIONS .since = 11, .is_of_new_setting = true

/* `at` is one of job.h's ROW_ offsets, and ROW_STATE for the observables too. Once a row is filed
 * under its table, ROW_LABEL holds the table's own number. */
typedef struct {
  int at;
  Quantity quantity;
} RowColumn;

/* After its columns come the turns of any angles, any chart, and any quantity is_in_rows. */
typedef struct {
  const char *name; /* in capitals and with _ROWS, the kernel knows it by this too */
  int since;
  RowColumn columns[ROW_STATE + 4]; /* up to one that has no name */
} RowTable;

// clang-format off
#define PARTICLE_COLUMN {ROW_PARTICLE, {"particle", .type = CELL_INTEGER}}
#define STEP_COLUMN {ROW_STEP, {"step", .type = CELL_INTEGER}}
#define TIME_COLUMN {ROW_TIME, {.name = "time"}}
#define STATE_COLUMNS {ROW_STATE, {"state", .extent = PER_VARIABLE}}
#define ENERGY_COLUMN {ROW_ENERGY, {.name = "energy"}}
#define INVARIANT_COLUMN {ROW_INVARIANT, {.name = "invariant"}}
#define OBSERVABLE_COLUMNS {ROW_STATE, {"observables", "%s", .extent = PER_OBSERVABLE}}
// clang-format on
