/* A study as the user gave it: settings still as text, each with where it came from. */
#pragma once
#include "base/team.h"
#include "input/ini.h"
#include "study/settings.h"
#include "table/tables.h"

typedef struct {
  SettingId id;
  LocatedText name; /* of a param or a start; otherwise its text is empty */
  LocatedText value;
  const char *folder;   /* of the study file that it is in; NULL for a flag */
  const char *contents; /* of the file that it names, where a program gave them; or NULL */
} Entry;

typedef struct {
  const char *name;
  double *values;
} StartColumn;

struct gyro_study {
  Arena arena;
  Entry *entries;
  int entry_count;
  StartColumn *columns;
  int column_count;
  int64_t column_length;
  GivenTable *tables;
  int table_count;
  gyro_progress_fn *progress;
  Notes notes;
  Team team;
};

void study_release_arrays(gyro_study *study);
/* Whether the arrays of starts are a table of results, whose first column is `particle`. */
bool study_has_own_table(const gyro_study *study);
gyro_status starts_check_finite(const char *name, const double *values, int64_t count);
gyro_status study_read_text(gyro_study *study, const char *name, const char *text);
/* Adds an entry, or replaces the one it wins over. */
gyro_status study_add(gyro_study *study, Entry entry);
/* The first entry after `previous` (NULL to begin) for a setting, or NULL. */
const Entry *study_next(const gyro_study *study, SettingId id, const Entry *previous);
static inline const Entry *study_find(const gyro_study *study, SettingId id) {
  return study_next(study, id, NULL);
}
/* The entry NAME=VALUE of a setting, or NULL. */
const Entry *study_find_named(const gyro_study *study, SettingId id, const char *name);
static inline bool study_gives_step(const gyro_study *study) {
  return study_find(study, SET_DT) || study_find(study, SET_HBAR);
}
/* --time with --steps, from which the step follows. */
static inline bool study_divides_time(const gyro_study *study) {
  return study_find(study, SET_TIME) && study_find(study, SET_STEPS) && !study_gives_step(study) &&
         !study_find(study, SET_STEP_ERROR);
}
static inline bool study_implies_step(const gyro_study *study) {
  return study_gives_step(study) || study_divides_time(study) || study_find(study, SET_STEP_ERROR);
}
static inline bool study_gives_dt_alone(const gyro_study *study) {
  return study_implies_step(study) && !study_find(study, SET_HBAR) && !study_find(study, SET_TAU);
}
/* The entry of --steps or of --time, or NULL. */
static inline const Entry *study_length(const gyro_study *study) {
  const Entry *steps = study_find(study, SET_STEPS);
  return steps ? steps : study_find(study, SET_TIME);
}
/* The settings that decide the results, defaults included, as a study file. */
void study_write(const gyro_study *study, Text *text);

/* These fall back on the table's default. Without one, *value is left as it is. */
LocatedText study_value(const gyro_study *study, SettingId id);
gyro_status study_integer(const gyro_study *study, SettingId id, uint64_t least, uint64_t most,
                          uint64_t *value);
/* The index among the choices in the table. */
gyro_status study_choice(const gyro_study *study, SettingId id, int *choice);
gyro_status study_switch(const gyro_study *study, SettingId id, bool *on);
/* An input file is looked for beside its study file first. */
const char *study_input_path(Arena *arena, const Entry *entry);
