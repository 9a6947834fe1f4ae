#include "study/study.h"

#include "base/files.h"
#include "base/guard.h"
#include "system/system.h"

#include <string.h>
#include <unistd.h>

static bool same_setting(const Entry *a, const Entry *b) {
  return a->id == b->id && text_equal(a->name.text, b->name.text);
}

static bool are_rivals(const Entry *a, const Entry *b) {
  return SETTINGS[a->id].rival && text_equal(SETTINGS[a->id].rival, SETTINGS[b->id].name);
}

gyro_status study_add(gyro_study *study, Entry entry) {
  const Setting *setting = &SETTINGS[entry.id];
  if (!*entry.value.text) return REFUSE_AT(entry.value, "'%s' needs a value", setting->name);
  int kept = 0;
  for (int i = 0; i < study->entry_count; i++) {
    const Entry *old = &study->entries[i];
    if (are_rivals(old, &entry) && entry.folder && !old->folder) return GYRO_OK;
    if (!same_setting(old, &entry) || !entry.folder) continue;
    if (!old->folder) return GYRO_OK;
    if (setting->takes != TAKES_MANY && old->value.origin == entry.value.origin)
      return REFUSE_AT(entry.value, "'%s' is already set on line %d",
                       *entry.name.text ? entry.name.text : setting->name, old->value.line);
  }
  APPEND(&study->arena, study->entries, study->entry_count, entry); /* before anything is dropped */
  for (int i = 0; i < study->entry_count - 1; i++) {
    const Entry *old = &study->entries[i];
    const bool joins = setting->takes == TAKES_MANY && !old->folder == !entry.folder;
    if (are_rivals(old, &entry) && old->folder && old->value.origin != entry.value.origin) continue;
    if (!same_setting(old, &entry) || joins) study->entries[kept++] = *old;
  }
  study->entries[kept] = entry;
  study->entry_count = kept + 1;
  return GYRO_OK;
}

const Entry *study_next(const gyro_study *study, SettingId id, const Entry *previous) {
  for (long i = previous ? previous - study->entries + 1 : 0; i < study->entry_count; i++)
    if (study->entries[i].id == id) return &study->entries[i];
  return NULL;
}

const Entry *study_find_named(const gyro_study *study, SettingId id, const char *name) {
  const Entry *e = NULL;
  while ((e = study_next(study, id, e)) && !text_equal(e->name.text, name)) continue;
  return e;
}

static gyro_status add_setting(gyro_study *study, LocatedText key, LocatedText value,
                               const char *folder) {
  SCOPED_ARENA scratch = {0};
  const Names names = setting_names(&scratch);
  const int id = names_find(names, ini_canonical(&scratch, key.text, '-'));
  if (id < 0)
    return REFUSE_AT(key, "unknown setting '%.64s'%s", key.text, names_hint(names, key.text));
  Entry entry = {(SettingId)id, {.text = ""}, value, folder, NULL};
  if (SETTINGS[id].takes != TAKES_NAMED) return study_add(study, entry);
  const char *equals = strchr(value.text, '=');
  if (!equals) return REFUSE_AT(value, "expected NAME=VALUE, found '%.64s'", value.text);
  entry.name = value;
  entry.name.text =
      text_trim(arena_copy_part(&study->arena, value.text, (size_t)(equals - value.text)));
  entry.value = located_from(value, equals + 1);
  return *entry.name.text ? study_add(study, entry)
                          : REFUSE_AT(value, "expected a name before '='");
}

gyro_status gyro_study_set(gyro_study *study, const char *name, const char *value) {
  if (!study || !name || !value) return REFUSE("gyro_study_set needs a study, a name and a value");
  GUARD(GYRO_FAILED);
  const char *origin = arena_format(&study->arena, "--%.64s", name);
  SCOPED_TEXT clean = {0};
  clean_text(value, &clean);
  SCOPED_ARENA scratch = {0};
  const int id = names_find(setting_names(&scratch), ini_canonical(&scratch, name, '-'));
  const bool is_path = id >= 0 && SETTINGS[id].is_path;
  return add_setting(
      study, (LocatedText){name, origin, 0, 1},
      (LocatedText){arena_copy(&study->arena, is_path ? value : clean.data), origin, 0, 1}, NULL);
}

gyro_status gyro_study_set_system(gyro_study *study, const char *name, const char *text) {
  if (!study || !name || !text)
    return REFUSE("gyro_study_set_system needs a study, a name and a text");
  GUARD(GYRO_FAILED);
  return study_add(study, (Entry){.id = SET_SYSTEM,
                                  .name = {.text = ""},
                                  .value = {arena_copy(&study->arena, name), "--system", 0, 1},
                                  .contents = arena_copy(&study->arena, text)});
}

const char *study_input_path(Arena *arena, const Entry *entry) {
  const char *path = entry->value.text;
  if (!entry->folder || *path == '/' || text_equal(entry->folder, ".")) return path;
  const char *beside = arena_format(arena, "%s/%s", entry->folder, path);
  return access(beside, F_OK) == 0 ? beside : path;
}

/* A path is taken as it was typed, unless only its cleaned form names an input. */
static LocatedText value_of(const IniEntry *entry, const char *folder, bool stored) {
  SCOPED_ARENA arena = {0};
  const int id = names_find(setting_names(&arena), ini_canonical(&arena, entry->key.text, '-'));
  if (id < 0 || !SETTINGS[id].is_path) return entry->value;
  Entry typed = {.value = entry->value, .folder = folder};
  typed.value.text = entry->typed;
  return stored || id == SET_OUTPUT || access(study_input_path(&arena, &typed), F_OK) == 0
             ? typed.value
             : entry->value;
}

static gyro_status add_file_entry(gyro_study *study, const IniEntry *entry, const char *folder,
                                  bool stored) {
  static const char *SECTIONS[] = {"start", "parameters", "param", "study", "run", "settings"};
  const Names sections = {SECTIONS, COUNT_OF(SECTIONS)};
  const char *heading = entry->section.text;
  const int section =
      names_find(sections, *heading ? ini_canonical(&study->arena, heading, '-') : "study");
  if (section < 0 && text_equal_any_case(heading, "system"))
    return REFUSE_AT(entry->section, "this is a system file, not a study; give it with --system");
  if (section < 0)
    return REFUSE_AT(entry->section, "unknown section [%.64s]%s", heading,
                     names_hint(sections, heading));
  if (section > 2) return add_setting(study, entry->key, value_of(entry, folder, stored), folder);
  return study_add(
      study, (Entry){section ? SET_PARAM : SET_START, entry->key, entry->value, folder, NULL});
}

static gyro_status read_lines(gyro_study *study, Lines *lines) {
  Ini ini;
  TRY(ini_read(&study->arena, lines, &ini));
  const char *folder = path_folder(&study->arena, lines->name);
  for (int i = 0; i < ini.count; i++)
    TRY(add_file_entry(study, &ini.entries[i], folder, lines->unlimited));
  return GYRO_OK;
}

gyro_status gyro_study_read(gyro_study *study, const char *path) {
  if (!study || !path) return REFUSE("gyro_study_read needs a study and a path");
  GUARD(GYRO_FAILED);
  SCOPED_LINES lines = {0};
  TRY(lines_open(&lines, path));
  return read_lines(study, &lines);
}

gyro_status study_read_text(gyro_study *study, const char *name, const char *text) {
  SCOPED_LINES lines = {0};
  lines_open_memory(&lines, name, text, strlen(text));
  lines.unlimited = true; /* a sweep that came through the API can be longer than any file */
  return read_lines(study, &lines);
}

/* The quote that a value needs in order to be read back whole, or none. */
static const char *quote_for(const char *value) {
  SCOPED_TEXT clean = {0};
  clean_text(value, &clean);
  const char *text = clean.data;
  if (!*text || !(strpbrk(text, "#;\\") || strchr("'\"", *text) || text_is_space(*text) ||
                  text_is_space(text[clean.length - 1])))
    return "";
  return strchr(text, '"') ? "'" : "\"";
}

/* An input that lies beside the study file is written so that it is found without that. */
static void write_entry(const Entry *entry, Text *text) {
  SCOPED_ARENA arena = {0};
  const bool is_file = SETTINGS[entry->id].is_path &&
                       names_find(builtin_system_names(&arena), entry->value.text) < 0;
  const char *value = is_file ? study_input_path(&arena, entry) : entry->value.text,
             *quote = quote_for(value);
  text_add(text, "%s = %s", SETTINGS[entry->id].name, quote);
  if (*entry->name.text) text_add(text, "%s=", entry->name.text);
  for (const char *c = value; *c; c++)
    text_add_bytes(text, text_is_space(*c) && !(is_file && *c == '\t') ? " " : c, 1);
  text_add(text, "%s\n", quote);
}

void study_write(const gyro_study *study, Text *text) {
  for (SettingId id = 0; id < SET_COUNT; id++) {
    if (SETTINGS[id].leaves_results) continue;
    const Entry *entry = study_find(study, id);
    if (!entry && SETTINGS[id].fallback)
      text_add(text, "%s = %s\n", SETTINGS[id].name, SETTINGS[id].fallback);
    for (; entry; entry = study_next(study, id, entry)) write_entry(entry, text);
  }
}

void gyro_study_observe(gyro_study *study, gyro_progress_fn *progress, gyro_note_fn *note,
                        void *context) {
  if (!study) return;
  study->progress = progress;
  study->notes = (Notes){note, context};
}

void gyro_study_share(gyro_study *study, int size, gyro_send_fn *send, gyro_receive_fn *receive,
                      void *context) {
  if (study) study->team = (Team){size, send, receive, context};
}
