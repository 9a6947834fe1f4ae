/* The part of study.h that turns a setting's text into a value. */
#include "formula/parser.h"
#include "study/study.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

LocatedText study_value(const gyro_study *study, SettingId id) {
  const Entry *entry = study_find(study, id);
  return entry ? entry->value : (LocatedText){SETTINGS[id].fallback, SETTINGS[id].name, 0, 1};
}

gyro_status study_integer(const gyro_study *study, SettingId id, uint64_t least, uint64_t most,
                          uint64_t *value) {
  const LocatedText text = study_value(study, id);
  if (!text.text) return GYRO_OK;
  bool valid;
  if (!text.text[strspn(text.text, "0123456789")]) { /* exact beyond 2^53 */
    errno = 0;
    *value = strtoull(text.text, NULL, 10);
    valid = errno == 0;
  } else {
    double real;
    TRY(parse_constant(text, &real));
    real = whole_if_near(real);
    valid = real >= 0 && real < 0x1p64 && real == floor(real);
    *value = valid ? (uint64_t)real : 0;
  }
  if (valid && *value >= least && *value <= most) return GYRO_OK;
  return REFUSE_AT(text, "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not %.64s",
                   SETTINGS[id].name, least, most, text.text);
}

static gyro_status choose(LocatedText text, const char *choices, int *choice) {
  SCOPED_ARENA arena = {0};
  Names names = {0};
  for (char *rest = arena_copy(&arena, choices); rest;)
    names_add(&arena, &names, strsep(&rest, "|"));
  *choice = names_find(names, ini_canonical(&arena, text.text, '-'));
  return *choice >= 0 ? GYRO_OK
                      : REFUSE_AT(text, "unknown choice '%.64s'; known: %s", text.text,
                                  names_join(&arena, names));
}

gyro_status study_choice(const gyro_study *study, SettingId id, int *choice) {
  return choose(study_value(study, id), SETTINGS[id].argument, choice);
}

gyro_status study_switch(const gyro_study *study, SettingId id, bool *on) {
  int choice;
  TRY(choose(study_value(study, id), "no|yes|off|on|false|true|0|1", &choice));
  *on = choice % 2;
  return GYRO_OK;
}
