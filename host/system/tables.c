#include "system/tables.h"

#include "base/files.h"
#include "base/limits.h"
#include "formula/lookup.h"
#include "system/scope.h"
#include "table/file.h"

#include <string.h>
#include <unistd.h>

static bool take_word(char **text, const char *word) {
  const bool found = strncmp(*text, word, strlen(word)) == 0;
  if (found) *text += strlen(word);
  return found;
}

static gyro_status read_axis(System *s, LocatedText place, char *words, TableForm *form,
                             Names *columns) {
  if (form->axes == MOST_AXES) return REFUSE_AT(place, "a table has at most %d axes", MOST_AXES);
  form->polygon |= !form->axes && take_word(&words, "polygon ");
  const bool periodic = take_word(&words, "periodic ");
  const char *name = text_trim(words);
  TRY(check_name(place, name));
  if (names_find(*columns, name) >= 0)
    return REFUSE_AT(place, "the axis '%s' is given twice", name);
  names_add(&s->arena, columns, name);
  form->periodic |= (unsigned)periodic << form->axes++;
  return GYRO_OK;
}

gyro_status system_declare_table(System *s, const IniEntry *entry) {
  const char *name = entry->key.text;
  int count = s->table_names.count;
  if (count == MAX_TABLES) return REFUSE_AT(entry->key, "there are over %d tables", MAX_TABLES);
  if (is_function(name)) return REFUSE_AT(entry->key, "'%s' is already a function", name);
  TRY(system_declare(s, &s->table_names, entry->key, name));
  char *const copy = arena_copy(&s->arena, entry->value.text), *rest = copy;
  TableSource source = {.path = entry->value};
  source.path.text = text_trim(strsep(&rest, ","));
  source.typed_path =
      text_trim(arena_copy_part(&s->arena, entry->typed, strcspn(entry->typed, ",")));
  if (!rest)
    return REFUSE_AT(entry->value, "expected a file and its axes, as in '%s = field.csv, x, y'",
                     name);
  while (rest) {
    char *words = text_trim(strsep(&rest, ","));
    TRY(read_axis(s, located_from(entry->value, entry->value.text + (words - copy)), words,
                  &s->table_forms[count], &source.columns));
  }
  const TableForm form = s->table_forms[count];
  if (form.polygon && (form.axes != 2 || form.periodic))
    return REFUSE_AT(entry->value,
                     "a polygon has two plain axes, as in '%s = wall.csv, polygon x, y'", name);
  if (names_find(source.columns, name) >= 0)
    return REFUSE_AT(entry->key, "'%s' is also one of its axes", name);
  names_add(&s->arena, &source.columns, name);
  APPEND(&s->arena, s->table_sources, count, source);
  s->scope.functions = s->table_names;
  return GYRO_OK;
}

gyro_status system_call_table(Scope *scope, int table, const Call *call, Expr *value) {
  const System *s = (System *)scope;
  const int axes = s->table_forms[table].axes;
  if (call->count != axes)
    return REFUSE_AT(call->place, "the table '%s' takes %d argument%s, not %d",
                     s->table_names.items[table], axes, axes > 1 ? "s" : "", call->count);
  Lookup lookup = {.table = table};
  memcpy(lookup.arguments, call->arguments, (size_t)axes * sizeof(Expr));
  *value = lookup_build(scope->graph, &lookup);
  return GYRO_OK;
}

static const char *beside_system(System *s, const char *path) {
  return *path == '/' ? path
                      : arena_format(&s->arena, "%s/%s", path_folder(&s->arena, s->name), path);
}

static gyro_status read_table(System *s, int table, const AxisHints *hints) {
  const TableSource *source = &s->table_sources[table];
  const char *path = beside_system(s, source->typed_path);
  if (access(path, F_OK) != 0) path = beside_system(s, source->path.text);
  SCOPED_LINES lines = {0};
  TRY_IN(lines_open(&lines, path), "%s:%d", source->path.origin, source->path.line);
  return table_read_file(&s->tables, table, s->table_forms[table], source->columns, &lines, hints);
}

gyro_status system_load_tables(System *s, const GivenTable *given, int count, uint64_t skipped,
                               const Notes *notes) {
  const GivenTable *arrays[MAX_TABLES] = {0};
  for (int i = 0; i < count; i++) {
    const int table = names_find(s->table_names, given[i].name);
    if (table < 0)
      return REFUSE("%s has no '%.64s' under [tables]%s", s->name, given[i].name,
                    s->table_names.count ? names_hint(s->table_names, given[i].name) : "");
    if (skipped >> table & 1) return REFUSE("the table '%s' comes from --field", given[i].name);
    if (s->table_forms[table].polygon)
      return REFUSE("the table '%s' is a polygon, which is read from its file", given[i].name);
    if (given[i].axes != s->table_forms[table].axes)
      return REFUSE("the array for the table '%s' has %d axes, and %s gives it %d", given[i].name,
                    given[i].axes, s->name, s->table_forms[table].axes);
    arrays[table] = &given[i];
  }
  const AxisHints hints = {s->default_periods, s->dimension, notes};
  TRY(tables_begin(&s->tables, s->table_names.count));
  for (int table = 0; table < s->table_names.count; table++)
    if (!(skipped >> table & 1))
      TRY(arrays[table] ? table_fit_given(&s->tables, table, s->table_forms[table],
                                          s->table_sources[table].columns, arrays[table], &hints)
                        : read_table(s, table, &hints));
  return GYRO_OK;
}
