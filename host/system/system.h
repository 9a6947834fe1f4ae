/* A system file, read into a graph. The state variables are GROUP_A, in the order of `state`; the
 * parameters are GROUP_INPUT from INPUT_PARAMETERS on. `time` is GROUP_TIME, unless the file has a
 * name of its own like that. */
#pragma once
#include "formula/parser.h"
#include "input/ini.h"

/* What sets one kind of system apart from another. */
typedef struct {
  const char *name;
  Names oscillator;            /* state variables that come before the coordinates */
  const char *partner_format;  /* of the name that follows for each coordinate, or NULL */
  bool has_omega;              /* from the file; otherwise the partners are canonical momenta */
  bool is_discrete;            /* it is a map, and has no flow and no energy */
  const char *small_parameter; /* if there is one, hbar is dt times it */
} SystemKind;
extern const SystemKind HAMILTONIAN_SYSTEM, FAST_SLOW_SYSTEM, DISCRETE_SYSTEM;

typedef struct {
  LocatedText formula;
  enum { UNREAD, BEING_READ, READ } progress;
  Expr value;
  bool in_dynamics; /* whether a formula of [system] needs it */
} Definition;

/* A key of [system], with its entries. */
typedef struct {
  const char *name;
  LocatedText text;
  int count;
  Expr *values;
} Formula;

/* That one formula names another. `user` is a definition's index, or -1 for any other formula. */
typedef struct {
  int user, used;
} Dependency;

/* An entry of [tables]. */
typedef struct {
  LocatedText path;
  const char *typed_path; /* see ini.h */
  Names columns;          /* the axes, and then the table's name */
} TableSource;

typedef struct {
  Scope scope; /* first, so that a Scope * is the System * */
  Graph graph;
  Arena arena;
  const char *name, *text;
  const SystemKind *kind;
  int dimension;     /* coordinates, or positions */
  int own_dimension; /* those of the file */
  Names state;       /* coordinates and their v; or q, p, positions and their momenta */
  Names displaced;   /* the v, where a method has put variables of its own in their place */
  /* None, or s and theta where the first two coordinates are sqrt(s) (cos(theta), sin(theta)). Once
   * system_enter_polar() has swapped the two pairs, those coordinates. */
  Names polar;
  bool in_polar;
  const char *partner_format; /* of those variables */
  LocatedText
      *starts; /* by state variable, then by parameter; the text is NULL where none is given */
  LocatedText weight;  /* likewise, the start that system_weight_name() names */
  LocatedText *scales; /* likewise, by coordinate */
  bool has_scales;
  LocatedText *periods;    /* likewise */
  double *default_periods; /* their values with the default parameters; 0 for none */
  Names parameters;
  double *defaults;
  Names observables;
  Names integrals; /* among those */
  LocatedText *integrands;
  Names table_names;
  TableSource *table_sources;
  TableForm *table_forms;
  Tables tables; /* empty until they are loaded */
  Names defined; /* definitions, observables, and what system_define() added */
  Definition *definitions;
  Dependency *dependencies;
  int dependency_count, being_read;
  Formula *formulas;
  int formula_count;
  Expr hamiltonian, *omega, *metric; /* matrices by rows; metric is NULL unless the file gives it */
  const Expr *one_form;              /* NULL where the file gives a magnetic field */
  Expr *induction;                   /* the one-form's derivative by time */
  Expr potential, coupling;
  const Expr *image; /* of the coordinates, under a discrete map */
  /* Read once the method is known. A text may be NULL. */
  LocatedText invariant, fast_frequency, bounce, precession;
  bool driven;             /* the dynamics depend on time */
  bool may_jump, may_kink; /* the formulas themselves; their derivatives */
  /* With `time_scale`, the coordinates end with the time since the step began, which `time` then
   * holds too, and omega pairs that with an energy. In a fast-slow system, the energy is that
   * time's partner. */
  bool keeps_time;                  /* set before reading, to pass over `time_scale` */
  bool has_time_scale, scales_time; /* the file has one; it is in use */
  int clock_index, level_index;     /* of those two, in the state */
  Expr time_scale;                  /* or 1 */
} System;

/* `name` is a built-in system or a path. A System begins as zeros, must not be moved, and is
 * released even when reading fails. */
gyro_status system_load(System *system, const char *name);
gyro_status system_parse(System *system, const char *name, const char *text);
/* Fits [tables] to the given arrays, or else to their files, which lie beside the system file. It
 * leaves to the caller those that have a bit in `skipped`. */
gyro_status system_load_tables(System *system, const GivenTable *given, int count, uint64_t skipped,
                               const Notes *notes);
/* The same system with a graph of its own, for formulas that must leave the first as it is. */
gyro_status system_copy(System *copy, const System *system);
void system_release(System *system);

/* Reads the definitions and observables that the dynamics do not need. Call it once a method's
 * formulas are derived, so that these cannot change how they are computed. */
gyro_status system_read_rest(System *system, Expr *observables);
/* Likewise the formulas of [scales], with 0 for each that is not given. */
gyro_status system_read_scales(System *system, Expr *scales);
/* And those of [periodic]. */
gyro_status system_read_periods(System *system, Expr *periods);
/* As under [observables]. NAME=NAME makes one of a definition. */
gyro_status system_add_observable(System *system, LocatedText name, LocatedText formula);
/* An observable whose value method/integrals.h gives. */
gyro_status system_add_integral(System *system, LocatedText name, LocatedText integrand);
/* Gives a name a meaning in formulas parsed from now on, unless the file already did. */
void system_define(System *system, const char *name, Expr value);
static inline bool system_has(const System *system, const char *name) {
  return names_find(system->scope.known, name) >= 0;
}
/* Reads a formula that is gyromap's own. */
gyro_status system_formula(System *system, const char *text, Expr *value);
/* Whether the formulas of [system] do. */
bool system_reads_parameter(const System *system, int parameter);
/* The names by which starts and results know the state. */
Names system_shown_state(Arena *arena, const System *system);
/* Makes those the state of the formulas that are read from now on. */
gyro_status system_enter_polar(System *system);
/* Of the start that is a particle's weight. It gives way to a name of the system's own. */
const char *system_weight_name(Arena *arena, const System *system);
/* Lets formulas call the draws of kernels/batch/draw.h, which are numbered on from the tables. */
void system_allow_draws(System *system,
                        gyro_status (*call_or_draw)(Scope *, int, const Call *, Expr *));
/* Whether a state variable is there only for the time scale. */
bool system_hides(const System *system, int variable);
/* Gives the variables that follow the coordinates other names. */
void system_rename_partners(System *system, const char *format);
Names builtin_system_names(Arena *arena);
/* A system that was built in after the first release leaves its name to a user's file at `path`. */
bool builtin_gives_way(const char *name, const char *path);
