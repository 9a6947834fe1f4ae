/* Whole files and their folders. */
#pragma once
#include "base/text.h"

#include <stdlib.h>
#include <sys/types.h>

/* These return false and leave errno set. */
bool file_read(const char *path, Text *content);
bool file_write(const char *path, const void *bytes, size_t count);
/* Extends an open file, if its disk has the room. Returns an errno. */
int file_reserve(int file, off_t bytes);

const char *path_folder(Arena *arena, const char *path);
/* Inline, so that the benchmarks have it too. */
static inline const char *temporary_folder(void) {
  const char *folder = getenv("TMPDIR");
  return folder && *folder ? folder : "/tmp";
}
/* With all that is in it. Links are not followed. */
void folder_remove(const char *folder);
