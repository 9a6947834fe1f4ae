#include "system/edit.h"

#include "input/ini.h"

#include <string.h>

static const IniEntry *find_entry(Arena *arena, const Ini *ini, const char *name) {
  for (const IniEntry *e = ini->entries; e < ini->entries + ini->count; e++) {
    const char *section = ini_canonical(arena, e->section.text, '_');
    if (text_equal(e->key.text, name) &&
        (text_equal(section, "parameters") || text_equal(section, "definitions")))
      return e;
  }
  return NULL;
}

static const char *line_start(const char *text, int line) {
  while (--line > 0) text = strchr(text, '\n') + 1;
  return text;
}

gyro_status system_text_set(Text *text, const char *section, const char *name, const char *value) {
  SCOPED_ARENA arena = {0};
  SCOPED_LINES lines = {0};
  Ini ini;
  lines_open_memory(&lines, "the system", arena_copy(&arena, text->data), text->length);
  TRY(ini_read(&arena, &lines, &ini));
  char *flat = arena_copy(&arena, value);
  for (char *c = flat; *c; c++)
    if (text_is_space(*c)) *c = ' ';
  const IniEntry *entry = find_entry(&arena, &ini, name);
  if (!entry) {
    text_add(text, "\n[%s]\n%s = %s\n", section, name, flat);
    return GYRO_OK;
  }
  int last = entry->value.line;
  for (const char *c = entry->value.text; *c; c++) last += *c == '\n';
  text->length = 0;
  text_add(text, "%.*s%s = %s", (int)(line_start(ini.text, entry->key.line) - ini.text), ini.text,
           name, flat);
  for (int line = entry->key.line; line <= last; line++) text_add(text, "\n");
  text_add(text, "%s", line_start(ini.text, last + 1));
  return GYRO_OK;
}
