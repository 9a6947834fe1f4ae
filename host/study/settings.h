/* The one table of settings, behind flags, study files, --help and what a results file stores. */
#pragma once
#include "base/names.h"
#include "base/text.h"

typedef enum {
  SET_SYSTEM,
  SET_METHOD,
  SET_HBAR,
  SET_TAU,
  SET_DT,
  SET_THETA0,
  SET_TOLERANCE,
  SET_STEPS,
  SET_PARAM,
  SET_START,
  SET_INITIAL,
  SET_START_VELOCITY,
  SET_START_OFFSET,
  SET_PARTICLES,
  SET_SEED,
  SET_WINDOW,
  SET_ON_BREAKDOWN,
  SET_STATISTICS,
  SET_STOP,
  SET_SECTION,
  SET_RECORD_EVERY,
  SET_RECORD_PARTICLES,
  SET_OUTPUT,
  SET_FORCE,
  /* From here on, settings never change a result. */
  SET_CHECKPOINT_EVERY,
  SET_BACKEND,
  SET_THREADS,
  SET_DEVICES,
  SET_LANES,
  SET_BATCH,
  SET_COUNT
} SettingId;

typedef enum { TAKES_ONE, TAKES_MANY, TAKES_NAMED } Multiplicity;

typedef struct {
  const char *name;
  const char *argument; /* for the help; "a|b" also lists the choices */
  const char *fallback; /* or NULL */
  const char *help;
  Multiplicity takes;
} Setting;

extern const Setting SETTINGS[SET_COUNT];

Names setting_names(Arena *arena);
void settings_describe(Text *text);
