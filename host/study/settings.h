/* The one table of settings, behind flags, study files, --help and what a results file stores. */
#pragma once
#include "base/names.h"
#include "base/text.h"

/* X(name in code, name, argument, help, and other members of Setting), in the order of the help. */
// clang-format off
#define SETTING_ROWS(X) \
  X(SYSTEM, "system", "NAME|FILE", "a built-in system (see info) or a system file", \
    .is_path = true) \
  X(FIELD, "field", "FILE", "an equilibrium: a G-EQDSK, VMEC wout or boozmn file", \
    .is_path = true) \
  X(COCOS, "cocos", "N", "a G-EQDSK file's sign convention [inferred]") \
  X(FIELD_SCALE, "field-scale", "F", "multiplies the equilibrium's B [1]") \
  X(SIZE_SCALE, "size-scale", "F", "multiplies the equilibrium's lengths [1]") \
  X(SPECIES, "species", "alpha|proton|deuteron|triton|helium-3|electron", \
    "the particle in an equilibrium [alpha]") \
  X(ELECTRIC_POTENTIAL, "electric-potential", "FORMULA", \
    "the potential in an equilibrium, in volts") \
  X(PERTURBATION, "perturbation", "FORMULA", "alpha in metres, which adds curl(alpha B) to B") \
  X(BACKGROUND, "background", "'SPECIES, DENSITY, TEMPERATURE'", \
    "a Maxwellian to collide with, in 1/m^3 and eV; repeatable", .takes = TAKES_MANY) \
  X(PROFILES, "profiles", "FILE.csv", "radial profiles, whose names formulas can use", \
    .is_path = true) \
  X(COULOMB_LOG, "coulomb-log", "L", "the Coulomb logarithm [computed]") \
  X(THERMAL_AT, "thermal-at", "F", \
    "a particle is thermalised below F times the ion temperature; 0 is never [2]") \
  X(METHOD, "method", "NAME", "one that info lists [by the system]") \
  X(ORDER, "order", "N", "the order of galerkin and gauss: 2, 4, ... or 12 [8]") \
  X(PRECISION, "precision", "double|single", "the precision in which a step is computed", \
    .fallback = "double") \
  X(HBAR, "hbar", "SWEEP", "the map's step; negative runs backward") \
  X(TAU, "tau", "SWEEP", "the factor on H; dt = tau*hbar [1 with hbar alone]") \
  X(DT, "dt", "SWEEP", "the time a step covers; alone, it takes hbar = 1e-6") \
  X(STEP_ERROR, "step-error", "SWEEP", \
    "lets rk8 choose the steps, to keep each one's relative error below this") \
  X(LONGEST_STEP, "longest-step", "DT", "an upper limit on a step that varies") \
  X(STEP_ENERGY, "step-energy", "E", \
    "with collisions, the energy in eV at which a step is dt [the starting energy]") \
  X(THETA0, "theta0", "SWEEP", "the angle by which a map's fast oscillation turns in a step", .fallback = "2") \
  X(TOLERANCE, "tolerance", "SWEEP", "the relative error of the implicit solve; 0 is round-off", \
    .fallback = "0") \
  X(STEPS, "steps", "N", "steps for each particle", .resume_may_change = true, .rival = "time") \
  X(TIME, "time", "T", "the end time; with --steps and no step, it is divided into that many", \
    .resume_may_change = true, .rival = "steps") \
  X(START_TIME, "start-time", "T", "the time at the start [0]") \
  X(PARAM, "param", "NAME=SWEEP", "a parameter of the system; repeatable", .takes = TAKES_NAMED) \
  X(START, "start", "NAME=START", "the start of a state variable or a parameter; repeatable", \
    .takes = TAKES_NAMED) \
  X(INITIAL, "initial", "FILE.csv", "starts by column name, one particle a row", .is_path = true) \
  X(SOURCE, "source", "FORMULA", "draws positions in an equilibrium from this density per volume") \
  X(START_VELOCITY, "start-velocity", "field|slow", "starts the Lorentz map at v = X_H, or on the slow manifold", \
    .fallback = "field") \
  X(START_OFFSET, "start-offset", "SWEEP", "gives a map a fast oscillation of this size in the metric", \
    .fallback = "0") \
  X(PARTICLES, "particles", "N", "the number of random draws for each sweep point", .fallback = "1") \
  X(SEED, "seed", "N", "the seed of the random numbers", .fallback = "0") \
  X(WINDOW, "window", "N", "the number of steps over which the invariant is averaged", .fallback = "10000") \
  X(INVARIANT, "invariant", "FORMULA", \
    "the quantity that is watched for breakdown, or action [the system's, or the method's own]") \
  X(BREAKDOWN_AT, "breakdown-at", "F", \
    "breakdown is a change by F times the first mean [by the first amplitude]") \
  X(ON_BREAKDOWN, "on-breakdown", "continue|stop", "what a particle does when it breaks down", \
    .fallback = "continue") \
  X(STATISTICS, "statistics", "on|off", "tracks the energy error, the observables and breakdown", \
    .fallback = "on") \
  X(OBSERVE, "observe", "NAME=FORMULA", "adds an observable; repeatable", .takes = TAKES_NAMED) \
  X(INTEGRAL, "integral", "NAME=FORMULA", \
    "adds the formula's integral over time as an observable; repeatable", .takes = TAKES_NAMED) \
  X(ACTION, "action", "N", "computes the invariant to all orders, from N fast turns each way") \
  X(CHAOS, "chaos", "", "computes each orbit's Lyapunov exponent and MEGNO", .fallback = "no") \
  X(STOP, "stop", "'A > B'", "ends a particle when this holds; repeatable", .takes = TAKES_MANY) \
  X(SECTION, "section", "FORMULA", "records where this passes through zero; repeatable", \
    .takes = TAKES_MANY) \
  X(SECTION_DIRECTION, "section-direction", "up|down|both", "which crossings are recorded", \
    .fallback = "up") \
  X(RECORD_EVERY, "record-every", "K", "records the state at steps 0, K, 2K, ...") \
  X(RECORD_AT, "record-at", "TIMES", "records the state at these times, given as a list or a linspace") \
  X(RECORD_PARTICLES, "record-particles", "N", \
    "records only the first N particles of each sweep point [all]") \
  X(MEAN, "mean", "NAME", "gathers this quantity's mean and variance; repeatable", \
    .takes = TAKES_MANY) \
  X(HISTOGRAM, "histogram", "'NAME=EDGES; ...'", "gathers a histogram with one to four axes") \
  X(SAMPLE_AT, "sample-at", "TIMES", "the times of the means and the histogram [summed over the run]") \
  X(SHELLS, "shells", "N", "the number of radial bins in the table heating [40]") \
  X(WALL_CELLS, "wall-cells", "N,M", \
    "the numbers of poloidal and toroidal bins in the table footprint [by the field]", .resume_may_change = true) \
  X(OUTPUT, "output", "FILE.h5", "the results file, which is also the checkpoint", \
    .is_path = true, .leaves_results = true) \
  X(FORCE, "force", "", "allows overwriting the output", .fallback = "no", \
    .leaves_results = true) \
  X(CHECKPOINT_EVERY, "checkpoint-every", "SECONDS", "how often the output is saved", \
    .fallback = "300", .leaves_results = true, .resume_may_change = true) \
  X(BACKEND, "backend", "auto|cpu|cuda", "where the particles are stepped", .fallback = "auto", \
    .leaves_results = true, .resume_may_change = true) \
  X(THREADS, "threads", "N", "CPU threads [all]", .leaves_results = true, \
    .resume_may_change = true) \
  X(DEVICES, "devices", "all|I,J,...", "the GPUs to use, by index [0]", .leaves_results = true, \
    .resume_may_change = true) \
  X(LANES, "lanes", "N", "the CPU's vector width, in doubles: 1, 2, 4 or 8 [the widest]", \
    .leaves_results = true, .resume_may_change = true) \
  X(BATCH, "batch", "N", "the most particles on one device at a time [what fits]", \
    .leaves_results = true, .resume_may_change = true)
// clang-format on

#define AS_SETTING_ID(id, ...) SET_##id,
typedef enum { SETTING_ROWS(AS_SETTING_ID) SET_COUNT } SettingId;

typedef enum { TAKES_ONE, TAKES_MANY, TAKES_NAMED } Multiplicity;

typedef struct {
  const char *name;
  const char *argument; /* for the help; "a|b" also lists the choices */
  const char *fallback; /* or NULL */
  const char *help;
  const char *rival; /* a setting that it stands in place of, or NULL */
  Multiplicity takes;
  bool is_path;        /* so its characters are taken as they are */
  bool leaves_results; /* it changes no number, and so is not stored with the study */
  bool resume_may_change;
} Setting;

extern const Setting SETTINGS[SET_COUNT];

Names setting_names(Arena *arena);
void settings_describe(Text *text);
