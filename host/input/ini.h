/* INI files. This reader is the project's own because errors need columns, formulas run over many
 * long lines, and indenting a key must not make it part of the value above; inih does none of
 * these. */
#pragma once
#include "input/lines.h"
#include "input/located.h"

typedef struct {
  LocatedText section; /* empty before the first heading */
  LocatedText key, value;
  const char *typed; /* the value, but not cleaned */
} IniEntry;

typedef struct {
  IniEntry *entries;
  int count;
  const char *text; /* the whole file, as UTF-8 */
} Ini;

gyro_status ini_read(Arena *arena, Lines *lines, Ini *ini);
/* A key as the program spells it: lower case, with `joiner` for '-', '_' and ' '. */
const char *ini_canonical(Arena *arena, const char *key, char joiner);
