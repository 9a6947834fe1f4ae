/* Finding a system by name: among the built-in ones, or as a file. */
#include "base/embedded.h"
#include "system/reader.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

Names builtin_system_names(Arena *arena) {
  Names names = {0};
  for (const EmbeddedFile *file = embedded_systems; file->name; file++)
    names_add(arena, &names, arena_copy_part(arena, file->name, strcspn(file->name, ".")));
  return names;
}

bool builtin_gives_way(const char *name, const char *path) {
  static const char *LATER[] = {"dipole"};
  struct stat facts;
  return names_find((Names){LATER, COUNT_OF(LATER)}, name) >= 0 && stat(path, &facts) == 0 &&
         S_ISREG(facts.st_mode);
}

gyro_status system_parse(System *system, const char *name, const char *text) {
  SCOPED_LINES lines = {0};
  lines_open_memory(&lines, name, text, strlen(text));
  return system_read(system, &lines);
}

gyro_status system_load(System *system, const char *name) {
  SCOPED_ARENA arena = {0};
  const Names builtin = builtin_system_names(&arena);
  const int index = names_find(builtin, name);
  if (index >= 0) return system_parse(system, name, embedded_systems[index].text);
  if (access(name, F_OK) != 0 && !strpbrk(name, "./"))
    return REFUSE("'%s' is neither a built-in system nor a file%s", name,
                  names_hint(builtin, name));
  SCOPED_LINES lines = {0};
  TRY(lines_open(&lines, name));
  return system_read(system, &lines);
}
